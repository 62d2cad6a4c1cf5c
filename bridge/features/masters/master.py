"""One master. From the top, it has: an override, a timed level, a desk's level, and its own."""

import copy
import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from universes.playback.stack import Stack

FULL = 100.0


class Ramp(NamedTuple):
    """A fade that may have begun already."""

    start: float
    percent: float
    began: float
    seconds: float

    @property
    def ends(self) -> float:
        return self.began + self.seconds

    def at(self, now: float) -> float:
        if now >= self.ends:
            return self.percent
        return float(np.interp(now, [self.began, self.ends], [self.start, self.percent]))


class Master:
    """Its levels are percentages. It reads no clock."""

    def __init__(self, own: float = FULL) -> None:
        self.override: float | None = None
        self.own = Stack(own)
        self._desk: float | None = None  # as it was last sent
        self.has_desk = False  # whether that one is live, or is held
        self._awaits_move = False  # of the desk, whose level counts again only then
        self._ramp: Ramp | None = None  # by which the schedule reaches its own level
        self.percent = own  # as it last went to the buses
        self._times, self._percents = [-math.inf], [own]  # of its fade's corners

    def twin(self) -> "Master":
        twin = copy.copy(self)
        twin.own = copy.copy(self.own)
        return twin

    @property
    def follows_desk(self) -> bool:
        is_outranked = self.override is not None or self.own.passing or self._awaits_move
        return self.has_desk and not is_outranked

    def _wanted(self) -> float:
        if self.override is not None:
            return self.override
        return self._desk if self._desk is not None and self.follows_desk else self.own.top

    def advance(self, now: float) -> None:
        self.percent = self._percent_at(now)

    @property
    def fade_ends(self) -> float:
        return self._times[-1]

    @property
    def _target(self) -> float:
        return self._percents[-1]

    def _percent_at(self, now: float) -> float:
        if now >= self.fade_ends:
            return self._target
        return float(np.interp(now, self._times, self._percents))

    def _fade(self, seconds: float, now: float, delay: float = 0) -> None:
        """To whatever is now wanted. A fade that is already heading there goes on."""
        if self._wanted() != self._target:
            self._start_fade(seconds, now, delay)

    def _start_fade(self, seconds: float, now: float, delay: float = 0) -> None:
        ramp = self._ramp if self._shows_lasting else None
        self._catch_up(ramp or Ramp(FULL, self._wanted(), now, 0), seconds, now, delay)

    def _fade_within(self, percent: float, seconds: float, now: float) -> None:
        """A shorter fade overtakes a longer one to the same level."""
        if percent == self._target == self._wanted() and now + seconds < self.fade_ends:
            self._start_fade(seconds, now)
        self._fade(seconds, now)

    def set(self, percent: float, holder: Hashable, seconds: float, now: float) -> None:
        self.own.set(percent, holder)
        if holder is None:
            self._awaits_move, self._ramp = self._desk is not None, None
        self._fade_within(percent, seconds, now)

    def follow(self, ramp: Ramp, holder: Hashable, catch_up_seconds: float, now: float) -> None:
        """By the clock. A lasting level goes beneath the timed ones and the desk's."""
        self.own.set(ramp.percent, holder, goes_beneath=True)
        if holder is None:
            self._ramp = ramp
        if self._shows_lasting or (holder is not None and self.override is None):
            self._catch_up(ramp, catch_up_seconds, now)

    @property
    def _shows_lasting(self) -> bool:
        return self.override is None and not (self.follows_desk or self.own.passing)

    def lasting_at(self, now: float) -> float:
        """How far its own level has come, even while it is not seen."""
        if self._shows_lasting:
            return self._percent_at(now)
        return self._ramp.at(now) if self._ramp else self.own.lasting

    def _catch_up(self, ramp: Ramp, seconds: float, now: float, delay: float = 0) -> None:
        joins_at = now + delay + seconds
        self._percents = [self._percent_at(now), ramp.at(joins_at), ramp.percent]
        self._times = [now + delay, joins_at, max(joins_at, ramp.ends)]

    def take_from_desk(self, percent: float, seconds: float, now: float) -> None:
        self.override = percent
        self.own.set(percent)
        self._ramp = None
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
        self._desk, self.has_desk = percent, True
        self._fade(seconds, now)

    def leave_desk(self, seconds: float, rise_delay: float, now: float) -> None:
        self.has_desk = False
        self._fade(seconds, now, rise_delay if self._wanted() > self._target else 0)
