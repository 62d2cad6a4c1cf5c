cimport cython

from universes.merging.source cimport Source

cdef int UNWON

@cython.final
cdef class Merged:
    cdef readonly bytes levels
    cdef readonly tuple sources
    cdef bytearray _winners

    cpdef bint is_winner(self, Source source)

@cython.final
cdef class Contender:
    cdef readonly Source source
    cdef int place
    cdef unsigned short[::1] own_slots, shared_slots

@cython.final
cdef class Merger:
    cdef readonly tuple sources
    cdef readonly object claimed
    cdef readonly list contenders
    cdef bint _latest_wins
    cdef bytes _is_coarse, _unopposed
    cdef long long[::1] _best

    @cython.locals(levels=bytearray, winners=bytearray, contender=Contender)
    cpdef Merged merge(self, bytes unclaimed)
    @cython.locals(
        source=Source, is_coarse=bytes, own=bytes, at=Py_ssize_t, merit='long long',
        own_slots='unsigned short[::1]', shared_slots='unsigned short[::1]',
        slot='unsigned short', first='unsigned short', last='unsigned short',
    )
    cdef int _contend(self, Contender contender, bytearray levels, bytearray winners) except -1
