cimport cython

from drivers.framing.frames cimport Frames
from drivers.state cimport ChipState

cdef class Writer:
    cdef readonly object latching
    cdef readonly int most_bytes, most_frames
    cdef object _line_code
    cdef const unsigned char[::1] _code_tables
    cdef int[::1] _code_table_of

    cdef int register_code(self, ChipState state, Py_ssize_t register) except -1 nogil
    @cython.locals(word=int, register=Py_ssize_t)
    cdef int packed_registers(self, ChipState state, int chip, int[::1] shifts) except -1 nogil
    cdef int write(self, ChipState state, bint whole, Frames frames) except -1 with gil
