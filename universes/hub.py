"""A rig's universes, and what every receiver has in common."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

from universes.merge import Source
from universes.pacing import Pacer
from universes.spec import SLOTS, InputsSpec, UniverseSpec
from universes.traffic import Dropped, Traffic
from universes.universe import Universe

log = logging.getLogger(__name__)


class Hub:
    def __init__(self) -> None:
        self.universes: dict[str, Universe] = {}
        self.pacer = Pacer()
        self.traffic = Traffic()

    def configure(self, specs: Sequence[UniverseSpec], now: float) -> None:
        """A universe that keeps its name, or else an input, keeps its sources and its look."""
        names = {spec.name for spec in specs}
        kept = {name: each for name, each in self.universes.items() if name in names}
        spare = [each for name, each in self.universes.items() if name not in names]
        universes = {}
        for spec in specs:
            universe = kept.get(spec.name)
            if universe is None:
                universe = next(
                    (u for u in spare if u.spec.inputs.items() & spec.inputs.items()), None
                )
                if universe is None:
                    universe = Universe(spec, self.pacer.touch)
                else:
                    spare.remove(universe)
            universe.name = spec.name
            interval = universe.interval
            universe.configure(spec, now)
            if universe.interval != interval:
                self.pacer.forget(universe)
                universe.touch()
            universes[spec.name] = universe
        self.universes = universes
        for universe in spare:
            universe.sources.clear()  # so that no frame held for sync can bring it back
            self.pacer.forget(universe)

    def routes(self, protocol: str) -> dict[Any, list[Universe]]:
        """The universes fed by each of a protocol's numbers or devices."""
        routes: dict[Any, list[Universe]] = {}
        for universe in self.universes.values():
            if (where := getattr(universe.spec, protocol)) is not None:
                routes.setdefault(where, []).append(universe)
        return routes

    def tick(self, now: float) -> None:
        for universe in self.universes.values():
            if universe.sources:
                universe.tick(now)
        self.traffic.tick(now)


def feed(universe: Universe, sender: Source, slots: bytes, now: float) -> Source:
    """Give a universe a frame from an input that has one sender; `sender` joins if it is new."""
    source = universe.sources.get(sender.key)
    if source is None:
        universe.admit(source := sender)
    universe.update(source, slots[:SLOTS].ljust(SLOTS, b"\0"), now)
    return source


class Receiver(ABC):
    """A datagram protocol's rules. It does no I/O and reads no clock."""

    protocol: ClassVar[str]
    largest_datagram: ClassVar[int] = 2048

    def __init__(self, hub: Hub) -> None:
        self.hub = hub
        self._routes: dict[int, list[Universe]] = {}

    def configure(self, spec: InputsSpec) -> None:
        """Call after the hub has taken the same rig."""
        self._routes = self.hub.routes(self.protocol)

    def receive(self, data: bytes, sender: str, now: float) -> None:
        """Take one datagram. Nothing that it holds can raise."""
        traffic = self.hub.traffic
        traffic.packets[self.protocol] += 1
        try:
            self.handle(data, sender, now)
        except Dropped as cause:
            traffic.drop(self.protocol, str(cause))
        except Exception:
            if not traffic.dropped[self.protocol, "internal error"]:
                log.exception("%s packet %s was dropped", self.protocol, data[:160].hex())
            traffic.drop(self.protocol, "internal error")

    @abstractmethod
    def handle(self, data: bytes, sender: str, now: float) -> None:
        """Raise Dropped for a datagram that changes nothing."""

    def tick(self, now: float) -> None:  # noqa: B027 - not every protocol has timers
        """Call some five times a second."""
