from posix.time cimport timespec

from bridge.engine.bus.pump cimport Pump

cdef extern from "<pthread.h>" nogil:
    ctypedef struct pthread_mutex_t:
        pass
    ctypedef struct pthread_cond_t:
        pass
    ctypedef struct pthread_condattr_t:
        pass
    int pthread_mutex_init(pthread_mutex_t *, void *)
    int pthread_mutex_lock(pthread_mutex_t *)
    int pthread_mutex_trylock(pthread_mutex_t *)
    int pthread_mutex_unlock(pthread_mutex_t *)
    int pthread_mutex_destroy(pthread_mutex_t *)
    int pthread_condattr_init(pthread_condattr_t *)
    int pthread_condattr_setclock(pthread_condattr_t *, int)
    int pthread_condattr_destroy(pthread_condattr_t *)
    int pthread_cond_init(pthread_cond_t *, pthread_condattr_t *)
    int pthread_cond_signal(pthread_cond_t *)
    int pthread_cond_timedwait(pthread_cond_t *, pthread_mutex_t *, timespec *)
    int pthread_cond_destroy(pthread_cond_t *)

cdef class NativePump(Pump):
    cdef pthread_mutex_t _mutex
    cdef pthread_cond_t _condition

    cdef int lock(self) except -1 nogil
    cdef int unlock(self) except -1 nogil
    cdef int wake(self) except -1 nogil
    cdef int wait(self, double until) except -1 nogil
    cdef double now(self) except -1 nogil
