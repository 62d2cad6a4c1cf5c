"""Recalls what the schedule says, unless someone has chosen another look since."""

import math
import time
from collections.abc import Callable
from datetime import timedelta
from typing import NamedTuple

from bridge.events.clock import EARLIEST, JUMP_SECONDS
from bridge.rig.schedule import Due, Schedule, local_time
from universes.merging.recall import FADE_SECONDS, Recall

JUST_NOW = timedelta(seconds=10)


class Choice(NamedTuple):
    look: str | None
    by_hand_at: float | None  # by the clock as it then was


def wall_clock() -> float:
    time.tzset()  # the owner may have set the time zone since the start
    return time.time()


class Timekeeper:
    """For the engine's thread."""

    def __init__(self, recall: Recall, clock: Callable[[], float] = wall_clock) -> None:
        self.next_look = math.inf  # when `look` is wanted again
        self.start_with: Choice | None = None  # from the last run
        self._recall, self._clock, self._schedule = recall, clock, Schedule()
        self._by_hand_at: float | None = None
        self._seen: Due | None = None  # the latest entry, at the last look
        self._seen_at, self._has_started = -math.inf, False
        recall.on_lasting_by_hand = self._note_hand

    @property
    def choice(self) -> Choice:
        return Choice(self._recall.lasting, self._by_hand_at)

    def _note_hand(self) -> None:
        self._by_hand_at = self._clock()

    def configure(self, schedule: Schedule, now: float) -> None:
        before, self._schedule = self._schedule, schedule
        if not self._has_started:
            self._start(now)
        elif self._recall.has_lost_lasting:
            self._by_hand_at = None
            self._follow_edit(now)
        elif schedule.entries != before.entries:
            self._follow_edit(now)
        self.look(now)

    def _follow_edit(self, now: float) -> None:
        """It brings the look that is due, but sets off no show that plays once."""
        if (wall := self._clock()) > EARLIEST:
            local = local_time(wall)
            self._seen, lasting = self._schedule.latest(local), self._schedule.latest_lasting(local)
            if lasting and lasting.look != self._recall.lasting:
                self._apply(lasting, FADE_SECONDS)
                self._recall.tick(now)

    def _start(self, now: float) -> None:
        """With no fade, so that the power-on look is not seen first."""
        self._has_started, kept = True, self.start_with
        lasting = [name for name in self._recall.looks if not self._recall.plays_once(name)]
        if kept and kept.look in (None, *lasting):
            self._recall.choose(kept.look, 0)
            self._by_hand_at = kept.by_hand_at
        self._catch_up(self._clock(), 0)
        self._recall.tick(now)

    def look(self, now: float) -> None:
        """Each second, as nothing tells when the clock is set."""
        wall = self._clock()
        if self._catch_up(wall, FADE_SECONDS):
            self._recall.tick(now)
        self.next_look = now + 1.001 - wall % 1 if self._schedule.entries else math.inf

    def _catch_up(self, wall: float, seconds: float) -> bool:
        """Return whether another entry has become the latest."""
        went_back, self._seen_at = wall < self._seen_at - JUMP_SECONDS, wall
        local = local_time(max(wall, EARLIEST))
        seen, self._seen = self._seen, self._schedule.latest(local) if wall > EARLIEST else None
        if self._seen is None or self._seen == seen:
            return False
        # A hand's time may have come from a false clock, and must not hold the schedule up.
        is_on_time = seen is not None and local - self._seen.time < JUST_NOW
        if went_back or (is_on_time and self._is_by_hand_since(self._seen)):
            self._by_hand_at = None
        lasting = self._schedule.latest_lasting(local)
        was_applied = seen and lasting and lasting.time <= seen.time <= self._seen.time
        if lasting and not was_applied:
            self._apply(lasting, seconds)
        if self._seen.plays_once:
            self._apply(self._seen, seconds)
        return True

    def _is_by_hand_since(self, due: Due) -> bool:
        return self._by_hand_at is not None and local_time(self._by_hand_at) >= due.time

    def _apply(self, due: Due, seconds: float) -> None:
        if not self._is_by_hand_since(due):
            self._recall.choose(due.look, seconds)
            if not due.plays_once:
                self._by_hand_at = None
