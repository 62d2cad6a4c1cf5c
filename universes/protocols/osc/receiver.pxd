cimport cython

from universes.protocols.osc.batch cimport Batch
from universes.protocols.osc.levels cimport Write
from universes.protocols.receiver cimport Receiver

cdef class OscReceiver(Receiver):
    cdef public object on_trigger
    cdef readonly object handlers, addresses, doubts
    cdef set _triggers
    cdef object _foreseen, _fan_out

    @cython.locals(steps=list, size=Py_ssize_t)
    cdef list _read(self, bytes data, str sender, double now)
    @cython.locals(is_trigger=bint)
    cdef _steps(self, message, str sender, double now)
    cdef list _released_by(self, str address)
    cdef list _writes(self, list targets, message, double now)
    cdef int _run(self, list steps, Batch batch) except -1
