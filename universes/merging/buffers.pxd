cimport cython

from hotpath.runs cimport copy, fill, renew

cdef int FRAME_SIZE, SLOTS

@cython.final
cdef class Frame:
    cdef bint is_gliding
    cdef readonly long long version
    cdef unsigned char[::1] data

    cpdef int load(self, const unsigned char[::1] levels) except -1
    @cython.locals(size=int, has_changed=bint)
    cpdef bint follow(self, Frame other) except -1
