cimport cython

from universes.net.polling cimport Poller, Reader

cdef int BACKLOG, NOTHING_LEFT
cdef double ABSENCE

@cython.final
cdef class Loop:
    cdef Poller poller
    cdef bint has_called
    cdef double _expected_by
    cdef list _readers, _timers
    cdef dict __dict__

    @cython.locals(now=double)
    cpdef double now(self) except -1
    @cython.locals(left=int, at=int, reader=Reader)
    cpdef int wait(self, double timeout) except -1
    @cython.locals(due=double, ready=int)
    cdef int _poll(self, double timeout) except -1
