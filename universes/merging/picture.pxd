cimport cython

from universes.merging.source cimport Source

cdef double NEVER, LONGEST_WAIT, LONGEST_HOLD, SHORTEST_PAUSE

@cython.final
cdef class Piece:
    cdef Source source
    cdef long long turn
    cdef int sender

@cython.final
cdef class Sender:
    cdef list pieces
    cdef bint is_midway
    cdef long long _turn
    cdef Py_ssize_t _first_missing
    cdef double _last_heard, _pause

    @cython.locals(gap=double, awaited=Piece)
    cdef int take(self, Piece piece, double now) except -1

@cython.final
cdef class Picture:
    cdef int number, _senders_midway
    cdef bint is_unshown
    cdef double deadline, _held_since
    cdef dict _pieces, _numbers
    cdef list _senders

    @cython.locals(piece=Piece, sender=Sender, was_open=bint, was_midway=bint)
    cdef bint take(self, Source source, double now) except -1
    cdef bint holds_back(self, double now) except -1
    @cython.locals(sender=Sender)
    cdef int give_up(self) except -1
    @cython.locals(sender=Sender)
    cdef Piece _enter(self, Source source)
