"""The time of day, and whether to believe it. A Pi knows none until the network sets it."""

import ctypes
import math
import sys
import time
from contextlib import suppress
from pathlib import Path

EARLIEST = 1_735_689_600  # 2025 began; no clock that says less can be right
JUMP_SECONDS = 2.0
TIME_ERROR = 5  # from adjtimex, while nothing keeps the clock
BATTERY_CLOCK = Path("/sys/class/rtc/rtc0/since_epoch")


def _uptime() -> float:
    """It goes on while the machine sleeps, and never jumps."""
    return time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))


class Clock:
    def __init__(self) -> None:
        self._started = _uptime()
        self.started_at = time.time()  # as the clock now has it
        self.is_set = False
        self.last_known = -math.inf  # the latest time that an earlier run has noted
        self.poll()

    def elapsed(self) -> float:
        return _uptime() - self._started

    def best_time(self) -> float:
        """The clock's, unless that is plainly wrong and an earlier run knew better."""
        time.tzset()  # the owner may have set the board's time zone since the start
        now = time.time()
        return now if now > EARLIEST else max(now, self.last_known + self.elapsed())

    def poll(self) -> bool:
        """Return whether it has been set since the last poll."""
        started_at = time.time() - self.elapsed()
        has_jumped = abs(started_at - self.started_at) > JUMP_SECONDS
        if has_jumped or (not self.is_set and _is_kept()):
            self.started_at, self.is_set = started_at, started_at > EARLIEST
            return True
        return False


def _is_kept() -> bool:
    """By the network, or by a clock with a battery that agrees with it."""
    if sys.platform != "linux":
        return True
    with suppress(OSError, ValueError):
        if abs(int(BATTERY_CLOCK.read_text()) - time.time()) < 60:
            return True
    return 0 <= int(ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(512))) < TIME_ERROR
