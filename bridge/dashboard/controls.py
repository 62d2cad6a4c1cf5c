"""What a POST to the API can do. Each request is one of these."""

import time
from abc import abstractmethod
from concurrent.futures import Future
from typing import Annotated, Literal

from pydantic import Field

from bridge.dashboard.access import Refusal
from bridge.editing.trims import try_trim
from bridge.engine.engine import Engine
from bridge.engine.faders import hold
from bridge.engine.live_settings import DASHBOARD, choose_mode
from bridge.engine.overrides import DEFAULT_LEVEL, Subject
from bridge.engine.patterns import PATTERNS
from bridge.mistakes import Mistake, as_known, quoted, suggestion
from bridge.schema import ChannelNumber, Colour, Kelvins, Percent, Table, Tint
from universes.merging.recall import FADE_SECONDS
from universes.merging.universe import Universe
from universes.protocols.record import Text
from universes.spec import SLOTS


class Command(Table):
    @abstractmethod
    def apply(self, engine: Engine) -> None:
        """May raise Mistake."""

    def prepare(self, engine: Engine) -> None:
        """Work out, on the caller's thread, what `apply` would otherwise make frames wait for."""

    def submit(self, engine: Engine) -> Future[None]:
        self.prepare(engine)

        def apply() -> None:
            self.apply(engine)
            engine.refresh_overrides()

        return engine.submit(apply)


def _universe(engine: Engine, name: str) -> Universe:
    known = engine.hub.universes
    if name not in known:
        raise Mistake(f"there is no universe {quoted(name)}", suggestion(name, known))
    return known[name]


class Fader(Command):
    universe: Text
    channel: ChannelNumber
    level: Annotated[int, Field(ge=0, le=0xFFFF)] | None
    bits: Literal[8, 16] = 8

    def apply(self, engine: Engine) -> None:
        size = self.bits // 8
        if (self.level or 0) >> self.bits:
            raise Mistake(f"level: {self.level} is not allowed", "use 0 up to 255, or bits = 16")
        if self.channel - 1 + size > SLOTS:
            raise Mistake(f"channel {SLOTS} has no fine channel", "use bits = 8")
        levels = None if self.level is None else self.level.to_bytes(size)
        hold(_universe(engine, self.universe), self.channel - 1, size, levels)


class FixtureColour(Command):
    fixture: str
    colour: Colour | None
    dimmer: Percent = 100
    temperature: Kelvins | None = None

    def apply(self, engine: Engine) -> None:
        block = engine.overrides.fixture(self.fixture).block
        tint = Tint(**self.model_dump(exclude={"fixture"})) if self.colour else None
        engine.tints.set(engine.rig, block, tint, engine.hub.universes)


class FixtureDimmer(Command):
    fixture: str
    percent: Percent

    def apply(self, engine: Engine) -> None:
        block, universes = engine.overrides.fixture(self.fixture).block, engine.hub.universes
        tint = engine.tints.intact(block, universes)
        if tint is None and engine.dimmers.set(block, self.percent, universes):
            return
        dimmed = (tint or Tint(colour="#ffffff")).model_copy(update={"dimmer": self.percent})
        engine.tints.set(engine.rig, block, dimmed, universes)


class ChooseMode(Command):
    fixture: str
    mode: Text

    def apply(self, engine: Engine) -> None:
        try:
            choose_mode(engine, engine.overrides.fixture(self.fixture).block, self.mode, DASHBOARD)
        except OSError as error:
            raise Refusal(500, f"The mode cannot be run or saved: {error}") from None

    def submit(self, engine: Engine) -> Future[None]:
        """It makes a new rig and writes a file, which is too slow for the engine's thread."""
        return engine.background.submit(lambda: self.apply(engine))


class RecallLook(Command):
    look: Text | None
    fade_seconds: Annotated[float, Field(ge=0, le=3600)] = FADE_SECONDS

    def prepare(self, engine: Engine) -> None:
        looks = engine.hub.recall.looks
        if self.look and (frames := looks.get(as_known(self.look, looks))):
            with engine.scheduling.slow_work():
                frames()

    def apply(self, engine: Engine) -> None:
        recall = engine.hub.recall
        name = self.look and as_known(self.look, recall.looks)
        if name is not None and name not in recall.looks:
            cure = suggestion(name, recall.looks, "save one first")
            raise Mistake(f"there is no look {quoted(name)}", cure)
        recall.ask(name, self.fade_seconds, time.monotonic())


class Unlock(Command):
    def apply(self, engine: Engine) -> None:
        """Nothing: that it is not refused says that the token is right."""


class Identify(Command):
    fixture: str | None = None
    target: Text | None = None
    on: bool = True

    def apply(self, engine: Engine) -> None:
        if (self.fixture is None) == (self.target is None):
            raise Mistake("identify needs one thing to flash", "give a fixture or a target")
        kind = "target" if self.fixture is None else "fixture"
        engine.overrides.identify(Subject(kind, self.fixture or self.target or ""), self.on)


class Pattern(Command):
    pattern: Text | None
    level: Percent = DEFAULT_LEVEL * 100

    def prepare(self, engine: Engine) -> None:
        if self.pattern in PATTERNS:
            with engine.scheduling.slow_work():
                engine.overrides.prepare(self.pattern)

    def apply(self, engine: Engine) -> None:
        if self.pattern is not None and self.pattern not in PATTERNS:
            cause = f"there is no pattern {quoted(self.pattern)}"
            raise Mistake(cause, suggestion(self.pattern, PATTERNS))
        engine.overrides.play(self.pattern, self.level / 100, time.monotonic())


class Blackout(Command):
    on: bool = True

    def apply(self, engine: Engine) -> None:
        engine.overrides.blackout = self.on


class Release(Command):
    def apply(self, engine: Engine) -> None:
        for universe in engine.hub.universes.values():
            universe.set_faders({})
        engine.tints.held = {}
        # The faders must be gone before a blackout lifts.
        engine.frame_path.show()
        engine.overrides.release()

    def submit(self, engine: Engine) -> Future[None]:
        released = super().submit(engine)
        if engine.rig.trial is None:
            return released
        return engine.background.submit(lambda: try_trim(engine, None))


class ReleaseOsc(Command):
    universe: Text

    def apply(self, engine: Engine) -> None:
        _universe(engine, self.universe).stage.release_messages()


COMMANDS: dict[str, type[Command]] = {
    "fader": Fader,
    "colour": FixtureColour,
    "dimmer": FixtureDimmer,
    "mode": ChooseMode,
    "look": RecallLook,
    "unlock": Unlock,
    "identify": Identify,
    "pattern": Pattern,
    "blackout": Blackout,
    "release": Release,
    "release-osc": ReleaseOsc,
}
