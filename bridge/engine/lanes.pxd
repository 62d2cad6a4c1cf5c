cimport cython

from bridge.engine.pump cimport Pump
from universes.merging.universe cimport Universe

@cython.final
cdef class Lane:
    cdef public object plan
    cdef readonly object spec, worker
    cdef readonly list universes
    cdef bint is_stale
    cdef Pump _pump

    @cython.locals(universe=Universe, frames=list)
    cpdef offer(self)

@cython.final
cdef class Lanes:
    cdef dict _lanes_of

    @cython.locals(lane=Lane, stale=list)
    cpdef show(self, list changed)
