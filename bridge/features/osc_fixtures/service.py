"""Answers the fixtures' addresses, and lets their dimmers follow them into a new rig."""

from contextlib import ExitStack
from typing import NamedTuple

from bridge.engine.engine import Engine
from bridge.engine.service import Service
from bridge.features.osc_fixtures.addresses import FixtureAddresses
from bridge.features.osc_fixtures.canvas import Canvas
from bridge.patch.block import Block
from bridge.rig.change import Change
from drivers.description.steps import Floats
from universes.merging.messages import OSC
from universes.protocols.osc.batch import Batch
from universes.protocols.osc.codec import Message
from universes.protocols.osc.protocol import OscInput
from universes.protocols.osc.receiver import Step


class _Lifted(NamedTuple):
    """What OSC has said of a fixture, with that fixture's place in the new rig."""

    canvas: Canvas
    row: int
    picture: Floats | None
    dimmer: float | None


class OscFixtures(Service):
    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self.addresses: FixtureAddresses | None = None
        self._prepared: FixtureAddresses | None = None
        self._lifted: list[_Lifted] = []
        self._receiver = engine.inputs.of(OscInput).receiver
        self._receiver.handlers.append(self._steps)

    def _steps(self, message: Message, sender: str, now: float) -> list[Step] | None:
        return self.addresses.steps(self._receiver, message, now) if self.addresses else None

    def prepare(self, change: Change, undo: ExitStack) -> None:
        self._prepared = FixtureAddresses(change.new)
        undo.callback(setattr, self, "_prepared", None)

    def before_apply(self, change: Change, now: float) -> None:
        """Levels move without their dimmers, or one at 0 would lose its colours on the way."""
        new = self._prepared = self._prepared or FixtureAddresses(change.new)
        hub, self._lifted = self.engine.hub, []
        batch = Batch(hub, None, now)
        for was, (canvas, row) in self.addresses.places.items() if self.addresses else ():
            if OSC not in hub.universes[was.universe].sources:
                continue
            successor = change.blocks.get(was)
            place = new.places.get(successor) if successor else None
            if not (successor and place and _is_untouched(was, successor, change)):
                picture = batch.source_in(was.universe).notes.pop(was.key, None)
                dimmer = canvas.end_dimmer(row, keeps_light=place is None, batch=batch)
                self._lifted += [_Lifted(*place, picture, dimmer)] if place else []
        batch.show()

    def apply(self, change: Change, now: float) -> None:
        batch = Batch(self.engine.hub, None, now)
        for canvas, row, picture, dimmer in self._lifted:
            if picture is not None:
                canvas.start_with(row, picture, batch)
            if dimmer is not None:
                canvas.dim([row], dimmer, batch)
        batch.show()
        self.addresses, self._prepared, self._lifted = self._prepared, None, []


def _is_untouched(was: Block, successor: Block, change: Change) -> bool:
    is_alike = (was.key, was.footprint) == (successor.key, successor.footprint)
    return is_alike and was not in change.moves.blocks


SERVICE = OscFixtures
