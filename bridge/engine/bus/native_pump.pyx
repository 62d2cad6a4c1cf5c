"""A pump whose bus thread neither holds nor needs the GIL while it carries frames."""

from posix.time cimport CLOCK_MONOTONIC, timespec

from bridge.engine.bus.pump cimport Pump
from bridge.patch.renderer cimport Renderer
from drivers.buses cimport kernel
from drivers.updater cimport Updater


cdef class NativePump(Pump):
    def __cinit__(self):
        cdef pthread_condattr_t attributes
        pthread_mutex_init(&self._mutex, NULL)
        pthread_condattr_init(&attributes)
        pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC)
        pthread_cond_init(&self._condition, &attributes)
        pthread_condattr_destroy(&attributes)

    def __dealloc__(self):
        pthread_cond_destroy(&self._condition)
        pthread_mutex_destroy(&self._mutex)

    def write(self, Renderer renderer not None, Updater updater not None):
        with nogil:
            self._write(renderer, updater)

    def carry(self, Renderer renderer not None, Updater updater not None, double until):
        with nogil:
            self._carry(renderer, updater, until)

    cdef int lock(self) except -1 nogil:
        if pthread_mutex_trylock(&self._mutex):
            with nogil:  # for a caller that has the GIL, since the lock's holder may need it
                pthread_mutex_lock(&self._mutex)
        return 0

    cdef int unlock(self) except -1 nogil:
        return pthread_mutex_unlock(&self._mutex)

    cdef int wake(self) except -1 nogil:
        return pthread_cond_signal(&self._condition)

    cdef int wait(self, double until) except -1 nogil:
        cdef timespec deadline
        deadline.tv_sec = <long long> until
        deadline.tv_nsec = <long> ((until - deadline.tv_sec) * 1e9)
        return pthread_cond_timedwait(&self._condition, &self._mutex, &deadline)

    cdef double now(self) except -1 nogil:
        return kernel.now()
