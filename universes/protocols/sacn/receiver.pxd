cimport cython

from universes.protocols.receiver cimport Receiver
from universes.protocols.sacn cimport codec, senders
from universes.protocols.sacn.codec cimport Data
from universes.protocols.sacn.senders cimport Arrival, SacnSource
from universes.merging.source cimport Frame
from universes.merging.stage cimport Stage
from universes.merging.sync cimport Synchroniser
from universes.merging.universe cimport Universe

cdef class SacnReceiver(Receiver):
    cdef Synchroniser _sync
    cdef dict _sync_sequences, _universes_of
    cdef set _shared_cids

    cpdef handle(self, bytes data, str sender, double now)
    @cython.locals(universe=Universe, arrival=Arrival)
    cdef int _take_data(self, Data packet, Py_hash_t digest, str sender, double now) except -1
    @cython.locals(stage=Stage, source=SacnSource, now=double)
    cdef int _feed(self, Universe universe, Data packet, Arrival arrival) except -1
    @cython.locals(header=Data)
    cpdef list _awaited(self, _, SacnSource source, double now)
