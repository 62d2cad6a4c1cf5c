cimport cython

from drivers.state cimport ChipState

ctypedef unsigned char[::1] Bytes
ctypedef unsigned short[::1] Codes

@cython.final
cdef class Dither:
    cdef int parts
    cdef Codes _lower_codes
    cdef Bytes _shares, _errors

    cdef bint aim(self, Py_ssize_t output, int part) except -1 nogil
    @cython.locals(
        output=Py_ssize_t, codes=Codes, lower_codes=Codes, errors=Bytes, shares=Bytes, parts=int
    )
    cdef int fill(self, ChipState state) except -1 nogil
    @cython.locals(output=Py_ssize_t, errors=Bytes, shares=Bytes, last_part=int)
    cdef int advance(self) except -1 nogil
