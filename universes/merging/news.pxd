cimport cython

@cython.final
cdef class News:
    cdef int count
    cdef long long round
    cdef public bint is_behind, is_stirred
    cdef readonly object turnovers
    cdef int[::1] places

    cpdef int end_round(self) except -1

@cython.final
cdef class Bell:
    cdef News news
    cdef readonly int place
    cdef bint has_rung

    cdef int ring(self) except -1
