"""Runs the schedule, and says what it does next."""

import time
from typing import Literal, TypedDict

from bridge.engine.engine import Engine
from bridge.engine.service import Service
from bridge.events.clock import EARLIEST
from bridge.features.looks.service import recall_of
from bridge.features.schedule.section import SCHEDULE, local_time
from bridge.features.schedule.timekeeper import Timekeeper
from bridge.rig.change import Change
from bridge.schema import Json


class ScheduleState(TypedDict):
    """Its times are the bridge's local ones."""

    time: str
    zone: str
    clock: Literal["set", "unset", "wrong"]
    next_time: str
    next_look: str


class Scheduler(Service):
    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self._timekeeper = Timekeeper(recall_of(engine))

    def apply(self, change: Change, now: float) -> None:
        self._timekeeper.configure(SCHEDULE.of(change.new), now)

    def tick(self, now: float) -> None:
        if now >= self._timekeeper.next_poll_at:
            self._timekeeper.poll(now)
        self.next_tick_at = self._timekeeper.next_poll_at

    def state(self) -> ScheduleState | None:
        now = time.time()
        if (due := SCHEDULE.of(self.engine.rig).next(local_time(now))) is None:
            return None
        is_set = self.engine.history.is_clock_set()
        return {
            "time": time.strftime("%Y-%m-%dT%H:%M:%S", time.localtime(now)),
            "zone": time.localtime(now).tm_zone,
            "clock": "set" if is_set else "unset" if now > EARLIEST else "wrong",
            "next_time": due.time.isoformat(),
            "next_look": due.look,
        }

    def status(self) -> Json:
        return {"schedule": self.state()}


SERVICE = Scheduler
