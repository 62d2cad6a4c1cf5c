"""Which buses each universe feeds."""

from bridge.engine.pump import Plan
from bridge.engine.worker import BusWorker
from universes.merging.universe import Universe


class Lane:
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


class Lanes:
    def __init__(self, lanes: list[Lane]) -> None:
        self._lanes_of: dict[Universe, list[Lane]] = {}
        for lane in lanes:
            for universe in lane.universes:
                self._lanes_of.setdefault(universe, []).append(lane)

    def show(self, changed: list[Universe]) -> None:
        """Each bus gets all of these at once."""
        stale = []
        for universe in changed:
            for lane in self._lanes_of.get(universe, ()):
                if not lane.is_stale:
                    lane.is_stale = True
                    stale.append(lane)
        for lane in stale:
            lane.offer()
