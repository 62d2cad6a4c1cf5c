"""A rig's universes."""

import math
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np

from universes.merging.held import Covered, Held, Holdings, Repatch
from universes.merging.masters import Masters
from universes.merging.pacing import Pacer
from universes.merging.source import SAME_PRIORITY, Source, as_levels
from universes.merging.universe import Universe
from universes.spec import InputsSpec
from universes.traffic import Traffic


class Hub:
    def __init__(self) -> None:
        self.universes: dict[str, Universe] = {}
        self.spare: dict[str, Universe] = {}  # for the next `configure`, if it needs new ones
        self.new_names: Mapping[str, str] = {}  # of those that the last `configure` kept
        self.pacer = Pacer()
        self.traffic = Traffic()
        self._masters = Masters(lambda: self.universes)
        self._covered: list[dict[str, Covered]] = [{} for _ in Holdings._fields]

    def prepare(self, inputs: InputsSpec) -> None:
        """For any thread. Making hundreds of universes would hold up the engine's frames."""
        self.spare = {
            spec.name: Universe(spec, self.pacer.news, self._masters)
            for spec in inputs.universes
            if (running := self.universes.get(spec.name)) is None
            or (running.stage.roll.is_empty and not spec.rests_like(running.spec))
        }

    def configure(self, inputs: InputsSpec, now: float, repatch: Repatch | None = None) -> None:
        """With no `repatch`, universes go on by their names and no fixture has moved."""
        before, spare, self.spare = self.universes, self.spare, {}
        repatch = repatch or Repatch({name: name for name in before})
        going_on = {new: before[old] for old, new in repatch.new_names.items() if old in before}
        universes = {}
        for spec in inputs.universes:
            universe = going_on.get(spec.name)
            if universe is None or (spec.name in spare and universe.is_blank(now)):
                universe = spare.get(spec.name) or Universe(spec, self.pacer.news, self._masters)
            interval = universe.interval
            universe.configure(spec, now)
            if universe.interval != interval:
                self.pacer.forget(universe)
            universes[spec.name] = universe
        self.universes, self.new_names = universes, repatch.new_names
        self._follow_fixtures({name: before[name] for name in repatch.sources}, repatch, now)
        for universe in set(before.values()) - set(universes.values()):
            universe.close()
            self.pacer.forget(universe)
        pictures = ([universes[name] for name in names] for names in inputs.pictures)
        self.pacer.configure(list(universes.values()), pictures)

    def _follow_fixtures(self, sources: dict[str, Universe], repatch: Repatch, now: float) -> None:
        involved = *sources.values(), *(self.universes[name] for name in repatch.moved)
        # Under a live console there is usually nothing to carry, and its frames must not wait.
        is_any_held = any(universe.stage.has_holdings(now) for universe in involved)
        fade_seconds = max([0.0, *(own.stage.fades_end - now for own in sources.values())])
        followed = (
            self._followed(sources, repatch, now) if is_any_held or any(self._covered) else {}
        )
        for universe in self.universes.values():
            universe.stage.open_new_shutters()
        for name, slots in repatch.changed.items():
            self.universes[name].cut(slots, now)
            self.pacer.forget(self.universes[name])  # or the buses would get its old frame
        for name, holdings in followed.items():
            self.universes[name].stage.hold(repatch.moved[name], holdings, fade_seconds, now)

    def _followed(
        self, sources: dict[str, Universe], repatch: Repatch, now: float
    ) -> dict[str, Holdings]:
        holdings = {name: _holdings_of(universe, now) for name, universe in sources.items()}
        kinds = [
            repatch.follow({name: own[kind] for name, own in holdings.items()}, covered)
            for kind, covered in enumerate(self._covered)
        ]
        return {name: Holdings(*(kind[name] for kind in kinds)) for name in repatch.moved}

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


def _holdings_of(universe: Universe, now: float) -> Holdings:
    output, holdings = as_levels(universe.output), universe.stage.holdings(now)
    return Holdings(*(Held(np.where(slots, own, output), slots) for own, slots in holdings))
