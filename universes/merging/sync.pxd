cimport cython

from hotpath.shortlist cimport Shortlist
from universes.merging.pacing cimport Pacer
from universes.merging.source cimport Source
from universes.merging.stage cimport Stage
from universes.merging.universe cimport Universe

cdef double NEVER

@cython.final
cdef class Signal:
    cdef double expires
    cdef int sequence
    cdef object key

@cython.final
cdef class Stream:
    cdef Universe universe
    cdef Source source
    cdef bint is_held, is_listed
    cdef int priority
    cdef list awaited
    cdef long long awaited_in, _seen_at
    cdef double awaited_until

    @cython.locals(stage=Stage)
    cdef bint is_present(self, double now) except -1
    cdef bint awaits(self, Signal signal) except -1

@cython.final
cdef class Synchroniser:
    cdef long long _epoch
    cdef double _timeout
    cdef Pacer _pacer
    cdef Shortlist _held, _shown
    cdef readonly dict signals
    cdef dict _streams
    cdef object _rule

    cpdef Stream stream(self, Universe universe, Source source)
    cpdef Signal signal_for(self, key)
    @cython.locals(signal=Signal)
    cpdef bint is_live(self, key, double now) except -1
    cpdef int ask_again(self) except -1
    @cython.locals(signal=Signal, soonest=double)
    cpdef double next_lapse(self, double now) except? -1
    @cython.locals(stream=Stream)
    cpdef tick(self, double now)
    cpdef int take(self, Stream stream, int priority, double now) except -1
    cpdef int give(self, Signal signal, double now) except -1
    cdef int _know_awaited(self, Stream stream, double now) except -1
    @cython.locals(stream=Stream, at=Py_ssize_t, kept=Py_ssize_t, shows=bint)
    cdef int _show_held(self, Signal signal, double now) except -1
    cdef bint _release(self, Stream stream, Signal signal, double now) except -1
    @cython.locals(universe=Universe, at=Py_ssize_t)
    cdef int _leave_together(self, Shortlist universes) except -1
