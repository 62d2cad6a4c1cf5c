cimport cython

from universes.protocols.osc.levels cimport Write
from universes.protocols.receiver cimport Receiver
from universes.merging.messages cimport MessageSource
from universes.merging.universe cimport Universe

cdef class OscReceiver(Receiver):
    cdef public object on_look, on_trigger
    cdef set _triggers
    cdef object _addresses, _foreseen, _hints, _fan_out, _looks

    cdef list _writes(self, message, str sender, double now)
    @cython.locals(write=Write, universe=Universe, source=MessageSource, by_slot=dict)
    cdef _apply(self, list writes, str sender, double now)
