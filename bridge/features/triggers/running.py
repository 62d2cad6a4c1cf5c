"""One trigger as it runs. It outlives a reload that keeps what fires it."""

import math
from collections.abc import Iterator

from bridge.engine.service import Caller, HoldableAction
from bridge.features.live_settings.service import ChooseMode
from bridge.features.looks.service import RecallLook
from bridge.features.masters.service import SetMaster
from bridge.features.overrides.service import Blackout
from bridge.features.triggers.section import Trigger


class RunningTrigger:
    def __init__(self, trigger: Trigger) -> None:
        self.trigger = trigger
        self.times_fired, self.fired_at = 0, -math.inf
        self.acted_at = -math.inf
        self.holder: object | None = None  # while what it has set has yet to pass
        self.ends_at = math.inf
        self.is_pressed = False  # since it fired, so its time has yet to begin
        self.is_in_range: bool | None = None  # of a channel, as a live source last had it

    @property
    def caller(self) -> Caller:
        return Caller(f"trigger {self.trigger.number}", "trigger", False, self.holder, repeats=True)

    def actions(self) -> Iterator[HoldableAction]:
        table, seconds = self.trigger.table, self.trigger.table.fade
        if table.master is not None:
            yield SetMaster(percent=table.master, zone=table.zone, fade_seconds=seconds)
        if table.look is not None:
            yield RecallLook(look=table.look, zone=table.zone, fade_seconds=seconds)
        if table.fixture is not None and table.mode is not None:
            yield ChooseMode(fixture=table.fixture, mode=table.mode)
        if table.blackout is not None:
            yield Blackout(on=table.blackout)

    def run_on(self, now: float) -> None:
        """Its time, if it has one, counts from now."""
        if self.holder is not None:
            self.ends_at = now + (self.trigger.table.for_seconds or 0)
