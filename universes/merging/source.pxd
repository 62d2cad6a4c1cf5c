cimport cython

cdef double BURST, LONGEST_SMOOTHING, SMOOTHING_AFTER_REST

@cython.final
@cython.no_gc
cdef class Frame:
    cdef readonly bytes levels
    cdef readonly object priority, written

cdef class Source:
    cdef public str protocol, address, name
    cdef readonly object key, state
    cdef readonly bytes received, levels, slot_priorities
    cdef readonly int priority
    cdef readonly double timeout, since, first_heard, last_heard, expires
    cdef readonly double updated, last_change, period, smoothing_seconds
    cdef readonly bint has_returned
    cdef object _slot_priorities_lapse
    cdef bytearray _is_set
    cdef long long[::1] changed

    cpdef hear(self, double now)
    cpdef bint is_silent(self, double now)
    @cython.locals(slot=Py_ssize_t, has_changed=bint)
    cdef bint take_claim(self, Frame frame, double now) except -1
    @cython.locals(rest=bytes)
    cpdef bytes receive(self, bytes slots, bint holds_the_rest)
    @cython.locals(slot=Py_ssize_t, before=bytes, levels=bytes)
    cdef int stamp_changes(self, Frame frame, long long turn) except -1
    @cython.locals(gap=double)
    cdef int take_levels(self, bytes levels, double now) except -1
    @cython.locals(gap=double)
    cdef int _time_change(self, double now) except -1
