cimport cython

cdef bytes ID

@cython.final
@cython.no_gc
cdef class Dmx:
    cdef readonly int sequence
    cdef readonly object physical, port_address
    cdef readonly bytes slots

@cython.locals(opcode=int, address=int, stated=int)
cpdef decode(bytes packet)
cdef int _need(bytes packet, Py_ssize_t size) except -1
