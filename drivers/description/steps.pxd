cimport cython

cdef double SLACK

@cython.locals(whole=int, rest=double)
cdef int rounded(double value) noexcept nogil

@cython.final
cdef class Steps:
    cdef readonly object duties
    cdef readonly int top
    cdef readonly double fullest
    cdef int _bits
    cdef bint _passes_bytes, _is_even
    cdef double[::1] _duties, _midpoints

    cdef double duty(self, int code) except -1 nogil
    @cython.locals(low=int, high=int, middle=int)
    cdef int nearest(self, double light) except -1 nogil
    @cython.locals(code=int)
    cdef int nearest_for_byte(self, double light) except -1 nogil
    cdef double duty_for_byte(self, double light) except -1 nogil
    @cython.locals(code=int)
    cdef double place(self, double duty) except -1 nogil
    @cython.locals(code=int)
    cdef double duty_at(self, double place) except -1 nogil
    @cython.locals(low=int, high=int, middle=int)
    cdef int at_most(self, double duty) except -1 nogil
    cdef int raw(self, double level, int bits) except -1 nogil
    cdef double duty_for_raw(self, double level, int bits) except -1 nogil
    @cython.locals(shares='double[::1]', codes='unsigned short[::1]', at=Py_ssize_t)
    cpdef codes_for(self, lights)
