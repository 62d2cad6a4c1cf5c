"""Which buses each universe feeds."""

from bridge.engine.pump import Plan
from bridge.engine.worker import BusWorker
from universes.merging.universe import Universe


class RunningBus:
    """One bus of the present rig, with the universes that feed it."""

    def __init__(self, plan: Plan, universes: list[Universe], worker: BusWorker) -> None:
        self.spec = plan.spec
        self.plan = plan
        self.universes = universes
        self.worker = worker
        self.is_stale = False
        self._pump = worker.pump

    def offer(self) -> None:
        self.is_stale = False
        frames = []
        for universe in self.universes:
            frames.append(universe.frame)
        self._pump.offer(self.plan, frames)


class BusRouter:
    def __init__(self, buses: list[RunningBus]) -> None:
        self._buses_of: dict[Universe, list[RunningBus]] = {}
        for bus in buses:
            for universe in bus.universes:
                self._buses_of.setdefault(universe, []).append(bus)

    def show(self, changed: list[Universe]) -> None:
        """Each bus gets all of these at once."""
        stale = []
        for universe in changed:
            for bus in self._buses_of.get(universe, ()):
                if not bus.is_stale:
                    bus.is_stale = True
                    stale.append(bus)
        for bus in stale:
            bus.offer()
