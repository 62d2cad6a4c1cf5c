"""A rig's bus workers: opening them, feeding them, and keeping them across a reload."""

import os
import time
from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import NamedTuple

from bridge.engine.worker import BusWorker, Job
from bridge.patch.compiled import BusPatch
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


class Lane(NamedTuple):
    worker: BusWorker
    spec: OutputSpec
    patch: BusPatch
    universes: list[Universe]
    wires: Hashable


class Buses:
    def __init__(self) -> None:
        self.lanes: dict[str, Lane] = {}
        self._lanes_of: dict[Universe, list[str]] = {}
        self._overlays: Mapping[str, Overlay] = {}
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
        lanes, self._lanes_of, self._overlays = {}, {}, overlays
        for name, spec in rig.outputs.items():
            patch, wires = rig.patches[name], wires_of(spec)
            fed_by = [universes[each] for each in patch.universes]
            job = self._job(spec, patch, fed_by)
            if name in opened:
                (worker := BusWorker(opened[name], job)).start()
            else:
                (worker := held.get(wires) or held[_path(spec)]).offer(job)
            lanes[name] = Lane(worker, spec, patch, fed_by, wires)
            for universe in fed_by:
                self._lanes_of.setdefault(universe, []).append(name)
        self.lanes = lanes
        staying = {lane.worker for lane in lanes.values()}
        self._leaving = [each for each in self._leaving if each.is_alive()]
        for worker in before:
            if worker not in staying:
                worker.stop()
                self._leaving.append(worker)

    def _job(self, spec: OutputSpec, patch: BusPatch, universes: list[Universe]) -> Job:
        return Job(spec, patch, [each.output for each in universes], self._overlays.get(spec.name))

    def show(self, changed: Iterable[Universe]) -> None:
        """Each bus gets all of these in one job."""
        self._offer({name: 0 for each in changed for name in self._lanes_of.get(each, ())})

    def cover(self, overlays: Mapping[str, Overlay]) -> None:
        before, self._overlays = self._overlays, overlays
        self._offer([name for name in self.lanes if before.get(name) is not overlays.get(name)])

    def _offer(self, names: Collection[str]) -> None:
        for name in names:
            worker, spec, patch, universes, _ = self.lanes[name]
            worker.offer(self._job(spec, patch, universes))

    def await_first_writes(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        for lane in self.lanes.values():
            lane.worker.tried.wait(max(deadline - time.monotonic(), 0))

    def close(self, hold: bool) -> None:
        """A bus that is stuck in a write is left behind."""
        workers = [lane.worker for lane in self.lanes.values()]
        slowest = max((each.health.capacity.frame_seconds for each in workers), default=0)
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
