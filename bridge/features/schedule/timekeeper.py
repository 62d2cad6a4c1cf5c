"""Keeps to one rule: what shows follows from the clock and the last change by hand."""

import math
import time
from collections import defaultdict
from collections.abc import Mapping
from enum import Enum, auto

from bridge.engine.engine import Engine
from bridge.events.clock import EARLIEST, JUMP_SECONDS
from bridge.features.looks.service import new_look_names, recall_of
from bridge.features.masters.master import FULL, Ramp
from bridge.features.masters.service import MasterService
from bridge.features.overrides.service import Blackout
from bridge.features.schedule.agenda import Agenda
from bridge.features.schedule.entries import Claim, Due, Schedule, Setting
from bridge.features.schedule.hands import Hands
from bridge.features.schedule.performer import Performer, caller_for
from bridge.features.zones.formers import former_zones
from bridge.rig.change import Change
from universes.playback.recall import FADE_SECONDS
from universes.playback.zones import ONCE
from universes.spec import REST

POLL_SECONDS = 1.0  # as nothing tells when the clock is set
ON_TIME_SECONDS = 1.0
SMALLEST_STEP = 0.005  # seconds, of the clock, that shows follow
# How far ahead of the clock a change by hand may lie, and still have been timed rightly. A Pi
# boots with the time at which it last saved its clock.
SLACK_IF_SET, SLACK_IF_UNSET = 120.0, 24 * 3600.0


class Occasion(Enum):
    START = auto()
    EDIT = auto()
    TIME = auto()  # has passed, or the clock has jumped


class Timekeeper:
    """For the engine's thread. A `moment` is a time of day, and `now` is the engine's time."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._recall = engine, recall_of(engine)
        self.hands = Hands(engine)
        self.agenda: Agenda | None = None
        self._in_force: dict[Claim, Due] = {}
        self._scheduled: set[Setting] = set()  # of those claims
        self._watched: list[Setting] = []  # at each tick, for changes by hand
        self._done: dict[Claim, tuple[float, object] | None] = {}  # its time and its value
        self._clock_offset, self._clock_state = 0.0, (False, time.tzname, time.timezone)
        self._next_poll_at = math.inf

    def agenda_for(self, schedule: Schedule) -> Agenda | None:
        """For any thread. A change of mode or address brings the same schedule."""
        if self.agenda and self.agenda.schedule is schedule:
            return self.agenda
        moment = self._engine.history.clock.best_time()
        return Agenda(schedule, moment) if schedule.entries else None

    def configure(self, agenda: Agenda | None, change: Change, now: float) -> None:
        was, self.agenda = self.agenda, agenda
        self._follow_names(change)
        occasion = Occasion.TIME if agenda is was else Occasion.EDIT
        has_jumped = self._read_clock() and was is not None
        self._catch_up(Occasion.START if change.is_start else occasion, has_jumped, now)
        masters = self._engine.service(MasterService).masters
        self._watched = [Setting("blackout"), *(Setting("master", zone) for zone in masters)]
        modes = (setting for setting in self._scheduled if setting.action == "mode")
        self.hands.notice([*self._watched, *modes], self._in_force, change.new)

    def _follow_names(self, change: Change) -> None:
        formers, names = former_zones(change), new_look_names(change)
        heirs = defaultdict[Setting, list[Setting]](list)
        for name, former in formers.items():
            for action in ("look",) if former == REST else ("look", "master"):
                heirs[Setting(action, former)].append(Setting(action, name))
        done, self._done = self._done, {}
        for (setting, holder), was in done.items():
            if was and setting.action == "look":
                was = was[0], names.get(str(was[1]))
            self._done |= {Claim(own, holder): was for own in (setting, *heirs.get(setting, ()))}
        self.hands.follow(heirs)
        for name, zone in self._recall.zones.items():
            if zone.has_lost_lasting:
                zone.by_hand_at, self._done[Claim(Setting("look", name))] = None, None

    def tick(self, now: float) -> float:
        """Return when to call again."""
        self.hands.notice(self._watched, self._in_force, self._engine.rig)
        if self.agenda is None:
            return math.inf
        if now >= self._next_poll_at:
            has_jumped = self._read_clock()
            if has_jumped or now + self._clock_offset >= self.agenda.changes_at:
                self._catch_up(Occasion.TIME, has_jumped, now)
                self._engine.hub.stir()
            self._plan_poll(now)
        return min(self._next_poll_at, self.hands.keep(self._scheduled, now))

    def _plan_poll(self, now: float) -> None:
        changes_at = self.agenda.changes_at if self.agenda else math.inf
        self._next_poll_at = min(now + POLL_SECONDS, changes_at - self._clock_offset + 1e-4)

    def _read_clock(self) -> bool:
        """Return whether it has jumped, has been set, or has another time zone."""
        clock = self._engine.history.clock
        # If the thread is held up between two readings, their difference is too small.
        offset = max(clock.best_time() - time.monotonic() for _ in range(2))
        state = self._engine.history.is_clock_set(), time.tzname, time.timezone
        step = offset - self._clock_offset
        has_jumped = abs(step) > JUMP_SECONDS or state != self._clock_state
        if has_jumped or abs(step) > SMALLEST_STEP:
            self._clock_offset, self._clock_state = offset, state
            if not has_jumped:
                self._recall.shift(-step, time.monotonic())
        return has_jumped

    def _catch_up(self, occasion: Occasion, has_jumped: bool, now: float) -> None:
        moment = now + self._clock_offset
        if self.agenda and has_jumped:
            # What lasts, and a show that plays once, now has another place. A timed entry runs on.
            self._done = {
                own: was for own, was in self._done.items() if own.holder not in (None, ONCE)
            }
            self.agenda = Agenda(self.agenda.schedule, moment)
        elif self.agenda:
            self.agenda.advance(moment)
        was_in_force = self._in_force
        self._in_force = self.agenda.in_force(self._recall.zones) if self.agenda else {}
        self._scheduled = {claim.setting for claim in self._in_force}
        self._let_go(was_in_force, now)
        if occasion is Occasion.EDIT:
            self._undo_removed(was_in_force, now)
        if self.agenda:
            performer = Performer(self._engine, self.agenda, self.hands, self._clock_offset, now)
            is_steady = occasion is Occasion.TIME and not has_jumped
            on_time_from = moment - ON_TIME_SECONDS if is_steady else math.inf
            seconds = 0 if occasion is Occasion.START else FADE_SECONDS
            for due, claims in self._news(occasion, on_time_from, moment).items():
                performer.perform(due, claims, None if due.time > on_time_from else seconds)
        self._done = {claim: _mark(claim, due) for claim, due in self._in_force.items()}
        self._recall.tick(now)
        self._plan_poll(now)

    def _let_go(self, was_in_force: Mapping[Claim, Due], now: float) -> None:
        holders = {None, ONCE, *(claim.holder for claim in self._in_force)}
        over = {
            claim.holder: due for claim, due in was_in_force.items() if claim.holder not in holders
        }
        for holder, due in over.items():
            for service in self._engine.services:
                service.let_go(caller_for(holder), due.entry.table.fade, now)

    def _undo_removed(self, was_in_force: Mapping[Claim, Due], now: float) -> None:
        """Or the rig would stay dark, with no entry left to light it."""
        masters = self._engine.service(MasterService)
        for setting, holder in was_in_force.keys() - self._in_force.keys():
            by_hand = self.hands.last(setting)
            if holder or (by_hand and by_hand.stands):
                continue
            if setting.action == "blackout":
                Blackout(on=False).perform_for(caller_for(None), self._engine)
            elif setting.action == "master" and setting.of in masters.masters:
                masters.follow(setting.of, Ramp(FULL, FULL, now, 0), None, FADE_SECONDS, now)
            self.hands.ignore_change(setting)

    def _news(
        self, occasion: Occasion, on_time_from: float, moment: float
    ) -> dict[Due, list[Claim]]:
        """What is yet to be done, in its order. It takes the place of older changes by hand."""
        news, is_set = defaultdict[Due, list[Claim]](list), self._engine.history.clock.is_set
        joins_once = occasion is not Occasion.EDIT and (is_set or occasion is not Occasion.START)
        slack = SLACK_IF_SET if is_set else SLACK_IF_UNSET if moment > EARLIEST else math.inf
        for claim, due in self._in_force.items():
            by_hand = self.hands.last(claim.setting)
            is_outranked = by_hand and by_hand.stands and due.time <= by_hand.time <= moment + slack
            is_once = claim.setting.action == "look" and due.entry.plays_once
            if self._done.get(claim) == _mark(claim, due) or (is_once and not joins_once):
                continue
            if due.time > on_time_from or not is_outranked:
                news[due].append(claim)
                if claim.holder is None:
                    self.hands.overrule(claim.setting)
        return news


def _mark(claim: Claim, due: Due) -> tuple[float, object]:
    """What stays the same through an edit of something else."""
    return due.time, due.value(claim.setting)
