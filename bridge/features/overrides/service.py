"""Lays the overrides over the buses, and reports whatever overrides the show."""

import logging
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from typing import ClassVar, TypedDict

from bridge.engine.engine import Engine
from bridge.engine.service import DASHBOARD, Action, Caller, HoldableAction, Service
from bridge.features.faders.service import PageFaders, universe_named
from bridge.features.masters.service import MasterService
from bridge.features.overrides.overrides import DEFAULT_LEVEL, WHOLE_RIG, Overrides, Subject
from bridge.features.overrides.patterns import PATTERNS
from bridge.features.trims.trial import try_trim
from bridge.mistakes import Mistake, quoted, suggestion
from bridge.rig.change import Change
from bridge.schema import Json, Percent
from bridge.wording import listed
from universes.protocols.artnet.protocol import ArtnetInput
from universes.protocols.record import Text

log = logging.getLogger(__name__)


class Identify(Action):
    fixture: str | None = None
    target: Text | None = None
    on: bool = True

    def perform(self, engine: Engine) -> None:
        if (self.fixture is None) == (self.target is None):
            raise Mistake("identify needs one thing to flash", "give a fixture or a target")
        kind = "target" if self.fixture is None else "fixture"
        with engine.service(Overrider).changing() as overrides:
            overrides.identify(Subject(kind, self.fixture or self.target or ""), self.on)


class PlayPattern(Action):
    pattern: Text | None
    level: Percent = DEFAULT_LEVEL * 100

    def prepare(self, engine: Engine) -> None:
        if self.pattern in PATTERNS:
            with engine.scheduling.slow_work():
                overrides_of(engine).prepare(self.pattern)

    def perform(self, engine: Engine) -> None:
        if self.pattern is not None and self.pattern not in PATTERNS:
            cause = f"there is no pattern {quoted(self.pattern)}"
            raise Mistake(cause, suggestion(self.pattern, PATTERNS))
        with engine.service(Overrider).changing() as overrides:
            overrides.play(self.pattern, self.level / 100, time.monotonic())


class Blackout(HoldableAction):
    on: bool = True

    def perform_for(self, caller: Caller, engine: Engine) -> None:
        blackouts = overrides_of(engine).blackouts
        if caller.holder or blackouts.passing or blackouts.lasting != self.on:  # senders repeat
            with engine.service(Overrider).changing(caller):
                blackouts.set(self.on, caller.holder, caller.goes_beneath)


class Release(Action):
    def perform(self, engine: Engine) -> None:
        engine.service(PageFaders).release()
        engine.service(MasterService).release()
        with engine.service(Overrider).changing() as overrides:
            overrides.release()

    def submit(self, engine: Engine) -> Future[None]:
        released = super().submit(engine)
        if engine.rig.trial is None:
            return released
        return engine.background.submit(lambda: try_trim(engine, None))


class ReleaseOsc(Action):
    universe: Text

    def perform(self, engine: Engine) -> None:
        universe_named(engine, self.universe).stage.release_messages()


class TriedTrim(TypedDict):
    to: str | list[str]
    percent: float | list[float]


class OverridesState(TypedDict):
    blackout: bool
    pattern: str | None
    level: float
    walking: str | None
    trim: TriedTrim | None
    identified: list[dict[str, str]]
    masters: list[str | None]  # their zones, or None for the rig's


def overrides_of(engine: Engine) -> Overrides:
    return engine.service(Overrider).overrides


class Overrider(Service):
    actions: ClassVar = {
        "identify": Identify,
        "pattern": PlayPattern,
        "blackout": Blackout,
        "release": Release,
        "release-osc": ReleaseOsc,
    }

    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self.overrides = Overrides(engine.rig)
        self._prepared: Overrides | None = None
        self._announced: list[str] = []
        engine.inputs.of(ArtnetInput).receiver.node.locator = self

    def prepare(self, change: Change, undo: ExitStack) -> None:
        self._prepared = Overrides(change.new)
        undo.callback(setattr, self, "_prepared", None)
        if self.overrides.blackout or self.overrides.pattern:
            self._prepared.prepare(self.overrides.pattern)

    def apply(self, change: Change, now: float) -> None:
        overrides, self._prepared = self._prepared or Overrides(change.new), None
        overrides.take_over(self.overrides, change.keys)
        self.overrides, self.next_tick_at = overrides, overrides.next_change(now)
        self.engine.buses.overlays = overrides.overlays(now)  # they go out with the new plans

    @contextmanager
    def changing(self, caller: Caller = DASHBOARD) -> Iterator[Overrides]:
        """The change shows from the next tick, so of several only the last is seen."""
        yield self.overrides
        self.engine.tick_soon(self)
        if not caller.is_by_hand:
            self._announced = self._active()

    def let_go(self, caller: Caller, fade_seconds: float, now: float) -> None:
        if caller.holder in self.overrides.blackouts.passing:
            with self.changing(caller) as overrides:
                overrides.blackouts.let_go(caller.holder)

    def _cover(self, now: float) -> None:
        if not self.overrides.blackout:
            self.engine.frame_path.show()  # what it hid must be up to date before it lifts
        self.engine.buses.cover(self.overrides.overlays(now))
        self.next_tick_at = self.overrides.next_change(now)

    def is_locating(self) -> bool:
        """Art-Net's locate command flashes the whole rig."""
        return WHOLE_RIG in self.overrides.identified

    def locate(self, on: bool) -> None:
        if on != self.is_locating():
            with self.changing() as overrides:
                overrides.identify(WHOLE_RIG, on)

    def tick(self, now: float) -> None:
        if now >= self.next_tick_at:
            self._cover(now)
        self._announce()

    def _active(self) -> list[str]:
        overrides, engine = self.overrides, self.engine
        possible = {
            "blackout": overrides.blackout,
            f"the test pattern {overrides.pattern}": overrides.pattern,
            "identify": overrides.identified,
            "faders": any(universe.faders for universe in engine.hub.universes.values()),
            "a master": engine.service(MasterService).overridden(),
            "a trim that is not saved": engine.rig.trial,
        }
        return [name for name, is_on in possible.items() if is_on]

    def _announce(self) -> None:
        if (active := self._active()) != self._announced:
            self._announced, words = active, "every override is released"
            if active:
                words = f"the show is overridden by {listed(active, len(active))}"
            log.info("%s", words, extra={"event": "override"})

    def state(self) -> OverridesState:
        overrides, trial = self.overrides, self.engine.rig.trial
        return {
            "blackout": overrides.blackout,
            "pattern": overrides.pattern,
            "level": round(overrides.level * 100, 1),
            "walking": overrides.walking,
            "trim": {"to": trial.table.to, "percent": trial.table.percent} if trial else None,
            "identified": [{kind: what} for kind, what in overrides.identified],
            "masters": [zone or None for zone in self.engine.service(MasterService).overridden()],
        }

    def status(self) -> Json:
        return {"overrides": self.state()}


SERVICE = Overrider
