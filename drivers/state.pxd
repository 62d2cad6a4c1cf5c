cimport cython

from hotpath.runs cimport copy, renew

ctypedef fused Value:
    unsigned char
    unsigned short

cdef class ChipState:
    cdef readonly unsigned short[::1] codes
    cdef readonly unsigned char[::1] levels

    cdef int set_to(self, ChipState other) except -1 nogil
    cdef int lower_to(self, ChipState other) except -1 nogil
    cdef int raise_to(self, ChipState other) except -1 nogil

@cython.final
cdef class WantedState(ChipState):
    cdef readonly double[::1] duties, shares

    cpdef ask_for(self, WantedState other)

@cython.final
cdef class LevelWatch:
    cdef unsigned char[::1] _known
    cdef bint _is_known

    @cython.locals(has_changed=bint)
    cdef bint sees_change(self, ChipState state) except -1 nogil

@cython.locals(at=Py_ssize_t)
cdef int _lower(Value[::1] values, Value[::1] limits) except -1 nogil
@cython.locals(at=Py_ssize_t)
cdef int _raise(Value[::1] values, Value[::1] limits) except -1 nogil
