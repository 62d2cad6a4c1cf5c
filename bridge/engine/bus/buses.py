"""A rig's buses: opening them, feeding them, and keeping them across a reload."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from bridge.engine.bus.chips_file import ChipsFile
from bridge.engine.bus.pump import Plan
from bridge.engine.bus.routing import BusRouter
from bridge.engine.bus.running import RunningBus
from bridge.engine.bus.wires import wires_at, wires_of
from bridge.patch.renderer import Renderer
from bridge.rig.rig import Rig
from drivers.bank import Overlay
from drivers.errors import DeviceError
from drivers.spec import DriverSpec
from drivers.updater import Updater
from universes.merging.universe import Universe

STOP_SECONDS = 3.0


def plan_for(rig: Rig, bus: str, updater: Updater | None = None) -> Plan:
    spec, renderer = rig.buses[bus], Renderer(rig.patches[bus])
    return Plan(spec, renderer, updater or Updater(spec), bus in rig.pictures.buses)


class PreparedBuses(NamedTuple):
    by_name: dict[str, RunningBus]
    by_wires: dict[str, RunningBus]
    plans: dict[str, Plan]


class Buses:
    def __init__(self, chips_file: ChipsFile, on_thread_end: Callable[[], None]) -> None:
        self._chips_file, self._on_thread_end = chips_file, on_thread_end
        self.running: dict[str, RunningBus] = {}
        self.router = BusRouter()
        self._by_wires: dict[str, RunningBus] = {}
        self._leaving: list[RunningBus] = []

    @contextmanager
    def prepared(self, rig: Rig, may_wait: bool = False) -> Iterator[PreparedBuses]:
        """The rig's buses, ready to `configure`: all of them, or none and an error.

        It changes nothing that runs, and stops the new buses again if anything fails.
        With `may_wait`, a bus that cannot be had is down until it can.
        """
        prepared, problems = PreparedBuses({}, {}, {}), []
        try:
            for name, spec in rig.buses.items():
                try:
                    self._find_or_start(spec, rig, prepared, may_wait)
                except DeviceError as error:
                    problems.append(f"{rig.path}: buses.{name}: {error}")
            if problems:
                raise DeviceError("\n".join(problems))
            yield prepared
        except BaseException:
            for bus in set(prepared.by_name.values()) - set(self._by_wires.values()):
                bus.stop(hold=True)
                bus.join(STOP_SECONDS)
            raise

    def _find_or_start(
        self, spec: DriverSpec, rig: Rig, prepared: PreparedBuses, may_wait: bool
    ) -> None:
        # By its wires, then by its path, which outlives a link that udev has removed.
        wires, path = wires_of(spec), wires_at(spec, spec.bus.device)
        bus = self._by_wires.get(wires) or self._by_wires.get(path)
        plan = plan_for(rig, spec.name, bus.plan.updater if bus and bus.spec is spec else None)
        if bus:
            # What is missing already must not stand in the way of every other change.
            if not (may_wait or (bus.health.is_down and bus.spec.needs_same_devices(spec))):
                spec.probe()
        else:
            self._stop_any_leaving(wires)
            bus = RunningBus(plan, self._chips_file, self._on_thread_end, may_wait)
            try:
                bus.start()
            except RuntimeError as error:
                bus.driver.close()
                raise DeviceError(f"its thread cannot be started ({error}).") from None
        prepared.by_name[spec.name], prepared.plans[spec.name] = bus, plan
        prepared.by_wires.setdefault(path, bus)
        prepared.by_wires[wires] = bus

    def _stop_any_leaving(self, wires: str) -> None:
        """One that still waits to turn its chips off would take the devices from its successor."""
        for bus in self._leaving:
            if wires_of(bus.spec) == wires:
                bus.stop()
                bus.join(STOP_SECONDS)

    def present(self) -> PreparedBuses:
        plans = {name: bus.plan for name, bus in self.running.items()}
        return PreparedBuses(self.running, self._by_wires, plans)

    def configure(
        self,
        prepared: PreparedBuses,
        universes: Mapping[str, Universe],
        overlays: Mapping[str, Overlay],
    ) -> None:
        for name, bus in prepared.by_name.items():
            bus.plan = replace(prepared.plans[name], overlay=overlays.get(name))
            bus.universes = [universes[feeding] for feeding in bus.plan.renderer.patch.universes]
        leaving = set(self.running.values()) - set(prepared.by_name.values())
        feeds = ((bus.pump, bus.universes) for bus in prepared.by_name.values())
        self.router.configure(len(universes), feeds)
        self.running, self._by_wires = prepared.by_name, prepared.by_wires
        self._leaving = [bus for bus in self._leaving if bus.is_alive()] + list(leaving)
        for bus in self.running.values():
            bus.tried.clear()
            bus.offer()
        for bus in leaving:
            bus.retire()

    def begin(self) -> None:
        """New buses write nothing before this."""
        for bus in self.running.values():
            bus.begin()

    def cover(self, overlays: Mapping[str, Overlay]) -> None:
        for name, bus in self.running.items():
            if bus.plan.overlay is not overlays.get(name):
                bus.plan = replace(bus.plan, overlay=overlays.get(name))
                bus.offer()

    def await_first_writes(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        for bus in self.running.values():
            bus.tried.wait(max(deadline - time.monotonic(), 0))

    def close(self, hold: bool) -> None:
        """A bus that is stuck in a write is left behind."""
        running = list(self.running.values())
        slowest = max((bus.spec.capacity.frame_seconds for bus in running), default=0)
        deadline = time.monotonic() + STOP_SECONDS + 2 * slowest
        for bus in running:
            bus.stop(hold)
        for bus in self._leaving:
            bus.stop()
        for bus in running + self._leaving:
            bus.join(max(deadline - time.monotonic(), 0))
        if running:  # a bridge that was refused its devices must leave another's file alone
            self._chips_file.save()
