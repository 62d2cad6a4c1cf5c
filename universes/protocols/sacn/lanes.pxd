cimport cython

from hotpath.runs cimport digest
from universes.merging.stage cimport Stage
from universes.merging.sync cimport Stream, Synchroniser
from universes.merging.universe cimport Universe
from universes.protocols.lanes cimport Datagram, Lane, SyncLane
from universes.protocols.sacn cimport codec
from universes.protocols.sacn.codec cimport Data
from universes.protocols.sacn.senders cimport Arrival, SacnSource

cpdef Arrival arrival_of(Datagram datagram, int sequence)
cdef int _digest_of(Datagram datagram) except -1
cdef bint _have_same_sync(Data one, Data other) except -1

cdef class DataLane(Lane):
    cdef Data _packet
    cdef SacnSource _source
    cdef Stream _stream
    cdef Synchroniser _sync
    cdef Arrival _arrival
    cdef long long _opened_at

    @cython.locals(stage=Stage, is_unchanged=bint)
    cdef bint is_open(self, double now) except -1
    @cython.locals(arrival=Arrival, before=Data)
    cdef int take(self, Datagram datagram) except -1
    @cython.locals(packet=Data, universe=Universe, now=double, start=int, count=int)
    cdef int deliver(self, Datagram datagram) except -1

cdef class NumberedSyncLane(SyncLane):
    cdef int take(self, Datagram datagram) except -1
