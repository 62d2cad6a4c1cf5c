"""Recalls what the schedule says, unless someone has chosen another look since."""

import math
import time
from collections.abc import Callable
from datetime import datetime, timedelta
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
        elif schedule.entries != before.entries and (wall := self._clock()) > EARLIEST:
            # An edit brings the look that is due, but sets off no show that plays once.
            local = local_time(wall)
            self._seen, lasting = schedule.latest(local), schedule.latest_lasting(local)
            if lasting and lasting.look != self._recall.lasting:
                self._apply(lasting, local, FADE_SECONDS)
        self.look(now)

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
        if self._schedule.entries and wall < self._seen_at - JUMP_SECONDS:
            self._by_hand_at = None  # that time was false
        self._seen_at, local = wall, local_time(max(wall, EARLIEST))
        seen, self._seen = self._seen, self._schedule.latest(local) if wall > EARLIEST else None
        if self._seen is None or self._seen == seen:
            return False
        lasting = self._schedule.latest_lasting(local)
        was_applied = seen and lasting and lasting.time <= seen.time <= self._seen.time
        if lasting and not was_applied:
            self._apply(lasting, local, seconds)
        if self._seen.plays_once:
            self._apply(self._seen, local, seconds)
        return True

    def _apply(self, due: Due, local: datetime, seconds: float) -> None:
        by_hand = self._by_hand_at
        if by_hand is None or local_time(by_hand) < due.time or local - due.time < JUST_NOW:
            self._recall.choose(due.look, seconds)
            self._by_hand_at = by_hand if due.plays_once else None
