"""How slow work in Python makes way for the frames, which need the same interpreter."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

# How long a thread may keep the interpreter while another waits. A frame waits that long at each of
# its system calls, but with a short turn all the time, threads keep interrupting each other.
USUAL_TURN, SHORT_TURN = sys.getswitchinterval(), 0.0001
SHORTEST_SLEEP = 1e-6

_long_works: list[None] = []  # one entry for each that is going on, whatever its thread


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


def let_frames_pass() -> None:
    """Between the steps of a long loop."""
    time.sleep(SHORTEST_SLEEP)
