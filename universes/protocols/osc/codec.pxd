cimport cython

@cython.locals(end=Py_ssize_t)
cdef tuple _string(bytes data, Py_ssize_t at)
@cython.locals(raw_address=bytes, raw_tags=bytes)
cdef _message(bytes data)
cdef tuple _values(str tag, bytes data, Py_ssize_t at)
