cimport cython

from universes.protocols.sacn cimport codec
from universes.protocols.sacn.codec cimport Data
from universes.merging.source cimport Source
from universes.merging.stage cimport Stage

cdef int REMEMBERED_PACKETS

@cython.final
@cython.no_gc
cdef class Arrival:
    cdef readonly str address
    cdef readonly int sequence
    cdef readonly int digest
    cdef readonly double time

    cdef int set_to(self, Arrival other) except -1
    cpdef Arrival copy(self)

@cython.final
cdef class SequenceHistory:
    cdef readonly Arrival last
    cdef list _arrivals
    cdef long long _count

    cdef int add(self, Arrival arrival) except -1

@cython.final
cdef class SacnSource(Source):
    cdef Arrival _newest
    cdef readonly SequenceHistory taken
    cdef readonly dict latest
    cdef readonly Data header
    cdef public bint has_own_sync
    cdef readonly bytes cid
    cdef public object number, strangers

    @cython.locals(last=Arrival, is_stale=bint)
    cdef int take(self, Data packet, Arrival arrival) except -1
    cpdef int note(self, Arrival arrival) except -1
    cdef bint comes_only_from(self, str address) except -1

cpdef list namesakes(Stage stage, bytes cid)
@cython.locals(source=SacnSource, own=SacnSource, others=list, address=str)
cpdef SacnSource sender_of(Stage stage, Data packet, Arrival arrival)
