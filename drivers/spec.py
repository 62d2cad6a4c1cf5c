"""One bus of a rig as data: its chips, its devices, and the frames it can carry."""

from array import array
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

import hotpath
from drivers.bank import Bank
from drivers.buses import spidev
from drivers.buses.base import BusSpec, Strap
from drivers.buses.spi_library import LONGEST_WRITE
from drivers.description.chip import Chip
from drivers.description.registers import Effect
from drivers.description.steps import Floats
from drivers.errors import DeviceError
from drivers.framing.frames import frames_of
from drivers.framing.writer import BusLayout, Writer
from drivers.framing.writers import writer_for
from drivers.light.meter import Meter
from drivers.light.pace import NO_DITHER, DitherPace, dither_pace
from drivers.state import ChipState
from drivers.wiring import ControlLine, Framing, PwmClock

REFRESH_SECONDS = 0.85  # every register once a second, with room for a late thread
OVERLOAD_CURE = "Use a larger supply and raise budget_ma, or set idle_ma to what one pixel draws"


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
    """One bus of a rig, with everything that is wired to it. It opens no device."""

    name: str
    bus: BusSpec
    bank: Bank
    fed: bytes  # for each control, whether the patch feeds it
    broadcast: bool = False
    dither: bool = False
    refresh_seconds: float = REFRESH_SECONDS  # 0 is never
    hazard: str | None = None  # why this board would spoil its frames, so that none may be sent

    def writer(self, bank: Bank) -> Writer:
        """A new one, for a bank whose chips start with the spec's own."""
        sole_drivers = self.bank.sole_drivers(self.fed)
        return writer_for(BusLayout(bank, self.bus.wiring, sole_drivers, self.broadcast))

    @cached_property
    def pwm_hz(self) -> float | None:
        return self.bank.chips[0].pwm_hz(self.bank.chips)

    @property
    def dither_pace(self) -> DitherPace:
        return dither_pace(self.capacity.rate, self.pwm_hz) if self.dither else NO_DITHER

    def start_frames(self) -> list[bytes]:
        frames = self.bank.chips[0].start_frames(self.bank.chips)
        return frames_of(frames, self.bus.wiring.line_code).as_list()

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

    @cached_property
    def overload(self) -> str | None:
        """Why its budget leaves nothing for light, if that is so."""
        bank = self.bank
        if bank.light_budget_ma:
            return None
        return (
            f"its pixels draw {bank.idle_ma:g} mA even while they are dark, and budget_ma is"
            f" {bank.budget_ma:g}, so they stay dark"
        )

    def for_other_chips(self, chips: Sequence[Chip]) -> "DriverSpec":
        """On the same bus, with nothing patched."""
        bank = Bank(chips)
        unfed = bytes(bank.outputs + len(bank.rest_levels))
        return DriverSpec(self.name, self.bus, bank, unfed)

    def with_room_for(self, further: Sequence[Chip]) -> Sequence[Chip]:
        """The most of these chips that its frames can also carry, as the kernel's buffer is now."""

        def is_too_long(count: int) -> bool:
            try:
                self.for_other_chips([*self.bank.chips, *further[:count]]).check_buffer()
            except DeviceError:
                return True
            return False

        if not further or not is_too_long(len(further)):
            return further
        return further[: bisect_left(range(1, len(further)), True, key=is_too_long)]

    def simulated_bus(self) -> BusSpec:
        return replace(self.bus, type="sim", simulated=straps(self.bank.chips))

    def highest_scales(self) -> Floats:
        """Each output's share of its nominal current, with every patched register at full."""
        return Meter(self.bank).scales(ChipState((), self._highest_levels()))

    def highest_currents(self) -> list[Floats | None]:
        """For each chip, its outputs' current while on, with every patched register at full."""
        bank, scales = self.bank, self.highest_scales()
        return [
            None if (own := chip.milliamps()) is None else scales[at : at + len(own)] * own
            for chip, at in zip(bank.chips, bank.first_output, strict=True)
        ]

    def highest_draw_ma(self) -> float:
        """With every output always on, every patched register at full, and no budget."""
        always_on = array("d", [1]) * self.bank.outputs
        lit = Meter(self.bank).draw(always_on, ChipState((), self._highest_levels()))
        return lit + self.bank.idle_ma

    def highest_floors(self) -> Floats:
        """For each output, the highest duty that a group register can raise it to."""
        bank, steps = self.bank, self.bank.steps
        duties = steps.duties[np.array(steps.codes_for_bytes())][self._highest_levels()]
        by_output = duties.reshape(len(bank.chips), len(bank.registers))[np.array(bank.chip_of)].T
        raises = np.array([register.effect is Effect.RAISES for register in bank.registers], bool)
        floors: Floats = np.max(by_output * bank.members * raises[:, None], axis=0, initial=0)
        return floors

    def _highest_levels(self) -> list[int]:
        rests = enumerate(self.bank.rest_levels, self.bank.outputs)
        return [255 if self.fed[control] else rest for control, rest in rests]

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
        if self.unbroken_bytes > LONGEST_WRITE and hotpath.why_interpreted():
            raise DeviceError(
                f"a frame of {self.unbroken_bytes} bytes must be sent in one piece. While chiplight"
                f" runs interpreted, it can send at most {LONGEST_WRITE} bytes in one piece. Spread"
                " the chips over more buses."
            )

    def needs_same_devices(self, other: "DriverSpec") -> bool:
        return (self.bus, self.lines, self.clocks) == (other.bus, other.lines, other.clocks)

    def has_same_family(self, other: "DriverSpec") -> bool:
        family, other_family = self.bank.chips[0].family, other.bank.chips[0].family
        return (family, self.bus.wiring.name) == (other_family, other.bus.wiring.name)
