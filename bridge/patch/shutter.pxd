cdef double _NEVER, _SLOWEST, _HZ_A_LEVEL
cdef int _FIRST

cpdef double rate(int level) noexcept nogil
cpdef bint is_open(int level, double now) noexcept nogil
cpdef double next_change(int level, double now) except -1 nogil
cdef long long _half_periods(int level, double now) noexcept nogil
