cimport cython

from bridge.patch.curves cimport Curves
from drivers.description.steps cimport Steps
from drivers.state cimport ChipState

cdef int UNPATCHED, NO_RESPONSE, NEAREST, NEAREST_FOR_BYTE, RAW, FULL, OFFSETS_AT

@cython.final
cdef class BusPatch:
    cdef readonly tuple universes
    cdef readonly object ceilings
    cdef object _bank
    cdef Steps _steps
    cdef int[::1] _output_slots, _register_slots, _master_slots, _response_of
    cdef const unsigned char[::1] _bits, _roundings
    cdef Curves _curves
    cdef double[::1] _leasts, _mosts
    cdef long long[::1] _known_keys
    cdef double[::1] _known
    cdef bint _is_fine

    @cython.locals(
        output=Py_ssize_t, register=Py_ssize_t, slot=int, response=int, fine=int, at=int,
        level=int, master=int, output_slots='int[::1]', response_of='int[::1]',
        codes='unsigned short[::1]',
    )
    cdef int apply(self, const unsigned char[::1] slots, ChipState state) except -1 nogil
    @cython.locals(key='long long', place=Py_ssize_t, light=double)
    cdef inline double _remembered(self, long long response, int level, int master) except -1 nogil
    @cython.locals(least=double, most=double, light=double)
    cdef double _light(self, int response, double level, double master) except -1 nogil
    cdef double _duty(self, int response, double light) except -1 nogil
    @cython.locals(bits=int)
    cdef int _code(self, int response, double light) except -1 nogil

cdef int _level(int coarse, int fine, int offset, int is_wide) noexcept nogil
