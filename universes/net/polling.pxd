cdef class Reader:
    cpdef int read(self, double now) except -1

cdef class CallingReader(Reader):
    cdef object _call

    cpdef int read(self, double now) except -1

cdef class Poller:
    cdef object _selector
    cdef int[::1] ready

    cdef int poll(self, double timeout) except -1
    cdef int give_way(self) except -1
    cdef double now(self) except -1
