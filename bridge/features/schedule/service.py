"""Runs the schedule, and says what it does next."""

import time
from contextlib import ExitStack
from typing import Literal, TypedDict

from bridge.engine.engine import Engine
from bridge.engine.service import Service
from bridge.events.clock import EARLIEST
from bridge.features.schedule.agenda import Agenda
from bridge.features.schedule.section import SCHEDULE
from bridge.features.schedule.timekeeper import Timekeeper
from bridge.features.triggers.section import TRIGGERS
from bridge.rig.change import Change
from bridge.schema import Json


class ScheduleState(TypedDict):
    """Its times are the site's local ones."""

    time: str
    zone: str
    clock: Literal["set", "unset", "wrong"]
    next_time: str | None
    next_look: str | None
    next_does: str | None


class Scheduler(Service):
    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self._timekeeper = Timekeeper(engine)
        self._prepared: Agenda | None = None

    def prepare(self, change: Change, undo: ExitStack) -> None:
        self._prepared = self._timekeeper.agenda_for(SCHEDULE.of(change.new))
        undo.callback(setattr, self, "_prepared", None)

    def apply(self, change: Change, now: float) -> None:
        agenda = self._prepared or self._timekeeper.agenda_for(SCHEDULE.of(change.new))
        self._prepared = None
        self._timekeeper.configure(agenda, change, now)

    def tick(self, now: float) -> None:
        self.next_tick_at = self._timekeeper.tick(now)

    def close(self) -> None:
        self._timekeeper.hands.keeper.close()

    def problems(self) -> list[str]:
        rig = self.engine.rig
        has_entries = bool(SCHEDULE.of(rig).entries)
        has_hours = any(own.hours for own in TRIGGERS.of(rig))
        if not (has_entries or has_hours) or self.engine.history.is_clock_set():
            return []
        subject = "the schedule" if has_entries else "the triggers' hours"
        return [f"The clock is not set, so {subject} may be early or late"]

    def state(self) -> ScheduleState | None:
        if (agenda := self._timekeeper.agenda) is None:
            return None
        history, site, due = self.engine.history, agenda.schedule.site, agenda.next
        is_set, moment = history.is_clock_set(), history.clock.best_time()
        return {
            "time": site.local(moment).isoformat(timespec="seconds"),
            "zone": site.zone_letters(moment),
            "clock": "set" if is_set else "unset" if time.time() > EARLIEST else "wrong",
            "next_time": site.local(due.time).isoformat() if due else None,
            "next_look": due.entry.table.look if due else None,
            "next_does": due.entry.table.effect if due else None,
        }

    def status(self) -> Json:
        return {"schedule": self.state()}


SERVICE = Scheduler
