"""onsemi LV52511MNZ datasheet: "Serial Bus Communication", tables 1 and 4 to 6.

The slave byte follows table 4. The prose fixes its top bits at 10b, which holds only below 32.
"""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from drivers.chips.description import (
    Chip,
    Effect,
    GpioOffset,
    GroupRegister,
    Level,
    Objection,
    Ohms,
    Settings,
    colour_currents,
)
from drivers.chips.encoder import Encoder, Finding, Layout, Verdict
from drivers.chips.register_file import RegisterFile, Write
from drivers.chips.steps import Steps
from drivers.wiring import ControlLine, Framing, LineRole, Port, Wiring

CURRENT, FULL_ON, DUTY, DUTY_END, GROUP = 0x00, 0x03, 0x06, 0x1E, 0x20
HEAD = 3  # about what a write costs before its data, in bytes
ALWAYS_ON = 256  # the step above the duty register's 255/256, reached by a full-on bit
I2C_BASE, I2C_ADDRESSES = 0x40, 48
MILLIAMP_OHMS = 1.2 * 580 * 1000
CONSTANT_CURRENT_OUTPUTS = {"low": 24, "middle": 18, "high": 0}  # by the level on OUTSCT

START = "1" * 9 + "0"
WORDS = [f"{byte:08b}0" for byte in range(256)]

WIRINGS = {
    "2-wire": Wiring("2-wire", Framing.STREAM, 2_000_000, 5_000_000),
    "3-wire": Wiring("3-wire", Framing.SELECT, 2_000_000, 5_000_000, select_high=True),
    "i2c": Wiring("I2C", Framing.I2C, 100_000, 3_400_000),
}
GROUPS = tuple(
    GroupRegister(f"group{number}", f"Group {number}", tuple(members), Effect.RAISES, nominal=0)
    for number, members in enumerate(
        [range(colour, 24, 3) for colour in range(3)]
        + [range(at, at + 6) for at in (0, 6, 12, 18)],
        start=1,
    )
)


class Lv52511Settings(Settings):
    interface: Literal["2-wire", "3-wire", "i2c"] | None = None
    current_r: Level = 255
    current_g: Level = 255
    current_b: Level = 255
    group1: Level = 0
    group2: Level = 0
    group3: Level = 0
    group4: Level = 0
    group5: Level = 0
    group6: Level = 0
    group7: Level = 0
    resistor_ohms: Ohms | Annotated[list[Ohms], Field(min_length=3, max_length=3)] | None = None
    supply_volts: Annotated[float, Field(ge=3.0, le=20.0)] = 5.0
    outsct: Literal["low", "middle", "high"] = "low"
    output_ma: Annotated[float, Field(gt=0)] | None = None
    reset_gpio: GpioOffset | None = None
    reset_active: Literal["high", "low"] = "high"
    gpio_chip: str | None = None


class Lv52511Encoder(Encoder):
    """A group write overwrites its members' duty, so members under one are left out of writes."""

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._file = RegisterFile([range(DUTY_END)] * len(self.chips), HEAD, broadcast=False)
        self._slaves = [(chip.i2c_address or 0) << 1 for chip in self.chips]
        self._rows = [b""] * len(self.chips)
        self._levels = b""

    def start(self) -> list[bytes]:
        return self._frames([(chip, GROUP, bytes(len(GROUPS))) for chip in range(len(self.chips))])

    def encode(self, codes: bytes, levels: bytes, whole: bool) -> list[bytes]:
        wanted = self._file.wanted
        if levels != self._levels:
            self._levels = levels
            wanted[:, CURRENT:FULL_ON] = [each[:3] for each in self.register_codes(levels)]
        duties = self.steps.unpack(codes)
        full = (duties == ALWAYS_ON).reshape(-1, 8, 3)
        wanted[:, FULL_ON:DUTY] = np.packbits(full, axis=1, bitorder="little")[:, 0]
        wanted[:, DUTY:DUTY_END] = np.minimum(duties, 255).reshape(-1, 24)
        if not self.layout.sole_drivers:
            return self._frames(self._file.writes(whole))
        rows = [row[:DUTY_END].tobytes() for row in wanted]
        before, self._rows = [b""] * len(rows) if whole else self._rows, rows
        return self._frames(
            [
                write
                for chip, row in enumerate(rows)
                if row != before[chip]
                for write in self._through_groups(chip, row, before[chip])
            ]
        )

    def _through_groups(self, chip: int, row: bytes, before: bytes) -> Iterator[Write]:
        """One chip's changes, with a group register in place of members that are all alike."""
        changed = {at for at in range(DUTY_END) if row[at : at + 1] != before[at : at + 1]}
        data, grouped = (
            bytearray(row.ljust(GROUP + len(GROUPS), b"\0")),
            set(range(DUTY_END, GROUP)),
        )
        for at, group in enumerate(GROUPS):
            members = {DUTY + member for member in group.members}
            duties = {row[member] for member in members}
            if (chip, group.name) in self.layout.sole_drivers and len(duties) == 1:
                data[GROUP + at] = duties.pop()
                grouped |= members
                if members & changed:
                    changed.add(GROUP + at)
        runs: list[list[int]] = []
        for at in sorted(changed - grouped):
            gap = range(runs[-1][1], at) if runs else None
            if gap is None or (gap and (len(gap) > HEAD or at > GROUP or grouped & {*gap})):
                runs.append([at, at + 1])
            else:
                runs[-1][1] = at + 1
        return ((chip, first, bytes(data[first:end])) for first, end in runs)

    def _frames(self, writes: list[Write]) -> list[bytes]:
        frames = [bytes((self._slaves[chip], first)) + data for chip, first, data in writes]
        if self.layout.wiring.framing is Framing.STREAM:
            return [_nine_bit_words(frame) for frame in frames]
        return frames

    def diagnose(self, port: Port) -> list[Finding]:
        if self.layout.wiring.framing is not Framing.I2C:
            return super().diagnose(port)
        findings = []
        for chip, slave in zip(self.chips, self._slaves, strict=True):
            where = f"I2C address {slave >> 1:#x}"
            if slave >> 1 in port.unanswered:
                findings.append(Finding(chip.name, Verdict.FAULT, f"{where} does not acknowledge"))
            else:
                detail = f"{where} acknowledges, but the chip is write-only and reports no LEDs"
                findings.append(Finding(chip.name, Verdict.UNKNOWN, detail))
        return findings


def _nine_bit_words(frame: bytes) -> bytes:
    """Pad with at most seven zeros: a further zero byte would write the next register."""
    bits = START + frame.decode("latin-1").translate(WORDS)
    padding = -len(bits) % 8
    return (int(bits, 2) << padding).to_bytes((len(bits) + padding) // 8)


class Lv52511(Chip):
    type_name = "lv52511"
    pins = tuple(f"LED{colour}{number}" for number in range(1, 9) for colour in "RGB")
    colours = "RGB" * 8
    steps = Steps(np.arange(ALWAYS_ON + 1) / 256, passes_bytes=True)
    addresses = range(56)
    cautions = ("From a supply of 5 V or more, it needs a level shifter.",)
    settings_type = Lv52511Settings
    encoder = Lv52511Encoder
    registers = colour_currents(32) + GROUPS
    settings: Lv52511Settings

    def wiring(self, bus_type: str) -> Wiring:
        return WIRINGS[self.settings.interface or ("i2c" if bus_type == "i2c" else "2-wire")]

    @property
    def i2c_address(self) -> int:
        return I2C_BASE + (self.address or 0)

    def is_scaled(self, output: int) -> bool:
        regulated = output < CONSTANT_CURRENT_OUTPUTS[self.settings.outsct]
        return regulated and not isinstance(self.settings.resistor_ohms, list)

    def milliamps(self) -> tuple[float, ...] | None:
        currents = [self._milliamps(output) for output in range(24)]
        return None if None in currents else tuple(each or 0.0 for each in currents)

    def _milliamps(self, output: int) -> float | None:
        ohms = self.settings.resistor_ohms
        if output >= CONSTANT_CURRENT_OUTPUTS[self.settings.outsct]:
            return self.settings.output_ma
        if isinstance(ohms, list):
            return MILLIAMP_OHMS / ohms[output % 3]
        return None if ohms is None else MILLIAMP_OHMS / ohms

    def objections(self, bus_type: str, neighbours: Sequence[Chip]) -> list[Objection]:
        found, volts = [], self.settings.supply_volts
        rating = 60 if volts >= 5 else 30
        regulated = CONSTANT_CURRENT_OUTPUTS[self.settings.outsct]
        for key, outputs in (
            ("resistor_ohms", range(regulated)),
            ("output_ma", range(regulated, 24)),
        ):
            most = max((self._milliamps(output) or 0 for output in outputs), default=0)
            if most > rating:
                cause = f"{most:.1f} mA is above the rating of {rating} mA at {volts:g} V"
                least = f"{MILLIAMP_OHMS / rating:.0f} ohms or more"
                cure = f"fit {least}" if key == "resistor_ohms" else "fit larger LED resistors"
                found.append(Objection(key, cause, cure))
        if self.wiring(bus_type).framing is Framing.I2C and (self.address or 0) >= I2C_ADDRESSES:
            cause = f"only {I2C_ADDRESSES} addresses work on I2C, and the datasheet omits which"
            found.append(Objection("address", cause, "keep to 0-47 if you can", fatal=False))
        return found

    def lines(self) -> list[ControlLine]:
        settings = self.settings
        if settings.reset_gpio is None:
            return []
        low = settings.reset_active == "low"
        return [ControlLine("RESET", LineRole.RESET, settings.gpio_chip, settings.reset_gpio, low)]


CHIPS = (Lv52511,)
