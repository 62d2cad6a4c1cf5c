cimport cython

from universes.merging.source cimport Frame, Source
from universes.merging.universe cimport Universe

@cython.final
cdef class Held:
    cdef Universe universe
    cdef Frame frame

@cython.final
cdef class Synchroniser:
    cdef readonly dict expiries
    cdef object _pacer, _awaited
    cdef double _timeout
    cdef dict _held

    cpdef bint is_live(self, signal, double now)
    cpdef take(self, Universe universe, Source source, Frame frame, double now)
    @cython.locals(source=Source, held=Held, universe=Universe, shown=list, shows=bint)
    cdef int _show_held(self, signal, double now) except -1
