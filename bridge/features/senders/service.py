"""Watches the senders, for the events and the hints."""

import time
from contextlib import ExitStack

from bridge.engine.engine import Engine
from bridge.engine.service import Service
from bridge.features.senders.events import SourceEvents
from bridge.features.senders.packing_hints import PackingHints
from bridge.rig.change import Change


class SenderWatch(Service):
    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self._events = SourceEvents(engine.hub.pacer.news.turnovers)
        self._packing = PackingHints(engine.rig)
        self._prepared: PackingHints | None = None

    def prepare(self, change: Change, undo: ExitStack) -> None:
        self._prepared = PackingHints(change.new)
        undo.callback(setattr, self, "_prepared", None)

    def apply(self, change: Change, now: float) -> None:
        self._packing, self._prepared = self._prepared or PackingHints(change.new), None

    def tick(self, now: float) -> None:
        self._events.poll(now)
        self._packing.poll(self.engine.hub.universes, now)
        self.next_tick_at = self._events.next_due()

    def close(self) -> None:
        self._events.tell(time.monotonic())

    def hints(self) -> list[str]:
        return self._packing.current


SERVICE = SenderWatch
