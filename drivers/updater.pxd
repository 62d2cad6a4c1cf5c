cimport cython

from drivers.framing.frames cimport Frames, Link
from drivers.framing.writer cimport Writer
from drivers.light.rules cimport LevelRules
from drivers.state cimport ChipState, WantedState
from hotpath.runs cimport copy, differs

@cython.final
cdef class Updater:
    cdef readonly object bank
    cdef readonly LevelRules rules
    cdef readonly WantedState wanted
    cdef readonly ChipState shown
    cdef readonly Link link
    cdef readonly bint is_dithering
    cdef readonly double dither_seconds
    cdef public bint may_hold_deep_state
    cdef bint _is_sure, _is_deep, _latches_duties, _latches_each_chip, _latches_everything
    cdef object _viewer
    cdef Writer _writer
    cdef ChipState _target, _step
    cdef Frames _frames

    cdef bint send(self, bint whole) except -1 nogil
    cdef int advance_dither(self) except -1 nogil
    cdef bint repeat(self) except -1 nogil
    cdef bint _send_target(self, bint whole) except -1 nogil
    cdef bint _needs_a_step(self) except -1 nogil
    cdef bint _keeps_registers(self) except -1 nogil
    cdef int _write_step(self) except -1 nogil
