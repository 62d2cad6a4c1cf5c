"""How the threads that carry frames are scheduled."""

import os
import time
from contextlib import suppress
from itertools import count

BUSES_A_CORE = 8  # and then the next core's turn
# Below the kernel's interrupt threads, which are at 50. The engine and the buses take turns at it.
FRAME_PRIORITY = 10
GREEDY_SHARE, MODEST_SHARE = 0.6, 0.3  # of a core
REVIEW_SECONDS = 0.1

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


class Urgency:
    """Real-time priority for the thread that makes this, where the system allows it.

    A thread that takes most of a core, as under a flood, goes without until it is modest again.
    """

    def __init__(self) -> None:
        self._since, self._used = time.monotonic(), time.thread_time()
        self._is_allowed = self.is_urgent = False
        with suppress(AttributeError, OSError):
            self._usual = os.sched_getscheduler(0)
            if self._usual in (os.SCHED_OTHER, os.SCHED_BATCH):  # any other was the owner's choice
                self._become(is_urgent=True)
                self._is_allowed = True

    def review(self) -> None:
        now = time.monotonic()
        if self._is_allowed and now >= self._since + REVIEW_SECONDS:
            used = time.thread_time()
            share = (used - self._used) / (now - self._since)
            self._since, self._used = now, used
            with suppress(OSError):
                if self.is_urgent and share > GREEDY_SHARE:
                    self._become(is_urgent=False)
                elif not self.is_urgent and share < MODEST_SHARE:
                    self._become(is_urgent=True)

    def _become(self, is_urgent: bool) -> None:
        # With the flag, the threads that this one starts are ordinary ones.
        policy = (os.SCHED_FIFO if is_urgent else self._usual) | os.SCHED_RESET_ON_FORK
        os.sched_setscheduler(0, policy, os.sched_param(FRAME_PRIORITY if is_urgent else 0))
        self.is_urgent = is_urgent
