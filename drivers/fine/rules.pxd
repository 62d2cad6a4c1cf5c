cimport cython

from drivers.description.steps cimport Steps
from drivers.fine.deep cimport DeepDimming
from drivers.fine.dither cimport Dither
from drivers.levels cimport LevelRules
from drivers.state cimport ChipState

cdef double SLACK

@cython.final
cdef class FineRules:
    cdef Steps _steps
    cdef LevelRules _rules
    cdef DeepDimming _deep
    cdef Dither _dither
    cdef double[::1] _duties

    @cython.locals(is_dimmed=bint, is_between=bint, part=int, output=Py_ssize_t)
    cdef bint apply(self, ChipState wanted, ChipState state) except -1 nogil
    cdef int advance(self) except -1 nogil
    cdef int repeat(self, ChipState state) except -1 nogil
    @cython.locals(budget=double, draw=double, output=Py_ssize_t)
    cdef bint _dim_to_budget(self, ChipState state) except -1 nogil
    cdef bint _is_over_budget(self, ChipState state) except -1 nogil
    @cython.locals(output=Py_ssize_t)
    cdef int _round_down(self, ChipState state) except -1 nogil
