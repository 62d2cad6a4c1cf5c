cimport cython

from bridge.patch.curves cimport Curves
from drivers.description.steps cimport Steps

cdef int NEAREST, NEAREST_FOR_BYTE, RAW, FULL

@cython.final
cdef class Responses:
    cdef const unsigned char[::1] bits, mixes, sides, _roundings
    cdef Steps _steps
    cdef Curves _curves
    cdef int[::1] _curve_of
    cdef double[::1] _leasts, _mosts

    @cython.locals(least=double, most=double)
    cdef double light(self, int response, int level) except -1 nogil
    cdef double curved(self, int response, int level) except -1 nogil
    @cython.locals(code=int)
    cdef int code(self, int response, double light, double dimming) except -1 nogil
    cdef double duty(self, int response, double light, double dimming) except -1 nogil
    cdef double share(self, int response, double light) except -1 nogil
    cdef double _raw_level(self, int response, double light) except -1 nogil
