from posix.uio cimport iovec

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

cdef enum:
    MOST_DATAGRAMS = 32

cdef class BurstReader:
    cdef int _fd, _count
    cdef Receiver _receiver
    cdef char *_room
    cdef mmsghdr _messages[MOST_DATAGRAMS]
    cdef iovec _places[MOST_DATAGRAMS]
    cdef sockaddr_in _senders[MOST_DATAGRAMS]
    cdef in_addr _last_sender
    cdef str _last_sender_text

    cdef str _text_of(self, in_addr sender)
