cimport cython

@cython.final
cdef class Shortlist:
    cdef list items
    cdef readonly Py_ssize_t count

    cdef int add(self, item) except -1
    @cython.locals(at=Py_ssize_t)
    cdef int cut(self, Py_ssize_t count) except -1
