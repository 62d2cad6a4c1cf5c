"""How the threads that carry frames are scheduled."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from itertools import count

BUSES_A_CORE = 8  # and then the next core's turn
# Below the kernel's interrupt threads, which are at 50. The engine and the buses take turns at it.
FRAME_PRIORITY = 10
GREEDY_SHARE, MODEST_SHARE = 0.6, 0.3  # of a core
REVIEW_SECONDS = 0.1
# How long a busy thread keeps the GIL while another waits. The one that waits wakes that often.
TURN_SECONDS = 0.001
# For work with numpy, which lets go of the GIL for instants. The wait then starts anew each time,
# and with a longer turn it may never end. A real-time thread must not wake at this rate.
SHORT_TURN_SECONDS = 0.0001

_settled = count()


def settle_bus_thread(sleeps_while_writing: bool) -> None:
    """Buses that wake together take less CPU on one core. One that is clocked by hand roams."""
    with suppress(AttributeError, OSError):
        if sleeps_while_writing:
            cores = sorted(os.sched_getaffinity(0), reverse=True)
            os.sched_setaffinity(0, {cores[next(_settled) // BUSES_A_CORE % len(cores)]})
        # Once woken it must not preempt a thread with more buses to wake.
        if os.sched_getscheduler(0) == os.SCHED_OTHER:
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))


def set_urgent(is_urgent: bool, thread: int = 0) -> None:
    """Give a thread real-time priority, or take it away. By default it is this one."""
    # With the flag, the threads that this one starts are ordinary ones.
    policy = (os.SCHED_FIFO if is_urgent else os.SCHED_OTHER) | os.SCHED_RESET_ON_FORK
    os.sched_setscheduler(thread, policy, os.sched_param(FRAME_PRIORITY if is_urgent else 0))


class Urgency:
    """Whether the thread that makes this is to have real-time priority, where the system allows it.

    A thread that takes most of a core, as under a flood, goes without until it is modest again.
    """

    def __init__(self) -> None:
        self._is_allowed = False
        with suppress(AttributeError, OSError):
            self._cpu_clock = time.pthread_getcpuclockid(threading.get_ident())
            self._since, self._used = time.monotonic(), time.clock_gettime(self._cpu_clock)
            usual = os.sched_getscheduler(0)
            if usual in (os.SCHED_OTHER, os.SCHED_BATCH):  # any other was the owner's choice
                set_urgent(True)
                os.sched_setscheduler(0, usual | os.SCHED_RESET_ON_FORK, os.sched_param(0))
                self._is_allowed = True
        self.is_urgent = self._is_allowed

    def review(self) -> bool:
        """Return whether `is_urgent` has changed. Another thread may ask, while this one lives."""
        now, was_urgent = time.monotonic(), self.is_urgent
        if self._is_allowed and now >= self._since + REVIEW_SECONDS:
            used = time.clock_gettime(self._cpu_clock)
            share = (used - self._used) / (now - self._since)
            self._since, self._used = now, used
            self.is_urgent = share <= GREEDY_SHARE if was_urgent else share < MODEST_SHARE
        return self.is_urgent != was_urgent


class EngineScheduling:
    """The engine's thread needs the GIL, and so shares it with any slow work in this process."""

    def __init__(self, on_change: Callable[[bool], None]) -> None:
        """`on_change` is told whether that thread now has real-time priority."""
        self._on_change, self._lock = on_change, threading.Lock()
        self._urgency: Urgency | None = None
        self._thread, self._slow_works, self._is_urgent = 0, 0, False

    def begin(self) -> None:
        """For the engine's thread, as is `review`."""
        self._thread, self._urgency = threading.get_native_id(), Urgency()
        self._apply()

    def review(self) -> None:
        if self._urgency and self._urgency.review():
            self._apply()

    def slow_work(self) -> AbstractContextManager[None]:
        """For any other thread. Meanwhile turns are short, and the engine is not real-time."""
        return self._counting(1)

    def pause(self) -> AbstractContextManager[None]:
        """Within slow work, while it only waits."""
        return self._counting(-1)

    @contextmanager
    def _counting(self, works: int) -> Iterator[None]:
        self._apply(works)
        try:
            yield
        finally:
            self._apply(-works)

    def _apply(self, more_works: int = 0) -> None:
        with self._lock:
            self._slow_works += more_works
            is_busy = self._slow_works > 0
            is_urgent = bool(self._urgency and self._urgency.is_urgent) and not is_busy
            if is_urgent != self._is_urgent:
                self._is_urgent = is_urgent
                self._on_change(is_urgent)
                with suppress(OSError):
                    set_urgent(is_urgent, self._thread)
            sys.setswitchinterval(SHORT_TURN_SECONDS if is_busy else TURN_SECONDS)
