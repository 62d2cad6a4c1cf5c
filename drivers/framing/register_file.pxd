cimport cython

from drivers.framing.frames cimport Frames
from drivers.framing.writer cimport Writer
from drivers.state cimport ChipState, LevelWatch
from hotpath.runs cimport Places, copy, fill, mark_changes, scatter, skip

ctypedef unsigned char[::1] Cells
ctypedef Py_ssize_t Size

cdef unsigned char SAME, CHANGED, BARRED
cdef int NOWHERE

cdef class RegisterFile(Writer):
    cdef int _stride, _common_end, _every_device, _overhead, _alignment, _highest_duty
    cdef Frames _wake_up
    cdef double _waking_seconds
    cdef const unsigned char[::1] _devices, _lead_in, _latch, _all_changed
    cdef unsigned char[::1] _fixed, _starts_block, _unchanged, _wanted, _written, _states, _settings
    cdef LevelWatch _watch
    cdef Places _duty_cells
    cdef int[::1] _field_cells, _full_on_cells, _full_on_masks
    cdef int[::1] _full_off_cells, _full_off_masks, _block_ends
    cdef int[::1] _group_cells, _member_cells, _member_starts

    @cython.locals(group=int, size_before=int)
    cdef int write(self, ChipState state, bint whole, Frames frames) except -1 nogil
    @cython.locals(output=Py_ssize_t)
    cdef int _fill(self, ChipState state) except -1 nogil
    @cython.locals(register=Py_ssize_t)
    cdef int _fill_settings(self, ChipState state) except -1 nogil
    @cython.locals(output=Py_ssize_t, code=int, cell=int)
    cdef int _fill_high_codes(self, ChipState state) except -1 nogil
    @cython.locals(cells=Py_ssize_t)
    cdef int _find_changes(self, bint whole) except -1 nogil
    @cython.locals(first=int, end=int, duty=int, cell=int, member=int, is_alike=bint)
    cdef int _use_group(self, int group) except -1 nogil
    @cython.locals(start=Size, end=Size)
    cdef int _write_runs(self, Cells states, Cells wanted, Frames frames) except -1 nogil
    @cython.locals(start=Size, end=Size, limit=Size, chip=int)
    cdef int _write_shared_runs(self, Cells states, Cells wanted, Frames frames) except -1 nogil
    @cython.locals(is_needed=bint, chip=int, register=int, cell=int)
    cdef bint _is_shared(self, int start, int end) except -1 nogil
    @cython.locals(at=Size)
    cdef int _begin_write(self, int device, int register, Frames frames) except -1 nogil
    cdef int _end_write(self, Frames frames) except -1 nogil
    @cython.locals(frame=int, start=int)
    cdef int _wake(self, Frames frames) except -1 nogil

cdef Size _next_change(Cells states, Size cell, Size limit) except -1 nogil
@cython.locals(cell=Size, end=Size)
cdef Size _end_of_run(Cells states, Size start, Size limit, Size overhead) except -1 nogil
