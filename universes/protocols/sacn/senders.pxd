cimport cython

from universes.protocols.sacn cimport codec
from universes.protocols.sacn.codec cimport Data
from universes.merging.source cimport Source
from universes.merging.stage cimport Stage

@cython.final
@cython.no_gc
cdef class Arrival:
    cdef readonly str address
    cdef readonly int sequence
    cdef readonly Py_hash_t digest
    cdef readonly double time

@cython.final
cdef class SacnSource(Source):
    cdef readonly bytes cid
    cdef public dict latest
    cdef public object taken, number, strangers
    cdef public Data header
    cdef public bint has_own_sync

    @cython.locals(last=Arrival)
    cpdef take(self, Data packet, Arrival arrival)
    cpdef note(self, Arrival arrival)

cpdef list namesakes(Stage stage, bytes cid)
@cython.locals(source=SacnSource, own=SacnSource, others=list, address=str)
cpdef SacnSource sender_of(Stage stage, Data packet, Arrival arrival)
