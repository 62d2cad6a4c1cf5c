"""Where the threads that carry frames run.

They take turns at one interpreter, so a second core adds nothing but wake-ups and cold caches.
"""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

PROCESSOR_FIELD = 36  # in /proc/PID/stat, counted from the field after the name


@cache
def _cores() -> tuple[set[int], set[int]]:
    """The frames' core and all that are allowed. An administrator's own choice stands."""
    allowed = os.sched_getaffinity(0)
    if len(allowed) != os.cpu_count():
        return allowed, allowed
    fields = Path("/proc/thread-self/stat").read_text().rpartition(")")[2].split()
    return {int(fields[PROCESSOR_FIELD])}, allowed


def choose() -> None:
    """Call before any thread settles, so that all agree."""
    with suppress(AttributeError, OSError):
        _cores()


def settle_network_thread() -> None:
    with suppress(AttributeError, OSError):
        os.sched_setaffinity(0, _cores()[0])


def settle_bus_thread(sleeps_while_writing: bool) -> None:
    """A bus that is clocked by hand would take the core from the others, so it roams."""
    with suppress(AttributeError, OSError):
        frames, allowed = _cores()
        os.sched_setaffinity(0, frames if sleeps_while_writing else allowed)
        # Once woken it must not preempt its waker, which still has the interpreter.
        if os.sched_getscheduler(0) == os.SCHED_OTHER:
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
