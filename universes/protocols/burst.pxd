from posix.uio cimport iovec

from universes.net.polling cimport Reader
from universes.protocols.lanes cimport Datagram
from universes.protocols.receiver cimport Receiver

cdef extern from "<netinet/in.h>":
    struct in_addr:
        unsigned int s_addr
    struct sockaddr_in:
        in_addr sin_addr

cdef extern from "<sys/socket.h>":
    struct msghdr:
        void *msg_name
        unsigned int msg_namelen
        iovec *msg_iov
        size_t msg_iovlen
    struct mmsghdr:
        msghdr msg_hdr
        unsigned int msg_len
    int recvmmsg(int fd, mmsghdr *messages, unsigned int count, int flags, void *timeout)

cdef extern from "<sys/ioctl.h>":
    int ioctl(int fd, unsigned long request, ...)

cdef extern from "<linux/sockios.h>":
    const unsigned long SIOCGSTAMPNS

cdef enum:
    MOST_DATAGRAMS = 32
    KNOWN_SENDERS = 8

cdef class BurstReader(Reader):
    cdef int _fd, _count, _size
    cdef Receiver _receiver
    cdef Datagram _datagram
    cdef list _sender_texts
    cdef unsigned int _sender_addresses[KNOWN_SENDERS]
    cdef mmsghdr _messages[MOST_DATAGRAMS]
    cdef iovec _places[MOST_DATAGRAMS]
    cdef sockaddr_in _senders[MOST_DATAGRAMS]

    cpdef int read(self, double now) except -1
    cdef str _text_of(self, in_addr sender)
    cdef bint _is_late(self) noexcept
