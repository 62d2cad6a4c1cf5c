from posix.time cimport timespec

from bridge.engine.bus.pump cimport Pump

cdef extern from "<pthread.h>" nogil:
    ctypedef struct pthread_mutex_t:
        pass
    int pthread_mutex_init(pthread_mutex_t *, void *)
    int pthread_mutex_lock(pthread_mutex_t *)
    int pthread_mutex_trylock(pthread_mutex_t *)
    int pthread_mutex_unlock(pthread_mutex_t *)
    int pthread_mutex_destroy(pthread_mutex_t *)

cdef extern from "<semaphore.h>" nogil:
    ctypedef struct sem_t:
        pass
    int sem_init(sem_t *, int, unsigned int)
    int sem_getvalue(sem_t *, int *)
    int sem_post(sem_t *)
    int sem_clockwait(sem_t *, int, timespec *)
    int sem_destroy(sem_t *)

cdef extern from "<sched.h>" nogil:
    struct sched_param:
        int sched_priority
    int SCHED_FIFO
    int sched_getscheduler(int)
    int sched_setscheduler(int, int, sched_param *)

cdef class NativePump(Pump):
    cdef pthread_mutex_t _mutex
    cdef sem_t _rings

    cdef int lock(self) except -1 nogil
    cdef int unlock(self) except -1 nogil
    cdef int wake(self) except -1 nogil
    cdef int wait(self, double until) except -1 nogil
    cdef double now(self) except -1 nogil
