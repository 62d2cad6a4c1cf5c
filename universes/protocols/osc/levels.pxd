cimport cython

@cython.final
@cython.no_gc
cdef class Write:
    cdef readonly object universe, slot, level

cdef _share(argument, limits, bint among_floats)
