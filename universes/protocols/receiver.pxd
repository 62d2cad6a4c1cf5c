cimport cython

from universes.merging.news cimport News
from universes.protocols.lanes cimport Datagram, Lane, Lanes

cdef class Receiver:
    cdef readonly long long packets
    cdef Lanes _lanes
    cdef News _news
    cdef public object hub, problems, hints
    cdef public dict _routes

    @cython.locals(lane=Lane)
    cdef int take(self, Datagram datagram) except -1
    cpdef list patched(self, number, str sender, source, bytes name, bytes levels, double now)
    cpdef handle(self, Datagram datagram)
