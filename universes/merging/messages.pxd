cimport cython

from universes.merging.source cimport Source

@cython.final
cdef class MessageSource(Source):
    cdef bytearray _is_by_name

    cdef int write(self, int slot, int level, bint is_by_name, bint is_by_role) except -1
