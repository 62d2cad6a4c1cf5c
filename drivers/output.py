"""A bank of chips on an open bus: start-up, frames, faults and shut-down."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from drivers.bank import Bank, Look
from drivers.buses import open_bus
from drivers.buses.base import Bus, BusSpec, Strap
from drivers.chips.description import Chip
from drivers.chips.encoder import Encoder, Finding, Verdict
from drivers.wiring import ControlLine, PwmClock

if TYPE_CHECKING:
    from drivers.buses.lines import ControlLines


class Capacity(NamedTuple):
    frame_bytes: int
    frame_seconds: float

    @property
    def rate(self) -> float:
        return 1 / self.frame_seconds


def straps(chips: Iterable[Chip]) -> tuple[Strap, ...]:
    return tuple(Strap(chip.family, chip.type_name, chip.address) for chip in chips)


@dataclass(frozen=True, eq=False)
class OutputSpec:
    """One bus of a rig, with everything that is wired to it."""

    name: str
    bus: BusSpec
    bank: Bank
    fed: frozenset[int] = frozenset()  # the controls that the patch feeds
    broadcast: bool = True

    def encoder(self) -> Encoder:
        return self.bank.encoder(self.bus.wiring, self.fed, self.broadcast)

    @cached_property
    def lines(self) -> frozenset[ControlLine]:
        chips = self.bank.chips if self.bus.type != "sim" else ()
        return frozenset(line for chip in chips for line in chip.lines())

    @cached_property
    def clocks(self) -> frozenset[PwmClock]:
        chips = self.bank.chips if self.bus.type != "sim" else ()
        return frozenset(clock for chip in chips if (clock := chip.clock()))

    @cached_property
    def capacity(self) -> Capacity:
        """From the encoder's real bytes at worst: every register written, no two chips alike."""
        codes = self.bank.steps.pack(np.arange(self.bank.outputs, dtype=np.uint16) % 251)
        frames = self.encoder().encode(codes, self.bank.rest_levels, whole=True)
        return Capacity(sum(map(len, frames)), self.bus.wire_seconds(frames))

    def simulated_bus(self) -> BusSpec:
        return replace(self.bus, type="sim", simulated=straps(self.bank.chips))

    def probe(self) -> None:
        """Raise DeviceError if a GPIO line or a clock could not be had. It changes nothing."""
        wanted = [(line.controller, line.offset) for line in self.lines]
        wanted += [(self.bus.device, at) for at in self.bus.pins or () if at is not None]
        for controller, offset in wanted:
            from drivers.buses.lines import probe

            probe(controller, offset)
        for clock in self.clocks:
            from drivers.buses.pwm import find_pwm

            find_pwm(clock.controller)

    def needs_same_devices(self, other: "OutputSpec") -> bool:
        return (self.bus, self.lines, self.clocks) == (other.bus, other.lines, other.clocks)


class Output:
    """Opening raises DeviceError, and the other methods raise OSError when the bus fails."""

    def __init__(self, spec: OutputSpec, *, running: bool = False) -> None:
        """`running` says that the chips may be showing a look, which opening must not disturb."""
        self.bus: Bus = open_bus(spec.bus)
        self._lines: ControlLines | None = None
        try:
            if spec.clocks:
                from drivers.buses.pwm import start_clock

                for clock in spec.clocks:
                    start_clock(clock)
            if spec.lines:
                from drivers.buses import lines

                self._lines = lines.ControlLines(spec.lines, enabled=running)
        except OSError:
            self.bus.close()
            raise
        self.adopt(spec)

    def adopt(self, spec: OutputSpec) -> None:
        """Serve another spec that needs the same devices. The next frame must be whole."""
        self.spec = spec
        self._encoder = spec.encoder()

    def start(self) -> None:
        """Bring the chips from any state to dark and ready."""
        if self._lines:
            self._lines.reset()
        if frames := self._encoder.start():
            self.bus.write(frames)
        self.show(self.spec.bank.rest, whole=True)
        if self._lines:
            self._lines.enable(True)

    @contextmanager
    def session(self) -> Iterator["Output"]:
        """Started on the way in, dark and closed on the way out."""
        try:
            self.start()
            try:
                yield self
            finally:
                self.darken()
        finally:
            self.close()

    def show(self, look: Look, whole: bool) -> bool:
        """Return whether anything had to be written."""
        codes, levels = look
        frames = self._encoder.encode(codes, levels, whole)
        if frames:
            self.bus.write(frames)
        return bool(frames)

    def darken(self) -> None:
        if self._lines:
            self._lines.enable(False)
        self.show(self.spec.bank.rest, whole=True)

    def diagnose(self) -> list[Finding]:
        return self._encoder.diagnose(self.bus) + self.line_faults()

    def poll(self, chip: int) -> Finding:
        return self._encoder.poll(self.bus, chip)

    def line_faults(self) -> list[Finding]:
        active = self._lines.faults() if self._lines else []
        return [
            Finding(chip.group, Verdict.FAULT, f"{line.pin} on GPIO {line.offset} signals a fault")
            for line in active
            for chip in self.spec.bank.chips
            if chip.place == 0 and line in chip.lines()
        ]

    def close(self) -> None:
        if self._lines:
            self._lines.close()
        self.bus.close()
