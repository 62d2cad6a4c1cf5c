cimport cython

from bridge.engine.bus.pump cimport Pump
from hotpath.shortlist cimport Shortlist
from universes.merging.universe cimport Universe

@cython.final
cdef class BusRouter:
    cdef list _pumps_of
    cdef long long _turn

    @cython.locals(universe=Universe, pumps=list, pump=Pump, at=Py_ssize_t)
    cpdef int show(self, Shortlist changed) except -1
