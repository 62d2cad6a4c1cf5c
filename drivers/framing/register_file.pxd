cimport cython

from drivers.framing.frames cimport Frames
from drivers.framing.writer cimport Writer
from drivers.state cimport ChipState
from hotpath.runs cimport copy, mark_changes, scatter, skip

cdef unsigned char SAME, CHANGED, BARRED
cdef int NOWHERE

cdef class RegisterFile(Writer):
    cdef int _stride, _common_end, _every_device, _overhead, _highest_duty
    cdef Frames _wake_up
    cdef double _waking_seconds
    cdef const unsigned char[::1] _devices, _lead_in, _latch, _all_changed
    cdef unsigned char[::1] _fixed, _starts_block, _unchanged, _wanted, _written, _states
    cdef int[::1] _duty_cells, _field_cells, _full_on_cells, _full_on_masks
    cdef int[::1] _full_off_cells, _full_off_masks, _block_ends
    cdef int[::1] _group_cells, _member_cells, _member_starts

    @cython.locals(group=int, chip=int, size_before=int)
    cdef int write(self, ChipState state, bint whole, Frames frames) except -1 nogil
    @cython.locals(register=Py_ssize_t, output=Py_ssize_t)
    cdef int _fill(self, ChipState state) except -1 nogil
    @cython.locals(output=Py_ssize_t, code=int, cell=int)
    cdef int _fill_high_codes(self, ChipState state) except -1 nogil
    @cython.locals(cells=Py_ssize_t)
    cdef int _find_changes(self, bint whole) except -1 nogil
    @cython.locals(first=int, end=int, duty=int, cell=int, member=int, is_alike=bint)
    cdef int _use_group(self, int group) except -1 nogil
    cdef int _next_change(self, int cell, int row_end) except -1 nogil
    @cython.locals(end=int, cell=int, limit=int)
    cdef int _end_of_run(self, int start, int row_end) except -1 nogil
    @cython.locals(row=int, start=int, end=int)
    cdef int _write_runs(self, int chip, Frames frames) except -1 nogil
    @cython.locals(start=int, end=int, chip=int, register=int)
    cdef int _write_shared_runs(self, Frames frames) except -1 nogil
    @cython.locals(is_needed=bint, chip=int, register=int, cell=int)
    cdef bint _is_shared(self, int start, int end) except -1 nogil
    cdef int _put_write(self, int device, int register, int start, int end, Frames frames) except -1 nogil
    @cython.locals(frame=int, start=int)
    cdef int _wake(self, Frames frames) except -1 nogil
