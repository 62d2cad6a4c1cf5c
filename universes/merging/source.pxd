cimport cython

from hotpath.runs cimport copy, fill, mark_changes, renew

cdef int SLOTS
cdef double BURST, LONGEST_SMOOTHING, SMOOTHING_AFTER_REST, SLOT_PRIORITY_TIMEOUT, NEVER
cdef double _SILENCE, _SLOWEST_STREAM

cdef class Source:
    cdef readonly bint is_stream, has_levels, is_on_stage, has_returned
    cdef readonly int priority, reach
    cdef readonly double timeout, since, first_heard, last_heard, expires
    cdef readonly double updated, last_change, period, smoothing_seconds
    cdef double proof_due, _excused_after, _slot_priorities_lapse
    cdef long long last_round
    cdef int _sent_count
    cdef public str protocol, address, name
    cdef readonly object key, state
    cdef object __weakref__
    cdef readonly bytes slot_priorities
    cdef public set ignored
    cdef bytearray _is_set
    cdef readonly unsigned char[::1] received
    cdef unsigned char[::1] shown, _to_show, _sent_priorities
    cdef double[::1] changed

    cdef int hear(self, double now) except -1
    cpdef bint is_silent(self, double now) noexcept
    @cython.locals(is_repeat=bint)
    cdef bint take_slot_priorities(self, const unsigned char[::1] packet, int start, int count, double now) except -1
    @cython.locals(slot=Py_ssize_t, has_changed=bint)
    cdef bint take_claim(self, int priority, list written, double now) except -1
    cdef int receive(self, const unsigned char[::1] packet, int start, int count, bint holds_the_rest) except -1
    cpdef int receive_part(self, int slot, const unsigned char[::1] levels) except -1
    @cython.locals(slot=Py_ssize_t)
    cdef int stamp_changes(self, list written, long long turn) except -1
    @cython.locals(gap=double, has_changed=bint)
    cdef bint show_received(self, double now) except -1
    @cython.locals(gap=double)
    cdef int _time_change(self, double now) except -1
