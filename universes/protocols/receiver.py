"""What every datagram protocol's receiver has in common."""

import logging
import math
from collections.abc import Hashable

from universes.merging.hub import Hub
from universes.merging.universe import Universe
from universes.protocols.lanes import Datagram, Lanes
from universes.spec import InputsSpec
from universes.traffic import Dropped, Sent, Sighting, text_from

log = logging.getLogger(__name__)


class Receiver:
    """A datagram protocol's rules. It does no I/O and reads no clock."""

    protocol = ""
    largest_datagram = 2048
    universe_at = 0  # in its packets, for a protocol that opens lanes

    def __init__(self, hub: Hub) -> None:
        self.hub, self._news = hub, hub.pacer.news
        self.packets = 0
        self._lanes = Lanes(self.universe_at)
        hub.traffic.receivers.append(self)
        # Both are replaced and never changed, as any thread may read them.
        self.problems: list[str] = []
        self.hints: list[str] = []
        self._routes: dict[int, list[Universe]] = {}

    def configure(self, spec: InputsSpec) -> None:
        """Call after the hub has taken the same rig."""
        self._routes = self.hub.routes(self.protocol)
        self.close_lanes()

    def close_lanes(self) -> None:
        """Every sender's next packet goes to the rules."""
        self._lanes.clear()

    def receive(self, data: bytes, sender: str, now: float) -> None:
        self.take(Datagram(data, sender, now))

    def take(self, datagram: Datagram) -> None:
        """Nothing that a datagram holds can raise."""
        self.packets += 1
        try:
            lane = self._lanes.find(datagram)
            if lane is not None:
                lane.take(datagram)
            else:
                self._news.is_stirred = True
                self.handle(datagram)
        except Dropped as cause:
            self.hub.traffic.drop(self.protocol, str(cause))
        except Exception:
            traffic = self.hub.traffic
            if not traffic.dropped[self.protocol, "internal error"]:
                log.exception(
                    "%s packet %s was dropped", self.protocol, datagram.as_bytes()[:160].hex()
                )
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

    def handle(self, datagram: Datagram) -> None:
        """The rules, for one that has no lane. Raise Dropped if it changes nothing."""
        raise NotImplementedError

    def tick(self, now: float) -> None:
        """Call five times a second after the hub has been stirred, and otherwise seldom."""

    def next_due(self, now: float) -> float:
        """When it needs a tick, if no packet comes."""
        return math.inf
