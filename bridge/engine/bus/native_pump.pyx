"""A pump whose bus thread neither holds nor needs the GIL while it carries frames.

Only then does the thread have real-time priority. A thread that waits for the GIL keeps waking, so
dozens of real-time ones would starve the very thread that they wait for.
"""

import os

from posix.time cimport CLOCK_MONOTONIC, timespec

from bridge.engine import scheduling

from bridge.engine.bus.pump cimport Pump
from bridge.patch.renderer cimport Renderer
from drivers.buses cimport kernel
from drivers.updater cimport Updater

cdef int FRAME_PRIORITY = scheduling.FRAME_PRIORITY
cdef int RESET_ON_FORK = os.SCHED_RESET_ON_FORK  # once it is set, only root may leave it out


cdef void schedule(int policy, int priority) noexcept nogil:
    cdef sched_param parameters
    parameters.sched_priority = priority
    sched_setscheduler(0, policy, &parameters)


cdef class NativePump(Pump):
    def __cinit__(self):
        pthread_mutex_init(&self._mutex, NULL)
        # A condition variable would cost the woken thread one more system call.
        sem_init(&self._rings, False, 0)

    def __dealloc__(self):
        sem_destroy(&self._rings)
        pthread_mutex_destroy(&self._mutex)

    def write(self, Renderer renderer not None, Updater updater not None):
        with nogil:
            self._write(renderer, updater)

    def carry(
        self, Renderer renderer not None, Updater updater not None, double until, bint is_urgent
    ):
        cdef int usual = sched_getscheduler(0)
        with nogil:
            if is_urgent:
                schedule(SCHED_FIFO | RESET_ON_FORK, FRAME_PRIORITY)
            try:
                self._carry(renderer, updater, until)
            finally:
                if is_urgent:
                    schedule(usual, 0)

    cdef int lock(self) except -1 nogil:
        if pthread_mutex_trylock(&self._mutex):
            with nogil:  # for a caller that has the GIL, since the lock's holder may need it
                pthread_mutex_lock(&self._mutex)
        return 0

    cdef int unlock(self) except -1 nogil:
        return pthread_mutex_unlock(&self._mutex)

    cdef int wake(self) except -1 nogil:
        cdef int unheard
        sem_getvalue(&self._rings, &unheard)
        if unheard < 1:
            sem_post(&self._rings)
        return 0

    cdef int wait(self, double until) except -1 nogil:
        cdef timespec deadline
        deadline.tv_sec = <long long> until
        deadline.tv_nsec = <long> ((until - deadline.tv_sec) * 1e9)
        self.unlock()
        sem_clockwait(&self._rings, CLOCK_MONOTONIC, &deadline)
        return self.lock()

    cdef double now(self) except -1 nogil:
        return kernel.now()
