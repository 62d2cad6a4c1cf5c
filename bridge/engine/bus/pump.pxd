cimport cython

from bridge.patch.renderer cimport Renderer
from drivers.updater cimport Updater
from hotpath.runs cimport copy
from universes.merging.buffers cimport Frame

cdef int FRAME_SIZE, SLOTS
cdef double NEVER, REFRESH_LEEWAY

cdef class Pump:
    cdef object _bell, _plan
    cdef list _frames
    cdef bint _has_frames, _is_interrupted, _is_new_inbox, _has_new_slots, _is_gliding
    cdef long long _writes, _dropped
    cdef double _busy_seconds, _busy_since, _dither_at, _refresh_at, _refresh_seconds
    cdef long long[::1] _versions
    cdef int[::1] _sizes
    cdef double[::1] _dimmings, _posted_dimmings
    cdef bint _has_new_dimmings
    cdef unsigned char[::1] _inbox, _glides, _slots

    @cython.locals(has_posted=bint)
    cpdef int offer_frames(self) except -1
    @cython.locals(place=Py_ssize_t, frame=Frame, size=int, zones=Py_ssize_t, has_posted=bint)
    cdef bint _post_frames(self) except -1
    cpdef end_flashes(self, Renderer renderer, Updater updater)
    cdef int _carry(self, Renderer renderer, Updater updater, double until) except -1 nogil
    @cython.locals(goes_on=bint, due=double)
    cdef bint _await_turn(self, Renderer renderer, bint is_dithering, double until) except -1 nogil
    @cython.locals(place=Py_ssize_t)
    cdef int _take_frames(self, Renderer renderer) except -1 nogil
    @cython.locals(has_written=bint, whole=bint, now=double)
    cdef int _write(self, Renderer renderer, Updater updater) except -1 nogil
    @cython.locals(leeway=double)
    cdef bint _takes_refresh(self, double now) except -1 nogil
    cdef int _keep_dither_pace(self, Updater updater, double now) except -1 nogil

    cdef int lock(self) except -1 with gil
    cdef int unlock(self) except -1 with gil
    cdef int wake(self) except -1 with gil
    cdef int wait(self, double until) except -1 with gil
    cdef double now(self) except -1 with gil
