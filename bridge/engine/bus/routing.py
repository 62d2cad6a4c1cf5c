"""Which buses each universe feeds."""

from collections.abc import Iterable

from bridge.engine.bus.pump import Pump
from hotpath.shortlist import Shortlist
from universes.merging.universe import Universe


class BusRouter:
    def __init__(self) -> None:
        self._pumps_of: list[list[Pump]] = []  # by the universe's place
        self._turn = 0

    def configure(self, count: int, feeds: Iterable[tuple[Pump, list[Universe]]]) -> None:
        """`count` is the number of the rig's universes."""
        self._pumps_of = [[] for _ in range(count)]
        for pump, universes in feeds:
            for universe in universes:
                self._pumps_of[universe.bell.place].append(pump)

    def show(self, changed: Shortlist) -> None:
        """Each bus gets all of these at once."""
        self._turn += 1
        for at in range(changed.count):
            universe = changed.items[at]
            pumps = self._pumps_of[universe.bell.place]
            for pump in pumps:
                if pump.last_turn != self._turn:
                    pump.last_turn = self._turn
                    pump.offer_frames()
