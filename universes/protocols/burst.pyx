"""Takes a burst of datagrams from a socket in one system call."""

import mmap
import socket

from universes.net import polling

from posix.time cimport CLOCK_REALTIME, clock_gettime, timespec

cdef int ROOM = 1 << 19  # bytes, of which only those that a datagram has reached take memory
cdef double LATE_SECONDS = 0.005  # what has waited longer is a backlog, and no part of a burst
cdef int NOTHING_LEFT = polling.NOTHING_LEFT, MORE = polling.MORE, BACKLOG = polling.BACKLOG


cdef double seconds(timespec time) noexcept:
    return time.tv_sec + time.tv_nsec / 1e9


cdef class BurstReader(Reader):
    def __cinit__(self, listener, Receiver receiver not None):
        """`listener` is an IPv4 socket that does not block."""
        cdef int at
        cdef unsigned char[::1] room
        self._fd, self._receiver = listener.fileno(), receiver
        self._size = receiver.largest_datagram
        self._count = min(ROOM // self._size, MOST_DATAGRAMS)
        room = memory = mmap.mmap(-1, self._count * self._size, mmap.MAP_PRIVATE)
        self._datagram, self._sender_texts = Datagram(memory), [None] * KNOWN_SENDERS
        for at in range(self._count):
            self._places[at].iov_base, self._places[at].iov_len = &room[at * self._size], self._size
            self._messages[at].msg_hdr.msg_iov = &self._places[at]
            self._messages[at].msg_hdr.msg_iovlen = 1
            self._messages[at].msg_hdr.msg_name = &self._senders[at]
            self._messages[at].msg_hdr.msg_namelen = sizeof(sockaddr_in)
        self._is_late()  # the first call makes the kernel note arrival times

    cpdef int read(self, double now) except -1:
        cdef int at, count = recvmmsg(self._fd, self._messages, self._count, 0, NULL)
        cdef Datagram datagram = self._datagram
        datagram.time = now
        for at in range(count):
            datagram.start, datagram.size = at * self._size, self._messages[at].msg_len
            datagram.sender = self._text_of(self._senders[at].sin_addr)
            self._receiver.take(datagram)
        if count < self._count:
            return NOTHING_LEFT
        return BACKLOG if self._is_late() else MORE

    cdef str _text_of(self, in_addr sender):
        cdef int at = (sender.s_addr ^ sender.s_addr >> 24) % KNOWN_SENDERS
        if self._sender_texts[at] is None or self._sender_addresses[at] != sender.s_addr:
            self._sender_addresses[at] = sender.s_addr
            self._sender_texts[at] = socket.inet_ntoa((<char *> &sender)[: sizeof(in_addr)])
        return self._sender_texts[at]

    cdef bint _is_late(self) noexcept:
        """Whether the last datagram that was read had been waiting for long."""
        cdef timespec arrival, now
        if ioctl(self._fd, SIOCGSTAMPNS, &arrival) < 0:
            return True
        clock_gettime(CLOCK_REALTIME, &now)
        return seconds(now) - seconds(arrival) > LATE_SECONDS
