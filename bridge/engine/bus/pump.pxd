cimport cython

from bridge.patch.renderer cimport Renderer
from drivers.updater cimport Updater

cdef Py_ssize_t STRIDE
cdef double NEVER

cdef class Pump:
    cdef object _bell, _plan
    cdef list _offered
    cdef bytearray _inbox
    cdef unsigned char[::1] _incoming, _is_waiting, _slots
    cdef bint _has_frames, _is_interrupted, _has_new_slots
    cdef long long _writes, _dropped
    cdef double _busy_seconds, _busy_since, _dither_at

    @cython.locals(place=Py_ssize_t, frame=bytes, before=bytes)
    cpdef offer(self, plan, list frames)
    cpdef end_flashes(self, Renderer renderer, Updater updater)
    cdef int _carry(self, Renderer renderer, Updater updater, double until) except -1 nogil
    @cython.locals(goes_on=bint, due=double)
    cdef bint _await_turn(self, Renderer renderer, bint is_dithering, double until) except -1 nogil
    @cython.locals(at=Py_ssize_t)
    cdef int _take_frames(self) except -1 nogil
    @cython.locals(has_written=bint, now=double)
    cdef int _write(self, Renderer renderer, Updater updater, bint whole) except -1 nogil
    cdef int _keep_dither_pace(self, Updater updater, double now) except -1 nogil

    cdef int lock(self) except -1 with gil
    cdef int unlock(self) except -1 with gil
    cdef int unlock_and_wake(self) except -1 with gil
    cdef int wait(self, double until) except -1 with gil
    cdef double now(self) except -1 with gil
