cimport cython

from universes.net.polling cimport Poller, Reader

cdef int BACKLOG, NOTHING_LEFT

@cython.final
cdef class Loop:
    cdef Poller poller
    cdef bint has_called
    cdef list _readers, _timers
    cdef dict __dict__

    @cython.locals(left=int, at=int, reader=Reader)
    cpdef int wait(self, double timeout) except -1
