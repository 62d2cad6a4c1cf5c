"""A bank of chips on an open bus: start-up, frames, faults and shut-down."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from drivers.bank import Bank, Overlay
from drivers.buses import open_bus, spidev
from drivers.buses.base import Bus, BusSpec, Strap
from drivers.description.chip import Chip
from drivers.description.shapes import ChainMap, RecordMap, RegisterMap
from drivers.description.steps import Floats
from drivers.errors import DeviceError
from drivers.findings import Finding, Verdict
from drivers.fine.pace import NO_DITHER, DitherPace, dither_pace
from drivers.framing.frames import frames_of
from drivers.framing.records import RecordChain
from drivers.framing.register_file import RegisterFile
from drivers.framing.shift_chain import ShiftChain
from drivers.framing.writer import Layout, Writer
from drivers.handover import hand_over, leavers, out_of_reach
from drivers.levels import LevelRules
from drivers.look import Look
from drivers.sender import Sender
from drivers.wiring import ControlLine, Framing, PwmClock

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
    dither: bool = False

    def writer(self, bank: Bank) -> Writer:
        """Its chips start with the spec's own."""
        layout = Layout(bank, self.bus.wiring, self.bank.sole_drivers(self.fed), self.broadcast)
        if bank.chips[0].addresses:
            maps = [chip.frame() for chip in bank.chips]
            return RegisterFile(layout, [each for each in maps if isinstance(each, RegisterMap)])
        maps = bank.for_each_chip(lambda chip: [chip.frame()])
        if records := [each for each in maps if isinstance(each, RecordMap)]:
            return RecordChain(layout, records)
        return ShiftChain(layout, [each for each in maps if isinstance(each, ChainMap)])

    def new_sender(self, kept_dark: Sequence[Chip] = ()) -> Sender:
        bank = own = self.bank
        pace = self.dither_pace
        if kept_dark:
            bank = Bank([*own.chips, *kept_dark], own.budget_ma, own.is_fine)
            pace = replace(self, bank=bank).dither_pace  # as they lengthen a chain's frames
        return Sender(bank, self.writer(bank), len(own.chips), pace)

    @cached_property
    def pwm_hz(self) -> float | None:
        return self.bank.chips[0].pwm_hz(self.bank.chips)

    @property
    def dither_pace(self) -> DitherPace:
        return dither_pace(self.capacity.rate, self.pwm_hz) if self.dither else NO_DITHER

    @cached_property
    def sender(self) -> Sender:
        """For whichever output serves this spec. Made ahead, it keeps a reload from stalling."""
        return self.new_sender()

    @cached_property
    def viewer(self) -> LevelRules:
        """For one thread that only looks at levels."""
        return LevelRules(self.bank)

    def start_frames(self) -> list[bytes]:
        frames = self.bank.chips[0].start_frames(self.bank.chips)
        return frames_of(frames, self.bus.wiring.line_code).as_list()

    @cached_property
    def set_up_frames(self) -> dict[int | None, list[bytes]]:
        """By address, for the chips that have any."""
        return {chip.address: each for chip in self.bank.chips if (each := chip.set_up_frames())}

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
        """From the real bytes at worst: every register written, no two chips alike."""
        look = Look((at % 251 for at in range(self.bank.outputs)), self.bank.rest_levels)
        frames = self.writer(self.bank).frames_for(look, whole=True)
        return Capacity(sum(map(len, frames)), self.bus.wire_seconds(frames))

    def simulated_bus(self) -> BusSpec:
        return replace(self.bus, type="sim", simulated=straps(self.bank.chips))

    def highest_scales(self) -> Floats:
        """Each output's share of its nominal current, with every patched register at full."""
        rests = enumerate(self.bank.rest_levels, self.bank.outputs)
        levels = [255 if control in self.fed else rest for control, rest in rests]
        return self.viewer.scales(Look((), levels))

    def probe(self) -> None:
        """Raise DeviceError if a line, a clock or a buffer could not be had. It changes nothing."""
        self.check_buffer()
        wanted = [(line.controller, line.offset) for line in self.lines]
        wanted += [(self.bus.device, at) for at in self.bus.pins or () if at is not None]
        for controller, offset in wanted:
            from drivers.buses.lines import probe

            probe(controller, offset)
        for clock in self.clocks:
            from drivers.buses.pwm import find_pwm

            find_pwm(clock.controller)

    @property
    def unbroken_bytes(self) -> int:
        """How much spidev has to send in one piece."""
        is_unbroken = self.bus.type == "spi" and self.bus.wiring.framing is Framing.PAUSE
        return self.capacity.frame_bytes if is_unbroken else 0

    def check_buffer(self) -> None:
        if self.unbroken_bytes and self.unbroken_bytes > (limit := spidev.buffer_size()):
            raise DeviceError(". ".join(spidev.too_long(self.unbroken_bytes, limit)) + ".")

    def needs_same_devices(self, other: "OutputSpec") -> bool:
        return (self.bus, self.lines, self.clocks) == (other.bus, other.lines, other.clocks)

    def has_same_family(self, other: "OutputSpec") -> bool:
        family, other_family = self.bank.chips[0].family, other.bank.chips[0].family
        return (family, self.bus.wiring) == (other_family, other.bus.wiring)


class Output:
    """Opening raises DeviceError, and the other methods raise OSError when the bus fails."""

    def __init__(
        self, spec: OutputSpec, *, running: bool = False, after: "Output | None" = None
    ) -> None:
        """`running` says that the chips may be showing a look, which opening must not disturb.

        `after` is the closed output that served them until now.
        """
        self.spec: OutputSpec = after.spec if after else spec
        self.sender: Sender = after.sender if after else spec.sender
        self._set_up: dict[int | None, list[bytes]] = after._set_up if after else {}
        spec.check_buffer()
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
        """Serve a spec that needs the same devices. Chips that leave the rig are kept dark."""
        if spec is not self.spec:
            old, sender = self.sender, spec.sender
            if old.bank.has_same_chips(spec.bank):
                sender.shown.codes[:], sender.shown.levels[:] = old.shown.codes, old.shown.levels
            elif spec.has_same_family(self.spec):
                if gone := leavers(old.bank.chips, spec.bank.chips):
                    sender = spec.new_sender(gone)
                hand_over(old, sender)
            sender.may_hold_deep_look |= old.may_hold_deep_look
            self.spec, self.sender = spec, sender
        self.sender.connect(self.bus.link())
        self._served = self.spec, self.sender.shown

    def start(self) -> None:
        """Bring the chips from any state to dark and ready."""
        if self._lines:
            self._lines.reset()
        if frames := self.spec.start_frames():
            self.bus.write(frames)
        self._set_up = {}
        self.set_up()
        self.sender.show_dark()
        if self._lines:
            self._lines.enable(True)

    def set_up(self) -> None:
        """Give new settings to the chips that go dark to take them. Follow it with a whole look."""
        for address, frames in self.spec.set_up_frames.items():
            if frames != self._set_up.get(address):
                self.bus.write(frames)
                self._set_up[address] = frames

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

    def cover(self, overlay: Overlay | None) -> None:
        """Lay this over every look from now on."""
        self.sender.rules.cover(overlay)

    def show(self, look: Look, whole: bool) -> None:
        self.sender.show(look, whole)

    def darken(self) -> None:
        if self._lines:
            self._lines.enable(False)
        self.sender.show_dark()

    def darken_unless_in(self, spec: OutputSpec) -> None:
        """Turn off the chips that `spec` will not be able to."""
        ours, codes = self.sender.bank, np.array(self.sender.shown.codes)
        lost = list(range(len(ours.chips)))
        if spec.has_same_family(self.spec):
            lost = out_of_reach(ours.chips, spec.bank.chips)
        if lost:
            codes[np.isin(ours.chip_of, lost)] = 0
            self.sender.show_exactly(Look(codes, self.sender.shown.levels))

    def light(self) -> Floats:
        """What was last written. One other thread may ask, and may see parts of two frames."""
        spec, shown = self._served
        return spec.viewer.light(shown)

    def diagnose(self) -> list[Finding]:
        chips = self.spec.bank.chips
        return chips[0].diagnose(chips, _Port(self), self.spec.bus.wiring) + self.line_faults()

    def poll(self, chip: int) -> Finding:
        return self.spec.bank.chips[chip].poll(_Port(self))

    def silent_chips(self) -> list[Chip]:
        """Those that did not acknowledge their latest write on I2C."""
        unanswered = self.bus.unanswered
        return [chip for chip in self.spec.bank.chips if chip.i2c_address in unanswered]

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


class _Port:
    """An output as a chip's diagnostics see it."""

    def __init__(self, output: Output) -> None:
        self._output, bus = output, output.bus
        self.budget_ma, self.unanswered = output.spec.bank.budget_ma, bus.unanswered
        self.write, self.exchange, self.pause = bus.write, bus.exchange, bus.pause

    def patched(self, place: int) -> list[bool]:
        spec = self._output.spec
        first, pins = spec.bank.first_output[place], spec.bank.chips[place].pins
        return [first + at in spec.fed for at in range(len(pins))]

    def show(self, codes: Iterable[int], levels: Iterable[int]) -> None:
        self._output.show(Look(codes, levels), whole=True)
