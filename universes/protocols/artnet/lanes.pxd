cimport cython

from universes.merging.source cimport Source
from universes.merging.sync cimport Stream, Synchroniser
from universes.protocols.lanes cimport Datagram, Lane

cdef int SLOTS_AT, SAME_PRIORITY
cdef double REORDER_SECONDS

@cython.final
cdef class ArtnetSource(Source):
    cdef int sequence

    @cython.locals(behind=int, restarted=bint)
    cdef bint is_stale(self, int sequence, double now) except -1

cdef class DmxLane(Lane):
    cdef int _count
    cdef ArtnetSource _source
    cdef Stream _stream
    cdef Synchroniser _sync

    cdef bint is_open(self, double now) except -1
    @cython.locals(source=ArtnetSource, start=int, now=double)
    cdef int take(self, Datagram datagram) except -1
