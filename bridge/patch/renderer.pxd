cimport cython

from bridge.patch.responses cimport Responses
from drivers.state cimport WantedState

cdef int NO_RESPONSE, FULL, OFFSETS_AT

@cython.final
cdef class Renderer:
    cdef readonly object patch
    cdef Responses _responses
    cdef int[::1] _output_slots, _register_slots, _master_slots, _response_of
    cdef long long[::1] _known_keys
    cdef unsigned short[::1] _known_codes
    cdef double[::1] _known_duties, _known_shares
    cdef bint _is_fine, _has_budget

    @cython.locals(
        output=Py_ssize_t, register=Py_ssize_t, place=Py_ssize_t, slot=int, response=int, fine=int,
        at=int, level=int, master=int, output_slots='int[::1]', response_of='int[::1]',
        codes='unsigned short[::1]',
    )
    cdef int apply(self, const unsigned char[::1] slots, WantedState wanted) except -1 nogil
    @cython.locals(key='long long', place=Py_ssize_t, light=double)
    cdef inline Py_ssize_t _remember(self, long long response, int level, int master) except -1 nogil

cdef int _level(int coarse, int fine, int offset, int is_wide) noexcept nogil
