cimport cython

from universes.merging.merge cimport Merged, Merger
from universes.merging.source cimport Frame, Source

@cython.final
cdef class Stage:
    cdef dict __dict__
    cdef readonly dict sources
    cdef readonly Merged merged
    cdef readonly double fades_end
    cdef dict _proofs_due
    cdef Merger _merger
    cdef bytes _unclaimed, _known_levels
    cdef object _spec, _on_change, _course, _known_course
    cdef bint _is_settled, _has_changed, _latest_wins
    cdef long long _turn
    cdef double _next_expiry, _next_unbarring

    cpdef find(self, key, kind, double now)
    cpdef hear(self, Source source, double now)
    @cython.locals(is_first=bint)
    cpdef show(self, Source source, Frame frame, double now)
    cpdef advance(self, double now)
    cpdef Merged merge(self, double now)
    @cython.locals(merged=Merged, has_news=bint)
    cpdef bint has_news(self, double now)
    @cython.locals(merged=Merged)
    cpdef bytes levels(self, double now)
    cdef int _change(self) except -1
    cdef int _settle_if_due(self, double now) except -1
