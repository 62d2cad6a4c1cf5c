"""A rig's bus workers: opening them, feeding them, and keeping them across a reload."""

import os
import time
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace

from bridge.engine.worker import BusWorker, Plan
from bridge.rig.rig import Rig
from drivers.bank import Overlay
from drivers.errors import DeviceError
from drivers.output import Output, OutputSpec
from universes.universe import Universe

STOP_SECONDS = 3.0


def wires_of(spec: OutputSpec) -> Hashable:
    """What makes two buses the same bus, whatever a rig calls them."""
    bus = spec.bus
    if bus.type == "sim":
        return spec.name
    device = bus.device and (os.path.realpath(bus.device) if os.sep in bus.device else bus.device)
    return device, bus.pins and bus.pins.clock


class Lane:
    """One bus of the present rig, with the universes that feed it."""

    def __init__(self, plan: Plan, universes: list[Universe], bus: Output | BusWorker) -> None:
        self.spec = plan.spec
        self.plan = plan
        self.universes = universes
        self.wires = wires_of(plan.spec)
        self.is_stale = False
        if isinstance(bus, BusWorker):
            self.worker = bus
            self.offer()
        else:
            self.worker = BusWorker(bus, (plan, [each.output for each in universes]))
            self.worker.start()

    def offer(self) -> None:
        self.is_stale, frames = False, []
        for universe in self.universes:
            frames.append(universe.output)
        self.worker.offer((self.plan, frames))


class Buses:
    def __init__(self) -> None:
        self.lanes: dict[str, Lane] = {}
        self._lanes_of: dict[Universe, list[Lane]] = {}
        self._leaving: list[BusWorker] = []

    def _held(self) -> dict[Hashable, BusWorker]:
        """By their wires, then by their paths, which outlive a link that udev has removed."""
        lanes = list(self.lanes.values())
        by_path = {_path(lane.spec): lane.worker for lane in lanes}
        return by_path | {lane.wires: lane.worker for lane in lanes}

    def open_new(self, rig: Rig) -> dict[str, Output]:
        """Open the rig's buses that no worker holds: all of them, or none and DeviceError."""
        held, opened, problems = self._held(), {}, []
        for name, spec in rig.outputs.items():
            try:
                if wires_of(spec) not in held and _path(spec) not in held:
                    opened[name] = Output(spec)
                else:
                    spec.probe()
            except DeviceError as error:
                problems.append(f"{rig.path}: buses.{name}: {error}")
        if problems:
            close_all(opened.values())
            raise DeviceError("\n".join(problems))
        return opened

    def configure(
        self,
        rig: Rig,
        opened: Mapping[str, Output],
        universes: Mapping[str, Universe],
        overlays: Mapping[str, Overlay],
    ) -> None:
        held, before = self._held(), [lane.worker for lane in self.lanes.values()]
        lanes, self._lanes_of = {}, {each: [] for each in universes.values()}
        for name, spec in rig.outputs.items():
            plan = Plan(spec, rig.patches[name], overlays.get(name))
            bus = opened.get(name) or held.get(wires_of(spec)) or held[_path(spec)]
            lanes[name] = lane = Lane(plan, [universes[each] for each in plan.patch.universes], bus)
            for universe in lane.universes:
                self._lanes_of[universe].append(lane)
        self.lanes = lanes
        staying = {lane.worker for lane in lanes.values()}
        self._leaving = [each for each in self._leaving if each.is_alive()]
        for worker in before:
            if worker not in staying:
                worker.stop()
                self._leaving.append(worker)

    def show(self, changed: Iterable[Universe]) -> None:
        """Each bus gets all of these in one job."""
        stale = []
        for universe in changed:
            for lane in self._lanes_of[universe]:
                if not lane.is_stale:
                    lane.is_stale = True
                    stale.append(lane)
        for lane in stale:
            lane.offer()

    def cover(self, overlays: Mapping[str, Overlay]) -> None:
        for name, lane in self.lanes.items():
            if lane.plan.overlay is not overlays.get(name):
                lane.plan = replace(lane.plan, overlay=overlays.get(name))
                lane.offer()

    def await_first_writes(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        for lane in self.lanes.values():
            lane.worker.tried.wait(max(deadline - time.monotonic(), 0))

    def close(self, hold: bool) -> None:
        """A bus that is stuck in a write is left behind."""
        workers = [lane.worker for lane in self.lanes.values()]
        slowest = max((lane.spec.capacity.frame_seconds for lane in self.lanes.values()), default=0)
        deadline = time.monotonic() + STOP_SECONDS + 2 * slowest
        for worker in workers:
            worker.stop(hold)
        for worker in workers + self._leaving:
            worker.join(max(deadline - time.monotonic(), 0))


def _path(spec: OutputSpec) -> Hashable:
    bus = spec.bus
    return spec.name if bus.type == "sim" else (bus.device, bus.pins and bus.pins.clock)


def close_all(outputs: Iterable[Output]) -> None:
    for output in outputs:
        output.close()
