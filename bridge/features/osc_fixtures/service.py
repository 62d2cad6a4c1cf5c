"""Answers the fixtures' addresses, and lets their dimmers follow them into a new rig."""

from collections.abc import Mapping
from contextlib import ExitStack

from bridge.engine.engine import Engine
from bridge.engine.service import Service
from bridge.features.osc_fixtures.addresses import FixtureAddresses
from bridge.rig.change import Change
from universes.merging.messages import OSC, MessageSource
from universes.protocols.osc.batch import Batch
from universes.protocols.osc.codec import Message
from universes.protocols.osc.protocol import OscInput
from universes.protocols.osc.receiver import Step


class OscFixtures(Service):
    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self.addresses: FixtureAddresses | None = None
        self._prepared: FixtureAddresses | None = None
        self._receiver = engine.inputs.of(OscInput).receiver
        self._receiver.handlers.append(self._steps)

    def _steps(self, message: Message, sender: str, now: float) -> list[Step] | None:
        return self.addresses.steps(self._receiver, message, now) if self.addresses else None

    def prepare(self, change: Change, undo: ExitStack) -> None:
        self._prepared = FixtureAddresses(change.new)
        undo.callback(setattr, self, "_prepared", None)

    def apply(self, change: Change, now: float) -> None:
        old, new = self.addresses, self._prepared or FixtureAddresses(change.new)
        self.addresses, self._prepared = new, None
        sources = {
            name: source
            for name, universe in self.engine.former_universes.items()
            if isinstance(source := universe.last_sources.get(OSC), MessageSource)
        }
        if old and sources:
            self._follow(change, old, new, sources, Batch(self.engine.hub, None, now))

    def _follow(
        self,
        change: Change,
        old: FixtureAddresses,
        new: FixtureAddresses,
        sources: Mapping[str, MessageSource],
        batch: Batch,
    ) -> None:
        """The levels themselves have followed already, without their dimmers."""
        lifted = []
        for was, (canvas, row) in old.places.items():
            now = change.blocks.get(was)
            is_same = (
                now in new.places and now and (was.key, was.footprint) == (now.key, now.footprint)
            )
            if was.universe in sources and (not is_same or was in change.moves.blocks):
                picture = sources[was.universe].notes.pop(was.key, None)
                lifted.append((now, picture, canvas.lift_dimmer(row, sources)))
        for name in sources.keys() & change.universes.keys() if lifted else ():
            batch.source_in(change.universes[name])  # which has to show that its dimmers are gone
        for now, picture, dimmer in lifted:
            if now and now in new.places:
                canvas, row = new.places[now]
                if picture is not None:
                    canvas.start_with(row, picture, batch)
                if dimmer is not None:
                    canvas.dim([row], dimmer, batch)
        batch.show()


SERVICE = OscFixtures
