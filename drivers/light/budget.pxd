cimport cython

from drivers.description.steps cimport Steps
from drivers.light.meter cimport Meter
from drivers.state cimport ChipState
from hotpath.runs cimport copy

cdef double SLACK

@cython.final
cdef class Budget:
    cdef double[::1] caps, _duties, _savings
    cdef unsigned short[::1] highest_codes
    cdef double _milliamps
    cdef readonly double wanted_ma
    cdef Steps _steps
    cdef Meter _meter
    cdef int[::1] _chip_of
    cdef int _registers

    @cython.locals(draw=double, cap=double, output=Py_ssize_t)
    cdef int share_out(self, double[::1] shares, ChipState state) except -1 nogil
    cdef double share_of(self, Py_ssize_t output) except -1 nogil
    cdef bint allows(self, ChipState state) except -1 nogil
    @cython.locals(chip=Py_ssize_t, output=Py_ssize_t, register=Py_ssize_t)
    cdef int take_lighter_chips(self, ChipState state, ChipState other) except -1 nogil
    @cython.locals(output=Py_ssize_t)
    cdef double _draw(self, ChipState state) except -1 nogil
