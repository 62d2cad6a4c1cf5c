cimport cython

from hotpath.shortlist cimport Shortlist
from universes.merging.news cimport News
from universes.merging.picture cimport Picture
from universes.merging.source cimport Source
from universes.merging.universe cimport Universe

ctypedef Py_ssize_t Size

cdef double CATCH_UP, NEVER

@cython.final
cdef class Pacer:
    cdef readonly News news
    cdef readonly double next_time
    cdef public object on_rendered
    cdef object _cue
    cdef double _cue_time
    cdef long long _turn
    cdef list _universes, _pieces
    cdef Shortlist _waiting, _rendered, _alone, _spare_groups, _unshown

    @cython.locals(pieces=Shortlist)
    cpdef configure(self, list universes, pictures)
    @cython.locals(group=Shortlist)
    cpdef forget(self, Universe universe)
    cpdef int note_piece(self, Universe universe, Source source, double now) except -1
    @cython.locals(first=Universe, universe=Universe, group=Shortlist, at=Size)
    cdef join(self, Shortlist universes)
    @cython.locals(group=Shortlist)
    cdef Shortlist _new_group(self)
    @cython.locals(universe=Universe, at=Size)
    cdef int _dissolve(self, Shortlist group, Shortlist other) except -1
    cpdef Shortlist render_due(self, double now)
    @cython.locals(universe=Universe, at=Size)
    cdef int _hear_bells(self, double now) except -1
    cdef int _await(self, Universe universe, double time) except -1
    @cython.locals(universe=Universe, at=Size, kept=Size)
    cdef int _serve_the_waiting(self, double now) except -1
    @cython.locals(universe=Universe, at=Size, due=double, wanted_at=double, interval=double, start=double)
    cdef _serve(self, Shortlist group, double now)
    @cython.locals(universe=Universe, at=Size, has_changed=bint)
    cdef int _render(self, Shortlist group, double following, bint is_limited, double now) except -1
    cdef int _note_rendered(self, Universe universe) except -1
    @cython.locals(picture=Picture, at=Size, kept=Size)
    cdef int _show_whole_pictures(self, double now) except -1
    @cython.locals(universe=Universe, at=Size)
    cdef int _show_whole(self, Shortlist pieces) except -1

@cython.locals(universe=Universe, at=Size, interval=double)
cdef double _longest_interval(Shortlist universes) except -1
@cython.locals(universe=Universe, at=Size, until=double)
cdef double _held_until(Shortlist universes, double now) except? -1
cdef double _following(double due, double interval, double now) noexcept
