cimport cython

from drivers.framing.frames cimport Frames
from drivers.framing.writer cimport Writer
from drivers.state cimport ChipState
from hotpath.runs cimport renew

cdef class ShiftChain(Writer):
    cdef int _chips, _word_bits, _duties_latch, _settings_latch
    cdef int[::1] _output_order, _fixed, _shifts, _settings, _reset_codes
    cdef unsigned short[::1] _codes
    cdef const unsigned char[::1] _before_duties, _after_duties, _before_settings, _after_settings

    @cython.locals(
        size_before=int, has_duties=bint, chip=int, latch_clocks=int, outputs=int, row=int, code=int
    )
    cdef int write(self, ChipState state, bint whole, Frames frames) except -1 nogil
    @cython.locals(at=Py_ssize_t)
    cdef bint _is_below_reset(self, ChipState state) except -1 nogil
    @cython.locals(has_changed=bint, chip=int, word=int)
    cdef bint _take_settings(self, ChipState state) except -1 nogil
