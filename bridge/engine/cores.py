"""Where the threads that carry frames run, and how slow work makes way for them.

They take turns at one interpreter, so a second core adds nothing but wake-ups and cold caches.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

# How long a thread may keep the interpreter while another waits. A frame waits that long at each of
# its system calls, but with a short turn all the time, bus threads keep interrupting each other.
USUAL_TURN, SHORT_TURN = sys.getswitchinterval(), 0.0001
PROCESSOR_FIELD = 36  # in /proc/PID/stat, counted from the field after the name

_long_works: list[None] = []  # one entry for each that is going on, whatever its thread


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


@contextmanager
def making_way() -> Iterator[None]:
    """For long work beside a show, such as loading a rig."""
    _long_works.append(None)
    sys.setswitchinterval(SHORT_TURN)
    try:
        yield
    finally:
        _long_works.pop()
        sys.setswitchinterval(SHORT_TURN if _long_works else USUAL_TURN)
