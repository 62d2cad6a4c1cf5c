cimport cython

from universes.merging.source cimport Source
from universes.merging.stage cimport Stage

@cython.final
cdef class Universe:
    cdef object __weakref__
    cdef public object spec, name, picture
    cdef public long long updates
    cdef public bytes frame, whole_frame
    cdef readonly dict faders
    cdef readonly double interval
    cdef public double due
    cdef readonly Stage stage
    cdef object _touch, _smoother, _closed_with
    cdef bint _holds_short_frames, _must_render

    cpdef bytes complete(self, Source source, bytes slots, double now)
    @cython.locals(has_news=bint)
    cpdef bint has_news(self, double now)
    cpdef bytes render(self, double now)
    cpdef next_step(self, double now)

@cython.locals(universe=Universe)
cpdef _note_change(reference)
