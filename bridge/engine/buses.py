"""A rig's bus workers: opening them, feeding them, and keeping them across a reload."""

import os
import time
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from bridge.engine.pump import Plan
from bridge.engine.routing import BusRouter, RunningBus
from bridge.engine.worker import BusWorker
from bridge.rig.rig import Rig
from drivers.bank import Overlay
from drivers.driver import BusDriver
from drivers.errors import DeviceError
from drivers.spec import DriverSpec
from universes.merging.universe import Universe

STOP_SECONDS = 3.0


def wires_of(spec: DriverSpec) -> Hashable:
    """What makes two buses the same bus, whatever a rig calls them."""
    bus = spec.bus
    if bus.type == "sim":
        return spec.name
    device = bus.device and (os.path.realpath(bus.device) if os.sep in bus.device else bus.device)
    return device, bus.pins and bus.pins.clock


class Workers(NamedTuple):
    by_name: dict[str, BusWorker]
    by_wires: dict[Hashable, BusWorker]


class Buses:
    def __init__(self) -> None:
        self.running: dict[str, RunningBus] = {}
        self.router = BusRouter([])
        self._held: dict[Hashable, BusWorker] = {}
        self._leaving: list[BusWorker] = []

    @contextmanager
    def prepared(self, rig: Rig) -> Iterator[Workers]:
        """A worker for each of the rig's buses, to `configure`: all of them, or none and an error.

        It changes nothing that runs, and stops the new workers again if anything fails.
        """
        workers, problems = Workers({}, {}), []
        try:
            for name, spec in rig.buses.items():
                try:
                    self._find_or_start(spec, workers)
                except DeviceError as error:
                    problems.append(f"{rig.path}: buses.{name}: {error}")
            if problems:
                raise DeviceError("\n".join(problems))
            yield workers
        except BaseException:
            for worker in set(workers.by_name.values()) - set(self._held.values()):
                worker.stop(hold=True)
                worker.join(STOP_SECONDS)
            raise

    def _find_or_start(self, spec: DriverSpec, workers: Workers) -> None:
        # By its wires, then by its path, which outlives a link that udev has removed.
        keys = wires_of(spec), _path(spec)
        if worker := self._held.get(keys[0]) or self._held.get(keys[1]):
            spec.probe()
        else:
            worker = BusWorker(BusDriver(spec))
            try:
                worker.start()
            except RuntimeError as error:
                worker.connection.close()
                raise DeviceError(f"its thread cannot be started ({error}).") from None
        workers.by_name[spec.name] = worker
        workers.by_wires.setdefault(keys[1], worker)
        workers.by_wires[keys[0]] = worker

    def present(self) -> Workers:
        return Workers({name: bus.worker for name, bus in self.running.items()}, self._held)

    def configure(
        self,
        rig: Rig,
        workers: Workers,
        universes: Mapping[str, Universe],
        overlays: Mapping[str, Overlay],
    ) -> None:
        running = {}
        for name, spec in rig.buses.items():
            plan = Plan(spec, rig.patches[name], overlays.get(name))
            feeding = [universes[each] for each in plan.patch.universes]
            running[name] = RunningBus(plan, feeding, workers.by_name[name])
        leaving = {bus.worker for bus in self.running.values()} - set(workers.by_name.values())
        self.router = BusRouter(list(running.values()))
        self.running, self._held = running, workers.by_wires
        self._leaving = [each for each in self._leaving if each.is_alive()] + list(leaving)
        for bus in running.values():
            bus.offer()
            bus.worker.begin()
        for worker in leaving:
            worker.stop()

    def cover(self, overlays: Mapping[str, Overlay]) -> None:
        for name, bus in self.running.items():
            if bus.plan.overlay is not overlays.get(name):
                bus.plan = replace(bus.plan, overlay=overlays.get(name))
                bus.offer()

    def await_first_writes(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        for bus in self.running.values():
            bus.worker.tried.wait(max(deadline - time.monotonic(), 0))

    def close(self, hold: bool) -> None:
        """A bus that is stuck in a write is left behind."""
        workers = [bus.worker for bus in self.running.values()]
        slowest = max((bus.spec.capacity.frame_seconds for bus in self.running.values()), default=0)
        deadline = time.monotonic() + STOP_SECONDS + 2 * slowest
        for worker in workers:
            worker.stop(hold)
        for worker in workers + self._leaving:
            worker.join(max(deadline - time.monotonic(), 0))


def _path(spec: DriverSpec) -> Hashable:
    bus = spec.bus
    return spec.name if bus.type == "sim" else (bus.device, bus.pins and bus.pins.clock)
