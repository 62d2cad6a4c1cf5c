cimport cython

from drivers.description.steps cimport Steps
from drivers.state cimport ChipState, LevelWatch
from hotpath.runs cimport copy

@cython.final
cdef class Limits:
    cdef object _overlay
    cdef Steps _steps
    cdef LevelWatch _watch
    cdef int _registers
    cdef bint _has_any
    cdef const unsigned char[::1] _raises, _members, _rest_levels
    cdef int[::1] _on_from, _chip_of, _covered, _rests_below
    cdef unsigned short[::1] _group_codes, _lowest, _highest, _covering

    @cython.locals(at=Py_ssize_t)
    cdef int follow(self, ChipState wanted, ChipState state) except -1 nogil
    @cython.locals(output=Py_ssize_t)
    cdef int bound_codes(self, unsigned short[::1] wanted, unsigned short[::1] codes) except -1 nogil
    @cython.locals(output=Py_ssize_t, raised=double)
    cdef int bound_duties(self, double[::1] wanted, double[::1] duties) except -1 nogil
    @cython.locals(
        outputs=Py_ssize_t, output=Py_ssize_t, at=Py_ssize_t, register=int, lowest=int, highest=int,
        level=int,
    )
    cdef int _find(self, ChipState wanted) except -1 nogil
