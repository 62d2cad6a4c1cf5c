cimport cython

from bridge.engine.pump cimport Pump
from universes.merging.universe cimport Universe

@cython.final
cdef class RunningBus:
    cdef public object plan
    cdef readonly object spec, worker
    cdef readonly list universes
    cdef bint is_stale
    cdef Pump _pump

    @cython.locals(universe=Universe, frames=list)
    cpdef offer(self)

@cython.final
cdef class BusRouter:
    cdef dict _buses_of

    @cython.locals(bus=RunningBus, stale=list)
    cpdef show(self, list changed)
