"""Fires the triggers, never so fast as to strobe, and ends those whose time is up."""

import logging
import math
import time
from collections import defaultdict
from collections.abc import Hashable
from contextlib import ExitStack
from functools import partial
from typing import Annotated, ClassVar, TypedDict

from pydantic import Field

from bridge.engine.engine import Engine
from bridge.engine.service import Action, Service
from bridge.features.site.section import SITE
from bridge.features.triggers.buttons import Buttons
from bridge.features.triggers.running import RunningTrigger
from bridge.features.triggers.section import TRIGGERS, Cause, LevelRange, Trigger
from bridge.matching import Mark, match
from bridge.mistakes import Mistake
from bridge.rig.change import Change
from bridge.schema import Json
from drivers.wiring import ContactLine
from universes.merging.watch import ChannelWatch
from universes.protocols.allowance import Allowance
from universes.protocols.osc.protocol import OscInput

log = logging.getLogger(__name__)

# A flash takes two changes, and more than three flashes a second can harm.
SHORTEST_REPEAT = 0.5  # seconds, for one trigger
STEPS_AT_ONCE, STEPS_A_SECOND = 3, 3  # for all of them
PRESSED_TICK = 1.0  # seconds, at which a sensor that stays active is asked whether it is armed


class TryTrigger(Action):
    trigger: Annotated[int, Field(ge=1)]

    def perform(self, engine: Engine) -> None:
        service = engine.service(Triggers)
        if self.trigger > len(service.running):
            cure = "use a number from `triggers` in /api/status"
            raise Mistake(f"there is no trigger {self.trigger}", cure)
        service.fire(service.running[self.trigger - 1], time.monotonic())


class TriggerState(TypedDict):
    number: int
    when: str
    does: str
    armed: bool
    running: bool  # its `for_seconds`
    times_fired: int
    seconds_ago: float | None


class Triggers(Service):
    actions: ClassVar = {"trigger": TryTrigger}

    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self.running: list[RunningTrigger] = []
        self._by_cause: dict[Cause, list[RunningTrigger]] = {}
        self._waiting: dict[RunningTrigger, None] = {}  # the latest last
        self._removed = set[RunningTrigger]()  # until the tick that follows a reload
        self._has_acted = False
        self._allowance = Allowance(STEPS_A_SECOND, STEPS_AT_ONCE)
        self._buttons = Buttons(engine.loop, self._on_button)
        engine.inputs.of(OscInput).receiver.on_trigger = self._on_message

    def prepare(self, change: Change, undo: ExitStack) -> None:
        for look in filter(None, {trigger.table.look for trigger in TRIGGERS.of(change.new)}):
            change.new.inputs.looks[look]()  # or the frames would wait while it is first painted

    def apply(self, change: Change, now: float) -> None:
        old, self.running = self.running, _going_on(self.running, change)
        self._removed |= set(old) - set(self.running)
        self._by_cause, by_channel = defaultdict(list), defaultdict(list)
        for own in self.running:
            self._by_cause[cause := own.trigger.cause].append(own)
            if isinstance(cause, LevelRange):
                by_channel[cause.channel].append((own, cause.levels))
        for (name, slot), ranges in by_channel.items():
            universe = self.engine.hub.universes[name]
            universe.stage.merge(now)
            for own, levels in ranges:
                if own.is_in_range is None:  # to save a trigger does not fire it
                    own.is_in_range = universe.stage.sent_level(slot) in levels
            universe.watch(ChannelWatch(slot, partial(self._on_level, ranges), is_paced=False))
        lines = [cause for cause in self._by_cause if isinstance(cause, ContactLine)]
        self._buttons.configure(lines, now)

    # What fires them. These may be called from within the frame path.

    def _on_button(self, line: ContactLine, is_active: bool, now: float) -> None:
        for own in self._by_cause[line]:
            if own.is_pressed:
                own.run_on(now)
            own.is_pressed = is_active and self._fire_if_armed(own, now)
        self.engine.tick_soon(self)

    def _on_message(self, address: str, now: float) -> None:
        for own in self._by_cause.get(address, ()):
            self._fire_if_armed(own, now)

    def _on_level(
        self, ranges: list[tuple[RunningTrigger, range]], level: int | None, now: float
    ) -> None:
        """A desk that is lost leaves no range, or a loose cable would fire them."""
        for own, levels in ranges if level is not None else ():
            was_in_range, own.is_in_range = own.is_in_range, level in levels
            if own.is_in_range and not was_in_range:
                self._fire_if_armed(own, now)

    def _is_armed(self, own: RunningTrigger) -> bool:
        hours, site = own.trigger.hours, SITE.of(self.engine.rig)
        return hours is None or hours.include(self.engine.history.clock.best_time(), site)

    def _fire_if_armed(self, own: RunningTrigger, now: float) -> bool:
        if is_armed := self._is_armed(own):
            self.fire(own, now)
        return is_armed

    def fire(self, own: RunningTrigger, now: float) -> None:
        own.times_fired, own.fired_at = own.times_fired + 1, now
        own.run_on(now)
        if own not in self._waiting:
            self.engine.tick_soon(self)
        self._waiting.pop(own, None)
        self._waiting[own] = None

    # What they do

    def tick(self, now: float) -> None:
        while self._removed:
            self._waiting.pop(gone := self._removed.pop(), None)
            self._end(gone, now)
        if now >= self._next_step(now):
            waiting, self._waiting = self._waiting, {}
            for own in waiting:  # all in one step and in their order, so the last one stands
                self._act(own, now)
        ends = [self._next_step(now)]
        for own in (own for own in self.running if own.holder is not None):
            if own.is_pressed:
                own.run_on(now)
                own.is_pressed = self._is_armed(own)
                ends.append(now + PRESSED_TICK)
            elif now < own.ends_at:
                ends.append(own.ends_at)
            elif own not in self._waiting:
                self._end(own, now)
        self.next_tick_at = min(ends)
        if self._has_acted:
            self._has_acted = False
            self._allowance.spend(1)  # an ending never waits, but it counts
            self.engine.tick_services()  # as after any action

    def _next_step(self, now: float) -> float:
        allowed_at = now if self._allowance.available(now) else self._allowance.available_at()
        acted_at = min((own.acted_at for own in self._waiting), default=math.inf)
        return max(allowed_at, acted_at + SHORTEST_REPEAT)

    def _act(self, own: RunningTrigger, now: float) -> None:
        trigger, is_extended = own.trigger, own.holder is not None
        if trigger.table.for_seconds is None:
            self._end(own, now)  # an edit has taken its time away
        elif not is_extended:
            own.holder = object()
            own.run_on(now)
        own.acted_at, self._has_acted = now, True
        for action in own.actions():
            action.perform_for(own.caller, self.engine)
        if not is_extended:
            words = trigger.number, trigger.title, trigger.table.effect
            log.info("trigger %s (%s) %s", *words, extra={"event": "trigger"})

    def _end(self, own: RunningTrigger, now: float) -> None:
        if own.holder is not None:
            for service in self.engine.services:
                service.let_go(own.caller, own.trigger.table.fade, now)
            own.holder, self._has_acted = None, True

    def close(self) -> None:
        self._buttons.configure((), time.monotonic())

    def problems(self) -> list[str]:
        return list(self._buttons.problems.values())

    def state(self) -> list[TriggerState]:
        now = time.monotonic()
        return [
            {
                "number": own.trigger.number,
                "when": own.trigger.title,
                "does": own.trigger.table.effect,
                "armed": self._is_armed(own),
                "running": own.holder is not None,
                "times_fired": own.times_fired,
                "seconds_ago": round(max(now - own.fired_at, 0), 1) if own.times_fired else None,
            }
            for own in self.running
        ]

    def status(self) -> Json:
        return {"triggers": self.state()}


def _going_on(old: list[RunningTrigger], change: Change) -> list[RunningTrigger]:
    """The new rig's triggers. Each is the old one that had its cause, if there was one."""
    new = [RunningTrigger(trigger) for trigger in TRIGGERS.of(change.new)]
    causes: dict[RunningTrigger, Hashable] = {own: own.trigger.cause for own in new}
    causes |= {own: _cause_in_new_rig(own.trigger, change) for own in old}
    marks: list[Mark[RunningTrigger]] = [
        lambda own: (causes[own], own.trigger.table.effect),
        causes.get,
    ]
    formers = {now: was for was, now in match(old, new, marks, pairs_twins=True).items()}
    for now, was in formers.items():
        was.trigger = now.trigger
    return [formers.get(own, own) for own in new]


def _cause_in_new_rig(trigger: Trigger, change: Change) -> Cause:
    if not isinstance(cause := trigger.cause, LevelRange):
        return cause
    return cause._replace(channel=cause.channel.in_rig_after(change.universes))


SERVICE = Triggers
