cimport cython

from bridge.engine.bus.pump cimport Pump
from universes.merging.universe cimport Universe

@cython.locals(universe=Universe, frames=list, pump=Pump)
cpdef offer(bus)

@cython.final
cdef class BusRouter:
    cdef dict _buses_of

    @cython.locals(stale=dict)
    cpdef show(self, list changed)
