"""Macroblock MBI5045, datasheet VA.00: "Control Command", "Definition of Configuration Register",
"Current Gain Adjustment", "Error Detection Principle".

A command is the number of DCLK edges for which LE is high, and acts as LE falls. Frames hold two
bits for each DCLK, LE then SDI, which the SPI adapter or the gpio bus turns into the three lines.
Gain is bits 9-4, as in both tables; one sentence of the datasheet says 9-2.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from drivers.description.chip import (
    Chip,
    HeatSettings,
    Level,
    Ohms,
    PwmController,
    SettingProblem,
    SupplyVolts,
    described,
    for_the_budget,
    resting_level,
)
from drivers.description.registers import GroupRegister
from drivers.description.shapes import ChainMap, Shift
from drivers.description.steps import Steps
from drivers.findings import NO_READ_LINE, Finding, Verdict
from drivers.wiring import DiagnosticBus, Framing, PwmClock, Wiring

DATA_LATCH, GLOBAL_LATCH, READ_CONFIG, WRITE_CONFIG, ENABLE_WRITE, DETECT_OPEN = 1, 3, 5, 11, 15, 17
GAIN_SHIFT, GCLK_MULTIPLIER, GHOST_REDUCTION = 4, 0x0008, 0x0001
UNITY_GAIN = 0b101011
GAINS = tuple((32 + 3 * d) / 256 for d in range(32)) + tuple((33 + 3 * d) / 65 for d in range(32))
MILLIAMP_OHMS = 0.61 * 22.5 * 1000
READ_HZ = 1_000_000  # slow enough for SDO to settle, and two clocks outlast the 700 ns detection
MARKER = f"{0xA5C3_96E1:032b}"
PWM_TICK_NS = 20  # a Raspberry Pi counts PWM at 50 MHz, and each half period is whole ticks


def _clocks(le: str, sdi: str = "") -> bytes:
    """Bytes for these levels of LE and SDI, led by idle clocks up to a whole byte."""
    pairs = int(le, 4) << 1 | int(sdi or "0", 4)
    return pairs.to_bytes(math.ceil(len(le) / 4))


def _command(count: int) -> bytes:
    """A command between clocks with LE low, so that it runs into no other."""
    return _clocks("0" + "1" * count + "0" * 4)


def _sdo(reply: bytes) -> str:
    """SDO at the second bit of each pair: the moment before DCLK rises."""
    return f"{int.from_bytes(reply):0{8 * len(reply)}b}"[1::2]


@cache
def _gain_register(max_gain: float) -> GroupRegister:
    """Levels are even in current, though the two bands of codes are not."""
    labelled = [*GAINS[:UNITY_GAIN], 1.0, *GAINS[UNITY_GAIN + 1 :]]  # the table's own 100 %
    top = max(code for code, gain in enumerate(labelled) if gain <= max_gain / 100)
    wanted = np.linspace(GAINS[0], GAINS[top], 256)
    codes = bytes(int(np.abs(np.array(GAINS) - gain).argmin()) for gain in wanted)
    nominal = codes.rindex(min(top, UNITY_GAIN))
    scales = tuple(gain / GAINS[UNITY_GAIN] for gain in GAINS)
    return GroupRegister(
        "gain", "Gain", tuple(range(16)), codes=codes, scales=scales, nominal=nominal
    )


class Mbi5045Settings(HeatSettings):
    gain: Level | None = resting_level(None, "Gain")
    max_gain: Annotated[float, Field(ge=12.5, le=200)] = described(
        100, "Highest gain, in %", "The gain at level 255. More than 100 can destroy LEDs."
    )
    gclk_multiplier: bool = described(
        False, "GCLK multiplier", "Counts both edges of GCLK, which doubles the PWM rate."
    )
    ghost_reduction: bool = described(
        False, "Ghost reduction", "Turns on the chip's lower ghost reduction."
    )
    resistor_ohms: Ohms | None = for_the_budget("Resistor, in ohms", "The resistor on R-EXT.")
    supply_volts: SupplyVolts = described(
        5.0,
        "Supply, in V",
        "The voltage on VDD. An output is rated for 45 mA at 5 V, and 30 mA at 3.3 V.",
    )
    gclk_hz: Annotated[int, Field(ge=1000)] | None = described(
        None, "GCLK, in Hz", "The frequency of the clock that runs the chips' PWM."
    )
    pwm_chip: PwmController | None = described(
        None,
        "PWM controller for GCLK",
        "Choose header to make GCLK on GPIO 12. Leave it empty if an oscillator makes it.",
    )
    pwm_channel: Annotated[int, Field(ge=0, le=63)] = described(
        0, "PWM channel", "The channel of that controller."
    )


def _chain_length(bus: DiagnosticBus) -> int:
    """Count the clocks that a marker takes to come out of SDO. LE stays low, so nothing shows."""
    sdi = MARKER + "0" * 16 * Chip.longest_chain
    delay = _sdo(bus.exchange(_clocks("0" * len(sdi), sdi), READ_HZ)).rfind(MARKER)
    return delay // 16 if delay > 0 and delay % 16 == 0 else 0


def _read_words(bus: DiagnosticBus, command: str, length: int) -> list[int]:
    """The words that a command loads into the shift registers, nearest chip first."""
    reply = bus.exchange(_clocks("0" + command + "0" * 16 * length), READ_HZ)
    bits = _sdo(reply)[-16 * length :]
    return [int(bits[at : at + 16], 2) for at in range(0, len(bits), 16)][::-1]


class Mbi5045(Chip):
    type_name = "mbi5045"
    pins = tuple(f"OUT{number}" for number in range(16))
    steps = Steps(np.arange(0x10000) / 0x10000)
    addresses = None
    frames_cut_cycles = True
    cautions = (
        "On SPI it needs the 74AHCT74 adapter, and an active-high chip select.",
        "It gives no light without GCLK, from an oscillator or from gclk_hz and pwm_chip.",
    )
    most_watts = 1.95
    settings_type = Mbi5045Settings
    settings: Mbi5045Settings

    def __init__(self, group: str, place: int, address: None, settings: Mbi5045Settings) -> None:
        super().__init__(group, place, address, settings)
        self.registers = (_gain_register(settings.max_gain),)
        self.flags = (
            GCLK_MULTIPLIER * settings.gclk_multiplier | GHOST_REDUCTION * settings.ghost_reduction
        )

    @classmethod
    def pwm_hz(cls, chips: Sequence[Self]) -> float | None:
        """A chain shares its GCLK, and the chips without the multiplier are the slower ones."""
        made = [1e9 / clock.period_ns for chip in chips if (clock := chip.clock())]
        stated = [chip.settings.gclk_hz for chip in chips if chip.settings.gclk_hz]
        edges = 2 if all(chip.settings.gclk_multiplier for chip in chips) else 1
        return min(made or stated) * edges / len(cls.steps.duties) if stated else None

    def wiring(self, bus_type: str) -> Wiring:
        # The limit is the adapter's; the chip itself takes a DCLK of 25 MHz or more.
        return Wiring("adapter", Framing.LATCH_PAIRS, 8_000_000, 16_000_000, select_high=True)

    def frame(self) -> ChainMap:
        return ChainMap(
            word_bits=16,
            output_order=range(15, -1, -1),
            duties=Shift(DATA_LATCH, lead_out=_command(GLOBAL_LATCH)),
            settings=Shift(WRITE_CONFIG, lead_in=_command(ENABLE_WRITE), lead_out=bytes(1)),
            fields={"gain": GAIN_SHIFT},
            fixed=self.flags,
            reset_codes={"gain": UNITY_GAIN},
        )

    @classmethod
    def diagnose(cls, chips: Sequence[Self], bus: DiagnosticBus, wiring: Wiring) -> list[Finding]:
        if not bus.can_read:
            return [Finding("chain", Verdict.UNKNOWN, NO_READ_LINE)]
        expected, length = len(chips), _chain_length(bus)
        if not length:
            detail = (
                "nothing came back through the chips. SDO may not be wired, or the chain is broken"
            )
            return [Finding("chain", Verdict.FAULT, detail)]
        if length != expected:
            detail = f"the chain is {length} chips long, and the rig has {expected}"
            findings = [Finding("chain", Verdict.FAULT, detail)]
        else:
            findings = [Finding("chain", Verdict.OK, f"the chain is {length} chips long")]
        configs = _read_words(bus, "1" * READ_CONFIG, length)
        statuses = _read_words(bus, "1" * DETECT_OPEN + "00" + "1", length)
        bus.write([_command(GLOBAL_LATCH)])  # in case the closing pulse counted as a data latch
        for place, (chip, config, status) in enumerate(zip(chips, configs, statuses, strict=False)):
            (gain,), faults, patched = chip.registers, [], bus.patched(place)
            written = gain.codes[chip.rest(gain)] << GAIN_SHIFT | chip.flags
            if config != written:
                faults.append(f"configuration reads {config:#06x}, not {written:#06x}")
            pins = enumerate(chip.pins)
            if opened := [pin for bit, pin in pins if patched[bit] and not status >> bit & 1]:
                faults.append(f"open LED on {', '.join(opened)}")
            detail = "; ".join(faults) or f"configuration reads {config:#06x}; no LED is open"
            verdict = Verdict.FAULT if faults else Verdict.OK
            findings.append(Finding(chip.name, verdict, detail).of_outputs(patched))
        return findings

    def milliamps(self) -> tuple[float, ...] | None:
        ohms = self.settings.resistor_ohms
        return None if ohms is None else (MILLIAMP_OHMS / ohms,) * 16

    def clock(self) -> PwmClock | None:
        settings = self.settings
        if settings.gclk_hz is None or settings.pwm_chip is None:
            return None
        period = math.ceil(1e9 / settings.gclk_hz / (2 * PWM_TICK_NS)) * 2 * PWM_TICK_NS
        return PwmClock(settings.pwm_chip, settings.pwm_channel, period)

    def setting_problems(self, bus_type: str, neighbours: Sequence[Chip]) -> list[SettingProblem]:
        settings, found = self.settings, []
        supply = f"at {settings.supply_volts:g} V"
        rating, gclk_limit = (45, 14_000_000) if settings.supply_volts >= 4.5 else (30, 11_000_000)
        if currents := self.milliamps():
            most = currents[0] * self.registers[0].scale(255)
            if most > rating:
                cause = f"{most:.1f} mA at full gain is above the rating of {rating} mA {supply}"
                cure = "fit a larger resistor or lower max_gain"
                found.append(SettingProblem("resistor_ohms", cause, cure))
        if settings.gclk_multiplier:
            gclk_limit, supply = gclk_limit // 2, f"{supply} with the multiplier"
        chain = (chip.settings.gclk_hz or 0 for chip in neighbours if isinstance(chip, Mbi5045))
        if (gclk_hz := settings.gclk_hz or max(chain, default=0)) > gclk_limit:
            cause = f"{gclk_hz} Hz is above the limit of GCLK {supply}"
            found.append(SettingProblem("gclk_hz", cause, f"use {gclk_limit} or less"))
        if settings.pwm_chip is not None and settings.gclk_hz is None:
            found.append(
                SettingProblem("pwm_chip", "it needs a frequency", "add gclk_hz = 8_000_000")
            )
        return found


CHIPS = (Mbi5045,)
