cimport cython

cdef double _NEVER, _SLOWEST, _HZ_A_LEVEL, MOST_STRETCH, SLACK
cdef int _FIRST

cpdef double rate(int level) noexcept nogil

@cython.final
cdef class Shutters:
    cdef readonly unsigned char[::1] is_closed
    cdef unsigned char[::1] _levels
    cdef int[::1] _slots
    cdef double[::1] _began, _ends

    @cython.locals(soonest=double, at=Py_ssize_t)
    cpdef double advance(self, const unsigned char[::1] slots, double now) except -1 nogil
    cpdef continue_from(self, Py_ssize_t at, Shutters other, Py_ssize_t other_at)
    @cython.locals(was_flashing=bint, end=double)
    cdef int _take_level(self, Py_ssize_t at, int level, double now) except -1 nogil
    @cython.locals(half=double, end=double)
    cdef int _turn(self, Py_ssize_t at, double now) except -1 nogil
    @cython.locals(half=double, odd=int, periods='long long')
    cdef double _in_step_from(self, Py_ssize_t at, double earliest) except -1 nogil
    cdef double _half(self, Py_ssize_t at) except -1 nogil
