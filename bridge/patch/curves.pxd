cimport cython

cdef double CIE_KNEE, CIE_SLOPE, CIE, UNKNOWN
cdef int FULL, BYTE_STEP

@cython.final
cdef class Curves:
    cdef double[::1] _gammas, _for_bytes

    @cython.locals(place=Py_ssize_t)
    cpdef double light(self, int curve, int level) except -1 nogil
    @cython.locals(gamma=double, share=double, light=double)
    cdef double _work_out(self, int curve, double level) except -1 nogil
