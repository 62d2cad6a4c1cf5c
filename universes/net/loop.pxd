cimport cython

@cython.final
cdef class Loop:
    cdef dict __dict__
    cdef dict _readers
    cdef list _timers
    cdef object _poll

    @cython.locals(deadline=double, ready=list)
    cpdef wait(self, double timeout)
