cimport cython

ctypedef fused Value:
    unsigned char
    unsigned short

@cython.final
cdef class ChipState:
    cdef readonly unsigned short[::1] codes
    cdef readonly unsigned char[::1] levels
    cdef readonly double[::1] duties

    cdef int set_to(self, ChipState other) except -1 nogil
    cdef int lower_to(self, ChipState other) except -1 nogil
    cdef int raise_to(self, ChipState other) except -1 nogil

@cython.locals(at=Py_ssize_t)
cdef int _lower(Value[::1] values, Value[::1] limits) except -1 nogil
@cython.locals(at=Py_ssize_t)
cdef int _raise(Value[::1] values, Value[::1] limits) except -1 nogil
