cimport cython

from universes.merging.universe cimport Universe

cdef double CATCH_UP

@cython.final
cdef class Pacer:
    cdef readonly double next_time
    cdef dict _touched, _waiting, _together

    @cython.locals(universe=Universe, released=list, waiting=dict, together=dict, earliest=double)
    cpdef list release(self, double now)
    @cython.locals(each=Universe, due=double, interval=double, following=double, count=Py_ssize_t)
    cdef _release(self, list group, double earliest, double now, list released)
    @cython.locals(frame=bytes)
    cdef bint _render(self, Universe universe, double now) except -1
