"""A rig's universes."""

import math
from typing import Any

from universes.merging.pacing import Pacer
from universes.merging.recall import Recall
from universes.merging.source import SAME_PRIORITY, Source
from universes.merging.universe import Universe
from universes.spec import InputsSpec
from universes.traffic import Traffic


class Hub:
    def __init__(self) -> None:
        self.universes: dict[str, Universe] = {}
        self.pacer = Pacer()
        self.traffic = Traffic()
        self.recall = Recall(lambda: self.universes)

    def configure(self, inputs: InputsSpec, now: float) -> None:
        """A universe that keeps its name, or else an input, keeps its sources and its look."""
        names = {spec.name for spec in inputs.universes}
        kept = {name: each for name, each in self.universes.items() if name in names}
        spare = [each for name, each in self.universes.items() if name not in names]
        universes = {}
        for spec in inputs.universes:
            universe = kept.get(spec.name)
            if universe is None:
                universe = next(
                    (u for u in spare if u.spec.inputs.items() & spec.inputs.items()), None
                )
                if universe is None:
                    universe = Universe(spec, self.pacer.news)
                else:
                    spare.remove(universe)
            interval = universe.interval
            universe.configure(spec, now)
            if universe.interval != interval:
                self.pacer.forget(universe)
            universes[spec.name] = universe
        self.universes = universes
        for universe in spare:
            universe.close()
            self.pacer.forget(universe)
        pictures = ([universes[name] for name in own] for own in inputs.pictures)
        self.pacer.configure(list(universes.values()), pictures)
        self.recall.configure(inputs.looks)

    def routes(self, protocol: str) -> dict[Any, list[Universe]]:
        """The universes fed by each of a protocol's numbers or devices."""
        routes: dict[Any, list[Universe]] = {}
        for universe in self.universes.values():
            if (where := universe.spec.inputs.get(protocol)) is not None:
                routes.setdefault(where, []).append(universe)
        return routes

    def stir(self) -> None:
        """Something has happened that the next ticks should follow up soon."""
        self.pacer.news.is_stirred = True

    def next_due(self) -> float:
        """When a timeout falls due, if no packet comes."""
        return min(
            (universe.stage.next_due() for universe in self.universes.values()), default=math.inf
        )

    def tick(self, now: float) -> None:
        for universe in self.universes.values():
            universe.stage.advance(now)
        self.recall.tick(now)
        self.traffic.tick(now)

    def feed(
        self,
        universe: Universe,
        sender: Source,
        slots: bytes,
        now: float,
        priority: int = SAME_PRIORITY,
    ) -> None:
        """Give a universe a frame from an input that has one sender; `sender` joins if it is new.

        Raises Dropped for a frame that changes nothing.
        """
        stage = universe.stage
        source = stage.find(sender.key, Source, now)
        if source is None:
            stage.admit(source := sender, now)
        universe.receive(source, slots, 0, len(slots), now)
        stage.hear(source, now)
        stage.show(source, priority, None, now)
        self.pacer.note_piece(universe, source, now)
