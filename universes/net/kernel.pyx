"""Linux's poller, which makes no Python object."""

import os
import select

from cpython.exc cimport PyErr_CheckSignals
from libc.errno cimport EINTR, errno
from libc.math cimport ceil
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

from universes.net.polling cimport Poller


cdef class Epoll(Poller):
    def __init__(self):
        Poller.__init__(self)
        self._selector.close()
        self._selector = select.epoll()
        self._fd = self._selector.fileno()

    def register(self, descriptor):
        self._selector.register(descriptor, select.EPOLLIN)

    cdef int poll(self, double timeout) except -1:
        cdef int at, count, error, most = min(len(self.ready), MOST_EVENTS)
        cdef int milliseconds = <int> ceil(min(timeout, 3600) * 1000)
        # It keeps the GIL through a burst, as getting it back from a busy thread takes a while.
        if milliseconds:
            with nogil:
                count = epoll_wait(self._fd, self._events, most, milliseconds)
                error = errno
        else:
            count = epoll_wait(self._fd, self._events, most, 0)
            error = errno
        PyErr_CheckSignals()
        if count < 0 and error != EINTR:
            raise OSError(error, os.strerror(error))
        for at in range(count):
            self.ready[at] = self._events[at].data.fd
        return max(count, 0)

    cdef int give_way(self) except -1:
        sched_yield()  # to the buses' threads, which need no GIL
        return 0

    cdef double now(self) except -1:
        cdef timespec time
        clock_gettime(CLOCK_MONOTONIC, &time)
        return time.tv_sec + time.tv_nsec / 1e9
