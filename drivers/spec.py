"""One bus of a rig as data: its chips, its devices, and the frames it can carry."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from drivers.bank import Bank
from drivers.buses import spidev
from drivers.buses.base import BusSpec, Strap
from drivers.description.chip import Chip
from drivers.description.shapes import ChainMap, RecordMap, RegisterMap
from drivers.description.steps import Floats
from drivers.errors import DeviceError
from drivers.fine.pace import NO_DITHER, DitherPace, dither_pace
from drivers.framing.frames import frames_of
from drivers.framing.records import RecordChain
from drivers.framing.register_file import RegisterFile
from drivers.framing.shift_chain import ShiftChain
from drivers.framing.writer import BusLayout, Writer
from drivers.levels import LevelRules
from drivers.state import ChipState
from drivers.updater import Updater
from drivers.wiring import ControlLine, Framing, PwmClock


class Capacity(NamedTuple):
    frame_bytes: int
    frame_seconds: float

    @property
    def rate(self) -> float:
        return 1 / self.frame_seconds


def straps(chips: Iterable[Chip]) -> tuple[Strap, ...]:
    return tuple(Strap(chip.family, chip.type_name, chip.address) for chip in chips)


@dataclass(frozen=True, eq=False)
class DriverSpec:
    """One bus of a rig, with everything that is wired to it."""

    name: str
    bus: BusSpec
    bank: Bank
    fed: frozenset[int] = frozenset()  # the controls that the patch feeds
    broadcast: bool = True
    dither: bool = False

    def writer(self, bank: Bank) -> Writer:
        """Its chips start with the spec's own."""
        layout = BusLayout(bank, self.bus.wiring, self.bank.sole_drivers(self.fed), self.broadcast)
        if bank.chips[0].addresses:
            maps = [chip.frame() for chip in bank.chips]
            return RegisterFile(layout, [each for each in maps if isinstance(each, RegisterMap)])
        maps = bank.for_each_chip(lambda chip: [chip.frame()])
        if records := [each for each in maps if isinstance(each, RecordMap)]:
            return RecordChain(layout, records)
        return ShiftChain(layout, [each for each in maps if isinstance(each, ChainMap)])

    def new_updater(self, kept_dark: Sequence[Chip] = ()) -> Updater:
        bank = own = self.bank
        pace = self.dither_pace
        if kept_dark:
            bank = Bank([*own.chips, *kept_dark], own.budget_ma, own.is_fine)
            pace = replace(self, bank=bank).dither_pace  # as they lengthen a chain's frames
        return Updater(bank, self.writer(bank), len(own.chips), pace)

    @cached_property
    def pwm_hz(self) -> float | None:
        return self.bank.chips[0].pwm_hz(self.bank.chips)

    @property
    def dither_pace(self) -> DitherPace:
        return dither_pace(self.capacity.rate, self.pwm_hz) if self.dither else NO_DITHER

    @cached_property
    def updater(self) -> Updater:
        """For whichever driver serves this spec. Made ahead, it keeps a reload from stalling."""
        return self.new_updater()

    @cached_property
    def viewer(self) -> LevelRules:
        """For one thread that only reads levels."""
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
        state = ChipState((at % 251 for at in range(self.bank.outputs)), self.bank.rest_levels)
        frames = self.writer(self.bank).frames_for(state, whole=True)
        return Capacity(sum(map(len, frames)), self.bus.wire_seconds(frames))

    def simulated_bus(self) -> BusSpec:
        return replace(self.bus, type="sim", simulated=straps(self.bank.chips))

    def highest_scales(self) -> Floats:
        """Each output's share of its nominal current, with every patched register at full."""
        rests = enumerate(self.bank.rest_levels, self.bank.outputs)
        levels = [255 if control in self.fed else rest for control, rest in rests]
        return self.viewer.scales(ChipState((), levels))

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

    def needs_same_devices(self, other: "DriverSpec") -> bool:
        return (self.bus, self.lines, self.clocks) == (other.bus, other.lines, other.clocks)

    def has_same_family(self, other: "DriverSpec") -> bool:
        family, other_family = self.bank.chips[0].family, other.bank.chips[0].family
        return (family, self.bus.wiring) == (other_family, other.bus.wiring)
