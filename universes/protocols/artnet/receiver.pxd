cimport cython

from universes.protocols.artnet cimport codec
from universes.protocols.artnet.codec cimport Dmx
from universes.protocols.receiver cimport Receiver
from universes.merging.source cimport Frame, Source
from universes.merging.sync cimport Synchroniser
from universes.merging.universe cimport Universe

@cython.final
cdef class ArtnetSource(Source):
    cdef public int sequence

    @cython.locals(behind=int, restarted=bint)
    cdef bint is_stale(self, int sequence, double now) except -1

cdef class ArtnetReceiver(Receiver):
    cdef public object on_rdm, node
    cdef Synchroniser _sync

    @cython.locals(universe=Universe)
    cpdef handle(self, bytes data, str sender, double now)
    @cython.locals(source=ArtnetSource)
    cdef int _take_dmx(self, Universe universe, Dmx packet, str sender, double now) except -1
    cpdef list _awaited(self, Universe universe, ArtnetSource source, double now)
