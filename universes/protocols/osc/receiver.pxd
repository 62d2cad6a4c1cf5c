cimport cython

from universes.protocols.osc.levels cimport Write
from universes.protocols.receiver cimport Receiver
from universes.merging.source cimport Source
from universes.merging.universe cimport Universe

@cython.final
cdef class OscSource(Source):
    cdef int write(self, dict levels, str sender) except -1

cdef class OscReceiver(Receiver):
    cdef object _addresses, _foreseen, _hints, _fan_out, _looks

    cdef list _writes(self, message, str sender, double now)
    @cython.locals(write=Write, universe=Universe, source=OscSource, levels=dict)
    cdef _apply(self, list writes, str sender, double now)
