cimport cython

from drivers.description.steps cimport Steps
from drivers.light.budget cimport Budget
from drivers.state cimport ChipState

cdef double SLACK, PART_SLACK, MOST_YIELDED

@cython.final
cdef class DeepDimming:
    cdef Steps _steps
    cdef Budget _budget
    cdef int[::1] _registers, _members, _member_starts, _scale_table_of
    cdef double[::1] _scale_tables, _scales, _handover_duties
    cdef double[::1] _last_scales, _last_asked, _last_light

    @cython.locals(
        at=Py_ssize_t, register=int, member=int, output=int, level=int,
        top=double, asked=double, scale=double, below=double, brightest=double,
    )
    cdef int deepen(self, double[::1] duties, ChipState state) except -1 nogil
    @cython.locals(
        register=int, last=int, member=int, output=int, top=double, brightest=double, below=double,
        scale=double, light=double,
    )
    cdef int _keep_to(self, Budget budget, Py_ssize_t at, double asked, int level) except -1 nogil
    cdef double _light_below(self, double light, double scale) except -1 nogil
    @cython.locals(brightest=double, member=int)
    cdef double _brightest(self, Py_ssize_t at, double[::1] duties) except -1 nogil
    @cython.locals(brightest=double, member=int)
    cdef double _brightest_counted(self, Py_ssize_t at) except -1 nogil
    cdef double _scale(self, int register, int level) except -1 nogil
    @cython.locals(low=int, high=int, middle=int)
    cdef int _lowest_level(self, int register, double scale) except -1 nogil
    @cython.locals(part=int, scale=double, asked=double, rise=double, last=double, is_held=bint)
    cdef int nearest(self, Py_ssize_t output, double duty, int parts) except -1 nogil
