cimport cython

from bridge.engine.bus.routing cimport BusRouter
from universes.merging.pacing cimport Pacer
from universes.net.loop cimport Loop

cdef int MORE, NOTHING_LEFT, BUSES_A_TURN
cdef double LONGEST_SKIP, PAUSE

@cython.final
cdef class FramePath:
    cdef public bint takes_turns
    cdef int _woken
    cdef double _last_woken
    cdef Loop _loop
    cdef Pacer _pacer
    cdef BusRouter _router

    @cython.locals(loop=Loop, pacer=Pacer, now=double, end=double, left=int)
    cpdef carry(self, double until, double until_if_stirred)
    cpdef double show(self) except -1
    @cython.locals(woken=int)
    cdef int _hand_over(self, double now) except -1
    @cython.locals(deadline=double, now=double, is_backlog=bint)
    cdef bint _read_the_rest(self, int left) except -1
