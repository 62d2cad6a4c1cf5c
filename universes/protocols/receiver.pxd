cdef class Receiver:
    cdef public object hub, problems, hints
    cdef object _packets
    cdef public dict _routes

    cpdef receive(self, bytes data, str sender, double now)
    cpdef list patched(self, number, str sender, source, bytes name, bytes levels, double now)
    cpdef handle(self, bytes data, str sender, double now)
