cimport cython

from drivers.framing.frames cimport Frames
from drivers.framing.writer cimport Writer
from drivers.state cimport ChipState
from hotpath.runs cimport Places, differs, scatter

cdef class RecordChain(Writer):
    cdef int _head_bytes, _duty_bytes
    cdef unsigned char[::1] _records
    cdef long long[::1] _fixed
    cdef int[::1] _shifts, _head_ends
    cdef Places _duty_ends
    cdef const unsigned char[::1] _lead_in, _lead_out
    cdef ChipState _written

    cdef int write(self, ChipState state, bint whole, Frames frames) except -1 nogil
    @cython.locals(register=Py_ssize_t)
    cdef bint _has_changed(self, ChipState state) except -1 nogil
    @cython.locals(head='long long', chip=int, byte=int, output=Py_ssize_t)
    cdef int _fill(self, ChipState state) except -1 nogil
