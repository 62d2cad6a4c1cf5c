cimport cython

from universes.merging.sync cimport Synchroniser
from universes.merging.universe cimport Universe
from universes.protocols.artnet cimport codec
from universes.protocols.artnet.codec cimport Dmx
from universes.protocols.artnet.lanes cimport ArtnetSource, DmxLane
from universes.protocols.lanes cimport Datagram, SyncLane
from universes.protocols.receiver cimport Receiver

cdef class ArtnetReceiver(Receiver):
    cdef public object on_rdm, node
    cdef Synchroniser _sync

    cpdef handle(self, Datagram datagram)
    @cython.locals(lane=DmxLane)
    cdef int _take_dmx(self, Universe universe, Dmx packet, Datagram datagram) except -1
    @cython.locals(lane=SyncLane)
    cdef int _take_sync(self, Datagram datagram) except -1
