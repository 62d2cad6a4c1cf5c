cimport cython

from drivers.description.steps cimport Steps
from drivers.state cimport ChipState

cdef double SLACK, PART_SLACK, MOST_YIELDED

@cython.final
cdef class DeepDimming:
    cdef Steps _steps
    cdef int[::1] _registers, _members, _member_starts, _scale_table_of
    cdef double[::1] _scale_tables, _scales, _handover_duties
    cdef double[::1] _last_scales, _last_asked, _last_light

    @cython.locals(
        at=Py_ssize_t, register=int, first=int, end=int, member=int, output=int, level=int,
        top=double, brightest=double, asked=double, scale=double, below=double,
    )
    cdef int deepen(self, double[::1] duties, ChipState state) except -1 nogil
    cdef double _scale(self, int register, int level) except -1 nogil
    @cython.locals(low=int, high=int, middle=int)
    cdef int _lowest_level(self, int register, double scale) except -1 nogil
    @cython.locals(part=int, scale=double, asked=double, rise=double, last=double, is_held=bint)
    cdef int nearest(self, Py_ssize_t output, double duty, int parts) except -1 nogil
