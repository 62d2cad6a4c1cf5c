cimport cython

cdef double BURST, LONGEST_SMOOTHING, SMOOTHING_AFTER_REST

@cython.final
@cython.no_gc
cdef class Frame:
    cdef readonly bytes levels
    cdef readonly object priority, written

cdef class Source:
    cdef public str protocol, address, name
    cdef public object key
    cdef public bytes received, levels, slot_priorities
    cdef public int priority
    cdef public double timeout, first_heard, last_heard, given_up_at, slot_priorities_expire
    cdef public double updated, last_change, period, smoothing_seconds
    cdef public double waits_until, on_stage_since
    cdef public bint has_returned
    cdef bytearray _is_set
    cdef long long[::1] changed

    cpdef bint is_silent(self, double now)
    @cython.locals(slot=Py_ssize_t, is_any_new=bint)
    cdef bint claim(self, list slots) except -1
    @cython.locals(slot=Py_ssize_t, before=bytes, levels=bytes)
    cdef int stamp_changes(self, Frame frame, long long turn) except -1
    @cython.locals(gap=double)
    cdef int take_levels(self, bytes levels, double now) except -1
    @cython.locals(gap=double)
    cdef int _time_change(self, double now) except -1
