cimport cython

from drivers.description.steps cimport Steps
from drivers.state cimport ChipState, LevelWatch

@cython.final
cdef class Meter:
    cdef Steps _steps
    cdef LevelWatch _watch
    cdef int _registers
    cdef const unsigned char[::1] _acts_on
    cdef int[::1] _chip_of, _scale_table_of
    cdef double[::1] _scale_tables, _milliamps, _scales

    @cython.locals(outputs=Py_ssize_t, output=Py_ssize_t, register=int, at=int, scale=double)
    cdef int follow(self, ChipState state) except -1 nogil
    cdef double draw_of(self, Py_ssize_t output, double duty) except -1 nogil
