cimport cython

from drivers.light.budget cimport Budget
from drivers.light.deep cimport DeepDimming
from drivers.light.dither cimport Dither
from drivers.light.limits cimport Limits
from drivers.state cimport ChipState, WantedState

@cython.final
cdef class LevelRules:
    cdef readonly Limits limits
    cdef readonly Budget budget
    cdef Dither dither
    cdef DeepDimming _deep
    cdef double[::1] _duties

    @cython.locals(output=Py_ssize_t)
    cdef bint apply(self, WantedState wanted, ChipState state) except -1 nogil
    @cython.locals(is_between=bint, part=int, output=Py_ssize_t)
    cdef bint _round_finely(self, DeepDimming deep, Dither dither, ChipState state) except -1 nogil
    cdef int _capped(self, Py_ssize_t output, int part, int parts) except -1 nogil
