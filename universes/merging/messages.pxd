cimport cython

from universes.merging.source cimport Source

@cython.final
cdef class MessageSource(Source):
    cdef unsigned char[::1] _asked, _is_asked, _is_by_name, _yields
    cdef list _written
    cdef object _dimmers
    cdef readonly dict notes

    cdef int write(self, int slot, int level, bint is_by_name, bint is_by_role) except -1
    cpdef list end_writes(self, spec)
