cimport cython

@cython.final
@cython.no_gc
cdef class Write:
    cdef readonly object universe, slot, level
    cdef readonly bint is_by_name, is_by_role

cdef _share(argument, limits, bint among_floats)
