cimport cython

from hotpath.runs cimport copy

cdef int START, START_BITS

@cython.final
cdef class Frames:
    cdef unsigned char[::1] data
    cdef int[::1] ends
    cdef double[::1] pauses
    cdef readonly int size, count
    cdef bint _nine_bit_words
    cdef int _pulse_clocks, _zero_pulse, _one_pulse, _reset_bytes
    cdef int _bits, _bit_count

    cdef int clear(self) except -1 nogil
    cdef int begin(self) except -1 nogil
    cdef inline int put(self, int byte) except -1 nogil
    cdef int put_all(self, const unsigned char[::1] data) except -1 nogil
    @cython.locals(at=Py_ssize_t)
    cdef int put_run(self, const unsigned char[::1] data, int start, int count) except -1 nogil
    @cython.locals(at=Py_ssize_t, size=Py_ssize_t, bits=int, spare=int)
    cdef int _put_words(self, const unsigned char[::1] data, int start, int count) except -1 nogil
    @cython.locals(pairs='long long', shift=int)
    cdef int put_with_latch(self, int word, int bits, int latch_clocks) except -1 nogil
    cdef int end(self) except -1 nogil
    cdef int start_of(self, int frame) except -1 nogil
    cdef int pause(self, double seconds) except -1 nogil
    @cython.locals(bit=int, pulse=int)
    cdef int _put_pulses(self, int byte) except -1 nogil
    @cython.locals(_=int)
    cdef int _put_reset(self) except -1 nogil
    cdef int _put_bits(self, int value, int count) except -1 nogil
    cdef inline int _store(self, int byte) except -1 nogil

cdef long long _spread(long long word) noexcept nogil

cdef class Link:
    cdef object _write
    cdef public bint has_news

    cdef int send(self, Frames frames) except -1 with gil
