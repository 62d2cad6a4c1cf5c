cimport cython

from universes.merging.universe cimport Universe

cdef double CATCH_UP

@cython.final
cdef class Pacer:
    cdef readonly double next_time
    cdef dict _touched, _waiting, _together, _pictures, _unshown

    @cython.locals(universe=Universe, rendered=list, waiting=dict, together=dict, earliest=double)
    cpdef list render_due(self, double now)
    @cython.locals(each=Universe, due=double, interval=double, following=double, count=Py_ssize_t)
    cdef _render_group(self, list group, double earliest, double now, list rendered)
    @cython.locals(frame=bytes)
    cdef bint _render(self, Universe universe, double now) except -1
