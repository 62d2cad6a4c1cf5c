"""One master. From the top, it has: a timed level, an override, a desk's level, and its own."""

import math
from collections.abc import Hashable

from universes.playback.stack import Stack

FULL = 100.0


class Master:
    """Its levels are percentages. It reads no clock."""

    def __init__(self, own: float = FULL) -> None:
        self.own = Stack(own)
        self.desk: float | None = None
        self.is_overridden = False
        self.percent = own  # as it last went to the buses
        self._start = self._target = own
        self._fade_starts = self.fade_ends = -math.inf

    def _wanted(self) -> float:
        if self.desk is None or self.is_overridden or self.own.passing:
            return self.own.top
        return self.desk

    def advance(self, now: float) -> None:
        self.percent = self._percent_at(now)

    def _percent_at(self, now: float) -> float:
        if now >= self.fade_ends:
            return self._target
        done = max(now - self._fade_starts, 0) / (self.fade_ends - self._fade_starts)
        return self._start + (self._target - self._start) * done

    def _fade(self, seconds: float, now: float, delay: float = 0) -> None:
        """To ask again for the same level does not slow its fade."""
        if self._wanted() != self._target or now + delay + seconds < self.fade_ends:
            self._start, self._target = self._percent_at(now), self._wanted()
            self._fade_starts, self.fade_ends = now + delay, now + delay + seconds

    def set(self, percent: float, holder: Hashable, seconds: float, now: float) -> None:
        """With no holder, it stands until a desk next moves the master."""
        self.own.set(percent, holder)
        self.desk = None if holder is None else self.desk
        self._fade(seconds, now)

    def let_go(self, holder: Hashable, seconds: float, now: float) -> None:
        if holder in self.own.passing:
            self.own.let_go(holder)
            self._fade(seconds, now)

    def follow_desk(self, percent: float, now: float) -> None:
        was_following, self.desk = self.desk is not None, percent
        if self.is_overridden or self.own.passing:
            return
        if was_following:
            self._target = percent  # a fade back to the desk goes on
        else:
            self._fade(0, now)

    def leave_desk(self, seconds: float, rise_delay: float, now: float) -> None:
        if self.desk is not None:
            self.desk = None
            if self._wanted() != self._target:
                self._fade(seconds, now, rise_delay if self._wanted() > self._target else 0)

    def release(self, desk: float | None, now: float) -> None:
        if self.is_overridden:
            self.is_overridden, self.desk = False, desk
            if self._wanted() != self._target:
                self._fade(0, now)
