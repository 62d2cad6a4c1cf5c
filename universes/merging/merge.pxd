cimport cython

from hotpath.runs cimport copy, copy_masked, raise_masked
from universes.merging.source cimport Source

cdef int UNWON, SLOTS
cdef double[::1] _UNCHANGED

@cython.final
cdef class Contender:
    cdef readonly Source source
    cdef int place
    cdef const unsigned char[::1] places, slots, first_slots, narrow_slots
    cdef unsigned short[::1] later_wide_slots

@cython.final
cdef class Merger:
    cdef readonly tuple sources
    cdef readonly object claimed
    cdef readonly list contenders
    cdef bint _latest_wins, _is_contested
    cdef unsigned char[::1] levels, _winners, _wins
    cdef double[::1] _latest
    cdef const unsigned char[::1] _is_coarse, _firsts

    cdef int lay_over(self, const unsigned char[::1] unclaimed) except -1
    @cython.locals(contender=Contender)
    cdef int merge(self) except -1
    @cython.locals(source=Source)
    cdef int _contend_for_narrow_slots(self, Contender contender) except -1
    @cython.locals(source=Source, rival=Source, rivals_place=int, at=Py_ssize_t, slot=size_t, first=size_t, last=size_t)
    cdef int _contend_for_wide_slots(self, Contender contender) except -1
    cdef inline double _merit(self, Source source, size_t first, size_t last) except -1
    @cython.locals(contender=Contender)
    cdef bint is_sent(self, int slot) except -1
    @cython.locals(contender=Contender, slot=int)
    cdef bint is_winner(self, Source source) except -1
