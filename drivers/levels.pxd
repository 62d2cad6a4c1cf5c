cimport cython

from drivers.description.steps cimport Steps
from drivers.state cimport ChipState
from drivers.summing cimport Sum

@cython.final
cdef class LevelRules:
    cdef readonly double budget_ma
    cdef object _overlay
    cdef Steps _steps
    cdef int _registers
    cdef bint _has_limits
    cdef const unsigned char[::1] _raises, _members, _is_scaled, _rest_levels
    cdef int[::1] _on_from, _chip_of, _scale_table_of, _limits_levels, _scales_levels
    cdef int[::1] _covered, _rests_below
    cdef unsigned short[::1] _group_codes, _least, _covering
    cdef unsigned char[::1] _is_lit
    cdef double[::1] _scale_tables, _milliamps, _scales, _chip_draws
    cdef Sum _draw

    @cython.locals(output=Py_ssize_t, at=Py_ssize_t, code=int)
    cdef int apply(self, ChipState wanted, ChipState state) except -1 nogil
    @cython.locals(output=Py_ssize_t, at=Py_ssize_t, duty=double)
    cdef int limit_exactly(self, ChipState wanted, ChipState state, double[::1] duties) except -1 nogil
    @cython.locals(at=Py_ssize_t)
    cdef int _rest_covered_registers(self, ChipState state) except -1 nogil
    @cython.locals(draw=double, share=double, output=Py_ssize_t)
    cdef int _dim_to_budget(self, ChipState state) except -1 nogil
    @cython.locals(output=Py_ssize_t)
    cdef double draw(self, ChipState state) except -1 nogil
    @cython.locals(light=double, output=Py_ssize_t)
    cdef double draw_of(self, double[::1] duties, ChipState state) except -1 nogil
    @cython.locals(chip=Py_ssize_t, output=Py_ssize_t, register=Py_ssize_t)
    cdef int take_lighter_chips(self, ChipState state, ChipState other) except -1 nogil
    @cython.locals(output=Py_ssize_t)
    cdef int _add_chip_draws(self, ChipState state, int sign) except -1 nogil
    @cython.locals(outputs=Py_ssize_t, output=Py_ssize_t, register=int, least=int, level=int, is_lit=bint)
    cdef int _find_limits(self, ChipState state) except -1 nogil
    @cython.locals(outputs=Py_ssize_t, output=Py_ssize_t, register=int, at=int, acts=bint, scale=double)
    cdef int _find_scales(self, ChipState state) except -1 nogil

@cython.locals(has_changed=bint, at=Py_ssize_t)
cdef bint _renew(int[::1] known, ChipState state) except -1 nogil
