cimport cython

from hotpath.runs cimport renew
from universes.merging.merge cimport Merger
from universes.merging.news cimport Bell, News
from universes.merging.source cimport Source

cdef int SLOTS

@cython.final
cdef class Stage:
    cdef bint _is_settled, _has_changed, _is_unseen, _is_off_course, _latest_wins
    cdef long long _turn, comings_and_goings
    cdef double _next_expiry, _next_review
    cdef readonly double fades_end
    cdef Bell _bell
    cdef Merger merger, _next_merger
    cdef unsigned char[::1] _known_levels
    cdef readonly dict sources, departed
    cdef readonly object roll, ignored
    cdef readonly bint lost
    cdef object _spec, _presence, _layers, _settled, _course, _known_course

    cpdef find(self, key, kind, double now)
    cpdef int hear(self, Source source, double now) except -1
    @cython.locals(is_first=bint, news=News)
    cpdef int show(self, Source source, int priority, list written, double now) except -1
    cdef int take_slot_priorities(
        self, Source source, const unsigned char[::1] packet, int start, int count, double now
    ) except -1
    cpdef int advance(self, double now) except -1
    cpdef int merge(self, double now) except -1
    cpdef int sent_level(self, int slot) except -2
    @cython.locals(has_news=bint)
    cdef bint has_news(self, double now) except -1
    cdef int _change(self) except -1
    cdef int _settle_if_due(self, double now) except -1
    @cython.locals(source=Source)
    cdef int _settle(self, double now, double fades_from) except -1
