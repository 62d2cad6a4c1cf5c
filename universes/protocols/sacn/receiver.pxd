cimport cython

from universes.merging.stage cimport Stage
from universes.merging.sync cimport Synchroniser
from universes.merging.universe cimport Universe
from universes.protocols.lanes cimport Datagram
from universes.protocols.receiver cimport Receiver
from universes.protocols.sacn cimport codec, senders
from universes.protocols.sacn.codec cimport Data
from universes.protocols.sacn.lanes cimport DataLane, NumberedSyncLane, arrival_of
from universes.protocols.sacn.senders cimport Arrival, SacnSource

cdef class SacnReceiver(Receiver):
    cdef Synchroniser _sync
    cdef dict _universes_of
    cdef set _shared_cids

    cpdef handle(self, Datagram datagram)
    cdef int _take_data(self, Data packet, Datagram datagram) except -1
    @cython.locals(stage=Stage, source=SacnSource, arrival=Arrival, lane=DataLane)
    cdef _feed(self, Universe universe, Data packet, Datagram datagram)
    @cython.locals(source=SacnSource)
    cdef SacnSource _admit(self, Stage stage, Data packet, Arrival arrival)
    @cython.locals(lane=NumberedSyncLane)
    cdef int _take_sync(self, packet, Datagram datagram) except -1
    @cython.locals(header=Data)
    cpdef list _awaited(self, _, SacnSource source, double now)
