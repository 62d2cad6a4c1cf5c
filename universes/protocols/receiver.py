"""What every datagram protocol's receiver has in common."""

import logging
from collections.abc import Hashable

from universes.merging.hub import Hub
from universes.merging.universe import Universe
from universes.spec import InputsSpec
from universes.traffic import Dropped, Sent, Sighting, text_from

log = logging.getLogger(__name__)


class Receiver:
    """A datagram protocol's rules. It does no I/O and reads no clock."""

    protocol = ""
    largest_datagram = 2048

    def __init__(self, hub: Hub) -> None:
        self.hub, self._packets = hub, hub.traffic.packets
        # Both are replaced and never changed, as any thread may read them.
        self.problems: list[str] = []
        self.hints: list[str] = []
        self._routes: dict[int, list[Universe]] = {}

    def configure(self, spec: InputsSpec) -> None:
        """Call after the hub has taken the same rig."""
        self._routes = self.hub.routes(self.protocol)

    def receive(self, data: bytes, sender: str, now: float) -> None:
        """Take one datagram. Nothing that it holds can raise."""
        self._packets[self.protocol] += 1
        try:
            self.handle(data, sender, now)
        except Dropped as cause:
            self.hub.traffic.drop(self.protocol, str(cause))
        except Exception:
            traffic = self.hub.traffic
            if not traffic.dropped[self.protocol, "internal error"]:
                log.exception("%s packet %s was dropped", self.protocol, data[:160].hex())
            traffic.drop(self.protocol, "internal error")

    def patched(
        self, number: int, sender: str, source: Hashable, name: bytes, levels: bytes, now: float
    ) -> list[Universe]:
        """The universes that listen to this number. With none, raise Dropped."""
        if number not in self._routes:
            raise self.unpatched(number, sender, source, name, levels, now)
        return self._routes[number]

    def unpatched(
        self, number: int, sender: str, source: Hashable, name: bytes, levels: bytes, now: float
    ) -> Dropped:
        sighting = Sighting(text_from(name), levels, now)
        self.hub.traffic.sight(Sent(self.protocol, str(number), sender, source), sighting)
        return Dropped("universe not patched")

    def handle(self, data: bytes, sender: str, now: float) -> None:
        """Raise Dropped for a datagram that changes nothing."""
        raise NotImplementedError

    def tick(self, now: float) -> None:
        """Call some five times a second."""
