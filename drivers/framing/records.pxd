cimport cython

from drivers.framing.frames cimport Frames
from drivers.framing.writer cimport Writer
from drivers.state cimport ChipState

cdef class RecordChain(Writer):
    cdef int _head_bytes, _duty_bytes
    cdef bint _backwards
    cdef long long[::1] _fixed
    cdef int[::1] _shifts, _first_outputs
    cdef const unsigned char[::1] _lead_in, _lead_out
    cdef ChipState _written

    @cython.locals(chips=int, place=int)
    cdef int write(self, ChipState state, bint whole, Frames frames) except -1 nogil
    @cython.locals(output=Py_ssize_t, register=Py_ssize_t)
    cdef bint _has_changed(self, ChipState state) except -1 nogil
    @cython.locals(head='long long', first=int, end=int, place=int, output=int)
    cdef int _put_record(self, int chip, ChipState state, Frames frames) except -1 nogil
