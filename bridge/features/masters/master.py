"""One master. From the top, it has: an override, a timed level, a desk's level, and its own."""

import copy
import math
from collections.abc import Hashable

from universes.playback.stack import Stack

FULL = 100.0


class Master:
    """Its levels are percentages. It reads no clock."""

    def __init__(self, own: float = FULL) -> None:
        self.override: float | None = None
        self.own = Stack(own)
        self._desk: float | None = None  # as it was last sent
        self._has_desk = False  # whether that one is live, or is held
        self._awaits_move = False  # of the desk, whose level counts again only then
        self.percent = own  # as it last went to the buses
        self._start = self._target = own
        self._fade_starts = self.fade_ends = -math.inf

    def twin(self) -> "Master":
        twin = copy.copy(self)
        twin.own = copy.copy(self.own)
        return twin

    @property
    def follows_desk(self) -> bool:
        is_outranked = self.override is not None or self.own.passing or self._awaits_move
        return self._has_desk and not is_outranked

    def _wanted(self) -> float:
        if self.override is not None:
            return self.override
        return self._desk if self._desk is not None and self.follows_desk else self.own.top

    def advance(self, now: float) -> None:
        self.percent = self._percent_at(now)

    def _percent_at(self, now: float) -> float:
        if now >= self.fade_ends:
            return self._target
        done = max(now - self._fade_starts, 0) / (self.fade_ends - self._fade_starts)
        return self._start + (self._target - self._start) * done

    def _fade(self, seconds: float, now: float, delay: float = 0) -> None:
        """To whatever is now wanted. A fade that is already heading there goes on."""
        if self._wanted() != self._target:
            self._start, self._target = self._percent_at(now), self._wanted()
            self._fade_starts, self.fade_ends = now + delay, now + delay + seconds

    def _fade_within(self, percent: float, seconds: float, now: float) -> None:
        """A shorter fade overtakes a longer one to the same level."""
        if percent == self._target == self._wanted() and now + seconds < self.fade_ends:
            self._start, self._fade_starts = self._percent_at(now), now
            self.fade_ends = now + seconds
        self._fade(seconds, now)

    def set(self, percent: float, holder: Hashable, seconds: float, now: float) -> None:
        self.own.set(percent, holder)
        if holder is None:
            self._awaits_move = self._desk is not None
        self._fade_within(percent, seconds, now)

    def take_from_desk(self, percent: float, seconds: float, now: float) -> None:
        self.override = percent
        self.own.set(percent)
        self._fade_within(percent, seconds, now)

    def let_go(self, holder: Hashable, seconds: float, now: float) -> None:
        self.own.let_go(holder)
        self._fade(seconds, now)

    def release(self, now: float) -> None:
        if self.override is not None:
            self.override, self._awaits_move = None, False
            self._fade(0, now)

    def hear_desk(self, percent: float, smoothing_seconds: float, now: float) -> None:
        seconds = smoothing_seconds if self.follows_desk else 0
        self._awaits_move = self._awaits_move and percent == self._desk
        self._desk, self._has_desk = percent, True
        self._fade(seconds, now)

    def leave_desk(self, seconds: float, rise_delay: float, now: float) -> None:
        self._has_desk = False
        self._fade(seconds, now, rise_delay if self._wanted() > self._target else 0)
