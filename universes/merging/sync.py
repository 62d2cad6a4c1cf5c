"""Holds frames until a signal shows them together. Each protocol says which signal that is."""

from collections.abc import Callable, Collection, Hashable
from typing import Any

from universes.merging.pacing import Pacer
from universes.merging.source import Frame, Source
from universes.merging.universe import Universe


class Held:
    def __init__(self, universe: Universe, frame: Frame) -> None:
        self.universe = universe
        self.frame = frame


class Synchroniser:
    def __init__(
        self,
        pacer: Pacer,
        timeout: float,
        awaited: Callable[[Universe, Any, float], Collection[Hashable]],
    ) -> None:
        """`awaited` gives the signals that may show a source's frames; with none they pass."""
        self.expiries: dict[Hashable, float] = {}  # by signal
        self._pacer = pacer
        self._timeout = timeout
        self._awaited = awaited
        self._held: dict[Source, Held] = {}

    def is_live(self, signal: Hashable, now: float) -> bool:
        return now < self.expiries.get(signal, now)

    def take(self, universe: Universe, source: Source, frame: Frame, now: float) -> None:
        universe.stage.hear(source, now)
        if self._awaited(universe, source, now):
            self._held[source] = Held(universe, frame)
        else:
            self._held.pop(source, None)
            universe.stage.show(source, frame, now)
            self._pacer.note_piece(universe, source, now)

    def signal(self, signal: Hashable, now: float) -> None:
        self.expiries[signal] = now + self._timeout
        self._show_held(signal, now)

    def tick(self, now: float) -> None:
        self.expiries = {signal: ends for signal, ends in self.expiries.items() if now < ends}
        self._show_held(None, now)

    def _show_held(self, signal: Hashable | None, now: float) -> None:
        shown, shows = [], False
        for source, held in list(self._held.items()):
            universe = held.universe
            if universe.stage.find(source.key, Source, now) is not source:
                del self._held[source]
                continue
            awaited = self._awaited(universe, source, now)
            if awaited and signal not in awaited:
                continue
            del self._held[source]
            # A sender that fell silent before its signal may have sent half a frame.
            if awaited or not source.is_overdue(now):
                universe.stage.show(source, held.frame, now)
                shown.append(universe)
                shows = shows or universe.stage.merge(now).is_winner(source)
        if shows:
            self._pacer.join(shown)
            for universe in shown:
                if universe.picture is not None:
                    universe.picture.give_up()  # real sync decides
