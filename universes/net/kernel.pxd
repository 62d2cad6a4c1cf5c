from universes.net.polling cimport Poller

cdef extern from "<sys/epoll.h>" nogil:
    union epoll_data:
        int fd
    struct epoll_event:
        epoll_data data
    int epoll_wait(int fd, epoll_event *events, int most, int milliseconds)

cdef extern from "<sched.h>" nogil:
    int sched_yield()

cdef enum:
    MOST_EVENTS = 32

cdef class Epoll(Poller):
    cdef int _fd
    cdef epoll_event _events[MOST_EVENTS]

    cdef int poll(self, double timeout) except -1
    cdef int give_way(self) except -1
    cdef double now(self) except -1
