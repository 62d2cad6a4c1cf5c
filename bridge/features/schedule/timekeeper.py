"""Recalls what the schedule says, unless someone has chosen another look since."""

import math
import time
from collections.abc import Callable, Collection, Iterable
from datetime import timedelta

from bridge.events.clock import EARLIEST, JUMP_SECONDS
from bridge.features.schedule.section import Due, Schedule, local_time
from universes.playback.recall import FADE_SECONDS, Recall
from universes.playback.zones import Zone

JUST_NOW = timedelta(seconds=10)


def wall_clock() -> float:
    time.tzset()  # the owner may have set the time zone since the start
    return time.time()


class Timekeeper:
    """For the engine's thread."""

    def __init__(self, recall: Recall, clock: Callable[[], float] = wall_clock) -> None:
        self.next_poll_at = math.inf
        self._recall, self._clock, self._schedule = recall, clock, Schedule()
        self._seen: Due | None = None  # the latest entry, at the last poll
        self._seen_at, self._has_started = -math.inf, False

    def configure(self, schedule: Schedule, now: float) -> None:
        before, self._schedule = self._schedule, schedule
        if not self._has_started:
            self._has_started = True
            self._catch_up(self._clock(), 0)  # with no fade from the power-on look
            self._recall.tick(now)
        else:
            zones = self._recall.zones
            bereft = [name for name, zone in zones.items() if zone.has_lost_lasting]
            for name in bereft:
                zones[name].by_hand_at = None
            self._follow_edit(bereft if schedule.entries == before.entries else zones, now)
        self.poll(now)

    def _follow_edit(self, zones: Collection[str], now: float) -> None:
        """Recall the look that is now due. An edit never starts a show that plays once."""
        if zones and (wall := self._clock()) > EARLIEST:
            local = local_time(wall)
            self._seen, lasting = self._schedule.latest(local), self._schedule.latest_lasting(local)
            if lasting:
                others = [own for own in zones if self._recall.zones[own].lasting != lasting.look]
                self._apply(lasting, FADE_SECONDS, others)
                self._recall.tick(now)

    def poll(self, now: float) -> None:
        """Each second, as nothing tells when the clock is set."""
        wall = self._clock()
        if self._catch_up(wall, FADE_SECONDS):
            self._recall.tick(now)
        self.next_poll_at = now + 1.001 - wall % 1 if self._schedule.entries else math.inf

    def _catch_up(self, wall: float, seconds: float) -> bool:
        """Return whether another entry has become the latest."""
        went_back, self._seen_at = wall < self._seen_at - JUMP_SECONDS, wall
        local = local_time(max(wall, EARLIEST))
        seen, self._seen = self._seen, self._schedule.latest(local) if wall > EARLIEST else None
        if self._seen is None or self._seen == seen:
            return False
        # A recall by hand may have been timed by a wrong clock, and so seem to lie in the future.
        # It must not block an entry that falls due now, or one after the clock was set back.
        is_on_time = seen is not None and local - self._seen.time < JUST_NOW
        zones = self._recall.zones
        for zone in zones.values():
            if went_back or (is_on_time and _is_by_hand_since(zone, self._seen)):
                zone.by_hand_at = None
        lasting = self._schedule.latest_lasting(local)
        was_applied = seen and lasting and lasting.time <= seen.time <= self._seen.time
        if lasting and not was_applied:
            self._apply(lasting, seconds, zones)
        if self._seen.plays_once:
            self._apply(self._seen, seconds, zones)
        return True

    def _apply(self, due: Due, seconds: float, names: Iterable[str]) -> None:
        zones = self._recall.zones
        if names := [name for name in names if not _is_by_hand_since(zones[name], due)]:
            self._recall.choose(due.look, seconds, names)
            for name in () if due.plays_once else names:
                zones[name].by_hand_at = None


def _is_by_hand_since(zone: Zone, due: Due) -> bool:
    return zone.by_hand_at is not None and local_time(zone.by_hand_at) >= due.time
