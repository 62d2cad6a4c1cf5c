cimport cython

from universes.merging.messages cimport MessageSource
from universes.merging.universe cimport Universe
from universes.protocols.osc.levels cimport Write

@cython.final
cdef class Batch:
    cdef object _hub, _sender
    cdef readonly double now
    cdef dict _sources

    @cython.locals(source=MessageSource, universe=Universe)
    cpdef MessageSource source_in(self, name)
    @cython.locals(source=MessageSource)
    cdef int write(self, Write write) except -1
    @cython.locals(source=MessageSource, universe=Universe)
    cpdef int show(self) except -1
