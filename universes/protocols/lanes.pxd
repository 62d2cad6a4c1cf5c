cimport cython

from hotpath.runs cimport differs
from universes.merging.sync cimport Signal, Synchroniser

cdef int BUCKETS

@cython.final
cdef class Datagram:
    cdef readonly int start, size
    cdef readonly double time
    cdef readonly str sender
    cdef const unsigned char[::1] buffer

    cpdef bytes as_bytes(self)

cdef class Lane:
    cdef int _size, _sequence_at, sequence
    cdef str _sender
    cdef unsigned char[::1] _header

    cdef bint fits(self, Datagram datagram) except -1
    cdef bint is_open(self, double now) except -1
    cdef int take(self, Datagram datagram) except -1

cdef class SyncLane(Lane):
    cdef Signal _signal
    cdef Synchroniser _sync

    cdef bint is_open(self, double now) except -1
    cdef int take(self, Datagram datagram) except -1

@cython.final
cdef class Lanes:
    cdef int _universe_at
    cdef list _buckets
    cdef set _used

    @cython.locals(lanes=list, lane=Lane)
    cdef Lane find(self, Datagram datagram)
    @cython.locals(other=Lane)
    cdef int open(self, Lane lane, Datagram datagram) except -1
    @cython.locals(lane=Lane)
    cpdef prune(self, double now)
    @cython.locals(at=int)
    cdef int _bucket_of(self, Datagram datagram) except -1
