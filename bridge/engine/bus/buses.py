"""A rig's buses: opening them, feeding them, and keeping them across a reload."""

import time
from array import array
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from bridge.engine.bus.chips_file import ChipsFile
from bridge.engine.bus.pump import Plan
from bridge.engine.bus.routing import BusRouter
from bridge.engine.bus.running import RunningBus
from bridge.patch.renderer import Renderer
from bridge.rig.change import Change
from bridge.rig.rig import Rig
from bridge.rig.wires import wires_of
from drivers.bank import Overlay
from drivers.errors import DeviceError
from drivers.updater import Updater
from universes.merging.universe import Universe

STOP_SECONDS = 3.0


def plan_for(rig: Rig, bus: str, updater: Updater | None = None) -> Plan:
    spec, renderer = rig.buses[bus], Renderer(rig.patches[bus])
    return Plan(spec, renderer, updater or Updater(spec), bus in rig.pictures.buses)


class PreparedBuses(NamedTuple):
    by_name: dict[str, RunningBus]
    plans: dict[str, Plan]


class Buses:
    def __init__(self, chips_file: ChipsFile, on_thread_end: Callable[[], None]) -> None:
        self._chips_file, self._on_thread_end = chips_file, on_thread_end
        self.running: dict[str, RunningBus] = {}
        self.router = BusRouter()
        self.overlays: Mapping[str, Overlay] = {}  # by bus
        self.dimmings = array("d", [1])  # by zone, the product of its master and the rig's
        self._leaving: list[RunningBus] = []

    @contextmanager
    def prepared(self, change: Change, may_wait: bool) -> Iterator[PreparedBuses]:
        """The rig's buses, ready to `configure`: all of them, or none and an error.

        It changes nothing that runs, and stops the new buses again if anything fails.
        With `may_wait`, a bus that cannot be had is down until it can.
        """
        rig, prepared, problems = change.new, PreparedBuses({}, {}), []
        going_on = {now: self.running.get(was) for was, now in change.buses.items()}
        try:
            for name in rig.buses:
                try:
                    own = self._prepare(rig, name, going_on.get(name), may_wait)
                    prepared.by_name[name], prepared.plans[name] = own
                except DeviceError as error:
                    problems.append(f"{rig.path}: buses.{name}: {error}")
            if problems:
                raise DeviceError("\n".join(problems))
            yield prepared
        except BaseException:
            for bus in set(prepared.by_name.values()) - set(self.running.values()):
                bus.stop(hold=True)
                bus.join(STOP_SECONDS)
            raise

    def _prepare(
        self, rig: Rig, name: str, bus: RunningBus | None, may_wait: bool
    ) -> tuple[RunningBus, Plan]:
        spec = rig.buses[name]
        plan = plan_for(rig, spec.name, bus.plan.updater if bus and bus.spec is spec else None)
        if bus:
            # What is missing already must not stand in the way of every other change.
            if not (may_wait or (bus.health.is_down and bus.spec.needs_same_devices(spec))):
                spec.probe()
        else:
            self._stop_any_leaving(rig.wires[name])
            bus = RunningBus(plan, self._chips_file, self._on_thread_end, may_wait)
            try:
                bus.start()
            except RuntimeError as error:
                bus.driver.close()
                raise DeviceError(f"its thread cannot be started ({error}).") from None
        return bus, plan

    def _stop_any_leaving(self, wires: str) -> None:
        """One that still waits to turn its chips off would take the devices from its successor."""
        for bus in self._leaving:
            if wires_of(bus.spec) == wires:
                bus.stop()
                bus.join(STOP_SECONDS)

    def present(self) -> PreparedBuses:
        plans = {name: bus.plan for name, bus in self.running.items()}
        return PreparedBuses(self.running, plans)

    def configure(self, prepared: PreparedBuses, universes: Mapping[str, Universe]) -> None:
        for name, bus in prepared.by_name.items():
            bus.plan = replace(prepared.plans[name], overlay=self.overlays.get(name))
            bus.universes = [universes[feeding] for feeding in bus.plan.renderer.patch.universes]
        leaving = set(self.running.values()) - set(prepared.by_name.values())
        feeds = ((bus.pump, bus.universes) for bus in prepared.by_name.values())
        self.router.configure(len(universes), feeds)
        self.running = prepared.by_name
        self._leaving = [bus for bus in self._leaving if bus.is_alive()] + list(leaving)
        for bus in self.running.values():
            bus.tried.clear()
            bus.pump.dim(self.dimmings)
            bus.offer()
        for bus in leaving:
            bus.retire()

    def begin(self) -> None:
        """New buses write nothing before this."""
        for bus in self.running.values():
            bus.begin()

    def cover(self, overlays: Mapping[str, Overlay]) -> None:
        self.overlays = overlays
        for name, bus in self.running.items():
            if bus.plan.overlay is not overlays.get(name):
                bus.plan = replace(bus.plan, overlay=overlays.get(name))
                bus.offer()

    def dim(self, dimmings: "array[float]") -> None:
        pairs = enumerate(zip(self.dimmings, dimmings, strict=True))
        changed, self.dimmings = {zone for zone, (was, now) in pairs if was != now}, dimmings
        for bus in self.running.values() if changed else ():
            if not changed.isdisjoint(bus.plan.renderer.patch.zones):
                bus.pump.dim(dimmings)
                self.router.include(bus.pump)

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
