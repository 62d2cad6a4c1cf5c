cimport cython

from hotpath.runs cimport copy_masked
from hotpath.shortlist cimport Shortlist
from universes.merging.buffers cimport Frame
from universes.merging.news cimport Bell
from universes.merging.picture cimport Picture
from universes.merging.source cimport Source
from universes.merging.stage cimport Stage

cdef double NEVER

@cython.final
cdef class Universe:
    cdef readonly Stage stage
    cdef readonly Bell bell
    cdef readonly Frame frame, whole_frame
    cdef Frame _draft
    cdef Picture picture
    cdef Shortlist group
    cdef readonly dict faders
    cdef list watches
    cdef object _smoother
    cdef bint _holds_short_frames, _must_render, is_waiting
    cdef readonly double interval
    cdef double due, wanted_at
    cdef long long last_turn, rendered_in
    cdef readonly object spec, name
    cdef object _closed_with, __weakref__
    cdef const unsigned char[::1] _fader_levels, _fader_mask

    cpdef int receive(self, Source source, const unsigned char[::1] packet, int start, int count, double now) except -1
    @cython.locals(has_news=bint)
    cdef bint has_news(self, double now) except -1
    cdef bint render(self, double now) except -1
    cdef double next_step(self, double now) except? -1
