cimport cython

from drivers.description.steps cimport Steps
from drivers.state cimport ChipState, LevelWatch

@cython.final
cdef class Meter:
    cdef Steps _steps
    cdef LevelWatch _watch
    cdef int _registers
    cdef const unsigned char[::1] _acts_on, _in_series
    cdef int[::1] _chip_of, _scale_table_of
    cdef double[::1] _scale_tables, _milliamps, _scales
    cdef readonly double[::1] chip_draws

    @cython.locals(outputs=Py_ssize_t, output=Py_ssize_t, register=int, at=int, scale=double)
    cdef int follow(self, ChipState state) except -1 nogil
    @cython.locals(draws='double[::1]', total=double, own=double, chip=Py_ssize_t, output=Py_ssize_t)
    cpdef double draw(self, double[::1] duties, ChipState state) except -1 nogil
