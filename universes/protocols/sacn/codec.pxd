cimport cython

cdef bytes PREAMBLE
cdef int ROOT_DRAFT, ROOT_DATA, ROOT_EXTENDED, FRAMING_DATA, SET_PROPERTY, PDU_FLAGS
cdef int ROOT_AT, FRAMING_AT, DMP_AT, DRAFT_DMP_AT, SLOTS_AT, DRAFT_SLOTS_AT
cdef int PREVIEW, TERMINATED, CARRY_ON_WITHOUT_SYNC, LEVELS, SLOT_PRIORITIES

@cython.final
@cython.no_gc
cdef class Data:
    cdef readonly bytes cid, name, slots
    cdef readonly int priority, sync_address, sequence, options, start_code, slots_at, sequence_at
    cdef readonly object universe

cpdef bint is_stale(int sequence, int previous) noexcept
cpdef decode(bytes packet)
cdef long long _word(bytes packet, Py_ssize_t at) except -1
cdef long long _vector(bytes packet, Py_ssize_t layer_at) except -1
@cython.locals(data=Data, first_address=int, increment=int, count=int, end=int)
cdef Data _decode_data(bytes packet)
@cython.locals(data=Data, increment=int, count=int, end=int)
cdef Data _decode_draft(bytes packet)
cdef int _check_header(bytes packet, int dmp_at, bint has_usual_addresses, int priority) except -1
@cython.locals(root_end=int, framing_end=int, dmp_end=int)
cdef int _layers_end(bytes packet, int dmp_at) except? -1
