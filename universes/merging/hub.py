"""A rig's universes."""

import math
from collections import deque
from collections.abc import Callable, Hashable, Mapping
from typing import Any

from universes.merging.masters import Masters
from universes.merging.pacing import Pacer
from universes.merging.recall import Recall
from universes.merging.source import SAME_PRIORITY, Source
from universes.merging.universe import Universe
from universes.spec import DARK, InputsSpec
from universes.traffic import Traffic


class Hub:
    def __init__(self) -> None:
        self.universes: dict[str, Universe] = {}
        self.pacer = Pacer()
        self.traffic = Traffic()
        self.recall = Recall(lambda: self.universes, self.pacer)
        self._masters = Masters(lambda: self.universes)

    def build(self, inputs: InputsSpec, now: float) -> dict[str, Universe]:
        """For any thread: new universes that `configure` may need, and would be slow to make."""
        look = inputs.looks.get(self.recall.name or "")
        frames = look() if look else None
        built = {}
        for spec in inputs.universes:
            running = self.universes.get(spec.name)
            if running is None or (running.is_blank(now) and not spec.rests_like(running.spec)):
                universe = built[spec.name] = Universe(spec, self.pacer.news, self._masters)
                universe.stage.set_look(None if frames is None else frames.get(spec.name, DARK))
                universe.stage.merge(now)
        return built

    def configure(
        self, inputs: InputsSpec, now: float, built: Mapping[str, Universe] | None = None
    ) -> None:
        """A universe that keeps its name, or else an input, keeps its sources and its look."""
        heirs = self._heirs(inputs)
        built = built or {}
        universes = {}
        for spec in inputs.universes:
            universe = heirs.get(spec.name)
            if universe is None or (spec.name in built and universe.is_blank(now)):
                universe = built.get(spec.name) or Universe(spec, self.pacer.news, self._masters)
            interval = universe.interval
            universe.configure(spec, now)
            if universe.interval != interval:
                self.pacer.forget(universe)
            universes[spec.name] = universe
        leaving = set(self.universes.values()) - set(universes.values())
        self.universes = universes
        for universe in leaving:
            universe.close()
            self.pacer.forget(universe)
        pictures = ([universes[name] for name in names] for names in inputs.pictures)
        self.pacer.configure(list(universes.values()), pictures)
        self.recall.configure(inputs, now)

    def _heirs(self, inputs: InputsSpec) -> dict[str, Universe]:
        """The running universes that go on, by their new names."""
        names = {spec.name for spec in inputs.universes}
        heirs = {name: universe for name, universe in self.universes.items() if name in names}
        nameless: dict[Hashable, deque[Universe]] = {}  # by each of their inputs
        for name, universe in self.universes.items():
            if name not in names:
                for input in universe.spec.inputs.items():
                    nameless.setdefault(input, deque()).append(universe)
        for spec in inputs.universes:
            if spec.name in heirs:
                continue
            candidates = [
                nameless[input][0] for input in spec.inputs.items() if nameless.get(input)
            ]
            if candidates:
                heir = heirs[spec.name] = candidates[0]
                for input in heir.spec.inputs.items():
                    nameless[input].remove(heir)
        return heirs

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

    def excuse_silence(self, now: float) -> None:
        """The bridge has been away, and must read what is waiting before it judges anyone lost."""
        for universe in self.universes.values():
            for source in universe.sources.values():
                source.excuse(now)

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
        key: Hashable,
        new_source: Callable[[], Source],
        slots: bytes,
        now: float,
        priority: int = SAME_PRIORITY,
    ) -> None:
        """Give a universe a frame from an input that has one sender.

        `new_source` is called only if the universe has no source with this key. Raises Dropped for
        a frame that changes nothing.
        """
        stage = universe.stage
        source = stage.find(key, Source, now)
        if source is None:
            source = new_source()
            stage.admit(source, now)
        universe.receive(source, slots, 0, len(slots), now)
        stage.hear(source, now)
        stage.show(source, priority, None, now)
        self.pacer.note_piece(universe, source, now)
