"""Which buses each universe feeds."""

from collections.abc import Iterable

from bridge.engine.bus.running import RunningBus
from universes.merging.universe import Universe


def offer(bus: RunningBus) -> None:
    """Hand a bus its plan, with the newest frame of each of its universes."""
    frames, pump = [], bus.pump
    for universe in bus.universes:
        frames.append(universe.whole_frame if bus.plan.waits_for_pictures else universe.frame)
    pump.offer(bus.plan, frames)


class BusRouter:
    def __init__(self, buses: Iterable[RunningBus]) -> None:
        self._buses_of: dict[Universe, list[RunningBus]] = {}
        for bus in buses:
            for universe in bus.universes:
                self._buses_of.setdefault(universe, []).append(bus)

    def show(self, changed: list[Universe]) -> None:
        """Each bus gets all of these at once."""
        stale = {}
        for universe in changed:
            for bus in self._buses_of.get(universe, ()):
                stale[bus] = True
        for bus in stale:
            offer(bus)
