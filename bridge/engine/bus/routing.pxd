cimport cython

from bridge.engine.bus.pump cimport Pump
from hotpath.shortlist cimport Shortlist
from universes.merging.universe cimport Universe

cdef double NEVER, GATHER_SECONDS

@cython.final
cdef class Gathering:
    cdef Pump pump
    cdef bint is_listed
    cdef double ends_at
    cdef int _universes, _count, _expected

    cpdef int note(self, double now) except -1
    cpdef bint is_over(self, double now) except -1

@cython.final
cdef class BusRouter:
    cdef double next_time
    cdef list _gatherings_of
    cdef dict _by_pump
    cdef Shortlist _waiting

    @cython.locals(universe=Universe, gatherings=list, gathering=Gathering, at=Py_ssize_t, waiting=Py_ssize_t)
    cpdef int show(self, Shortlist changed, double now) except -1
    cdef int _list(self, Gathering gathering) except -1
    @cython.locals(gathering=Gathering, at=Py_ssize_t, kept=Py_ssize_t)
    cdef int _offer_the_gathered(self, double now) except -1
