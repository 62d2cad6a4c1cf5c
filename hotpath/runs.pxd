cimport cython

ctypedef Py_ssize_t Size

ctypedef fused Whole:
    unsigned char
    unsigned short

ctypedef fused Value:
    unsigned char
    unsigned short
    double

ctypedef fused Mark:
    unsigned char
    double

cdef const unsigned short[::1] _WEIGHTS

@cython.final
cdef class Places:
    cdef Size _end
    cdef const int[::1] _places

    cdef int at(self, Size number) except -1 nogil

cdef int _check(Size size, Size start, Size count) except -1 nogil
@cython.locals(at=Size)
cpdef int copy(Value[::1] target, Size to, const Value[::1] source, Size start, Size count) except -1 nogil
@cython.locals(at=Size)
cpdef int fill(unsigned char[::1] target, Size start, Size count, unsigned char value) except -1 nogil
@cython.locals(at=Size, bits='unsigned char')
cpdef bint differs(const Whole[::1] one, const Whole[::1] other, Size start, Size count) except -1 nogil
cpdef bint renew(Whole[::1] target, const Whole[::1] source, Size start, Size count) except -1 nogil
@cython.locals(at=Size)
cpdef Size skip(const unsigned char[::1] values, Size start, Size end, unsigned char value) except -1 nogil
@cython.locals(at=Size)
cpdef int copy_masked(
    unsigned char[::1] target, const unsigned char[::1] source, const unsigned char[::1] mask
) except -1 nogil
@cython.locals(at=Size, high=Mark, value=Mark, rises='unsigned char')
cpdef int raise_masked(
    Mark[::1] highest, const Mark[::1] values, const unsigned char[::1] mask, unsigned char[::1] raised
) except -1 nogil
@cython.locals(at=Size)
cpdef int mark_changes(
    Mark[::1] marks, const unsigned char[::1] old, const unsigned char[::1] new, Mark mark
) except -1 nogil
@cython.locals(at=Size, bits='unsigned short', own='const int[::1]')
cpdef int scatter(unsigned char[::1] target, Places places, const unsigned short[::1] values) except -1 nogil
@cython.locals(at=Size, own='const int[::1]', of_keys='const int[::1]')
cpdef int look_up(
    Value[::1] target, Places places, const Value[::1] table, Size table_start,
    const unsigned char[::1] keys, Places key_places, Size start, Size count
) except -1 nogil
@cython.locals(at=Size, total='unsigned int')
cpdef int digest(const unsigned char[::1] values, Size start, Size count) except -1 nogil
