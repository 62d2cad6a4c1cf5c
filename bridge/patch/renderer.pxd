cimport cython

from bridge.patch.responses cimport Responses
from bridge.patch.shutter cimport Shutters
from drivers.state cimport WantedState
from hotpath.runs cimport Places, look_up

cdef int NO_TABLE, FULL, OFFSETS_AT, MIXED_FROM, TAKES, COOL
cdef double NEVER

@cython.final
cdef class Renderer:
    cdef readonly object patch
    cdef readonly double next_flash
    cdef readonly Shutters shutters
    cdef Responses _responses
    cdef Places _outputs, _output_slots
    cdef int[::1] _run_ends, _mixing_slots
    cdef int[::1] _master_slots, _shutter_of, _register_slots, _zone_of, _register_zones, _moving_registers
    cdef readonly double[::1] dimmings
    cdef double _dimming
    cdef WantedState _tables
    cdef int[::1] _table_starts
    cdef double[::1] _tabled_masters, _tabled_dimmings
    cdef unsigned char[::1] _tabled_lit
    cdef const unsigned char[::1] _slots, _rest_levels
    cdef bint _is_fine, _has_budget

    @cython.locals(
        response=int, at=int, first=int, end=int, master=double, light=double, is_lit=bint
    )
    cdef int apply(self, const unsigned char[::1] slots, bint is_gliding, WantedState wanted, double now) except -1 nogil
    @cython.locals(at=Py_ssize_t, register=int, slot=int, zone=int, level=int)
    cdef int _ask_of_registers(self, WantedState wanted) except -1 nogil
    @cython.locals(level=int, light=double)
    cdef int _renew_table(self, int response, double master, bint is_lit) except -1 nogil
    cdef int _look_up(self, int table, int first, int count, WantedState wanted) except -1 nogil
    @cython.locals(slot=int)
    cdef double _master(self, int response) except -1 nogil
    @cython.locals(shutter=int)
    cdef bint _is_lit(self, int response) except -1 nogil
    @cython.locals(light=double, common=double, least=int, colour=int, coolness=double)
    cdef inline double _light(self, int response, int at) except -1 nogil
    cdef inline int _level(self, int response, int slot) except -1 nogil
    cdef inline int _ask(self, int response, int output, double light, bint is_lit, WantedState wanted) except -1 nogil
