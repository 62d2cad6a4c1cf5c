"""ROHM BD2808MUV-M, datasheet Rev.002: "Bus Format", "Register Map", "Register Description".

The device byte follows the "Device Address" table. The prose under "Write protocol" gives 00 plus
the address, which that table makes a broadcast.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np

from drivers.description.chip import (
    Chip,
    GpioController,
    GpioOffset,
    HeatSettings,
    Level,
    Ohms,
    SettingProblem,
    described,
    for_the_budget,
    gpio_controller,
    resting_level,
)
from drivers.description.registers import colour_currents
from drivers.description.shapes import RegisterMap
from drivers.description.steps import Steps
from drivers.findings import NO_READ_LINE, Finding, Verdict, with_silences_judged
from drivers.wiring import ControlLine, DiagnosticBus, Framing, LineRole, Wiring

ONES = b"\xff"  # ends a frame; sixteen ones start the next, so frames in a row share a byte
ONE_DEVICE, EVERY_DEVICE = 0x40, 0x00
ADDRESS, ERRORS, MODE, DACS, DUTY, LATCH = 0x00, 0x01, 0x02, 0x03, 0x06, 0x1E
LATCHED_MODE, SOFT_RESET = 0x00, 0x08
START = ONES * 2
FAULTS = {0x01: "an LED is open", 0x04: "ISET is shorted to ground"}
READ_HZ = 1_000_000  # SDO may take 500 ns to settle
PWM_HZ = 250  # typical; from 200 to 300
LOWEST_CURRENT = 1  # the level of a current register
ADDRESSES = range(64)
ISET_OHMS = (50_000, 200_000)
MILLIAMP_OHMS = 40 * 64 * 1000

_CODES = np.arange(0xFF)  # 0xFF would end the frame
STEPS = Steps(np.maximum.reduce([_CODES, 2 * _CODES - 126, 4 * _CODES - 504]) / 512)


class Bd2808Settings(HeatSettings):
    current_r: Level = resting_level(255, "Red current")
    current_g: Level = resting_level(255, "Green current")
    current_b: Level = resting_level(255, "Blue current")
    resistor_ohms: Ohms | None = for_the_budget("Resistor, in ohms", "The resistor on ISET.")
    poll_faults: bool = described(
        False,
        "Read faults during the show",
        "Asks one chip for its faults every 0.1 s. SDO must be wired.",
    )
    oe_gpio: GpioOffset | None = described(
        None, "OE line", "The GPIO that keeps the chips dark until they are set up."
    )
    xerr_gpio: GpioOffset | None = described(
        None, "XERR line", "The GPIO on which the chips signal a fault."
    )
    gpio_chip: GpioController | None = gpio_controller()


def _reset(device: int) -> bytes:
    return START + bytes([device, MODE, SOFT_RESET]) + ONES


def _read(bus: DiagnosticBus, address: int, register: int) -> int:
    """SDO holds each bit, D7 first, for eight clocks; a middle one is the safest sample."""
    head = START + bytes([ONE_DEVICE | address, register])
    reply = bus.exchange(head + bytes(8), READ_HZ)[len(head) :]
    return sum((byte >> 4 & 1) << (7 - place) for place, byte in enumerate(reply))


class Bd2808(Chip):
    type_name = "bd2808"
    pins = tuple(f"OUT{colour}{number}" for number in range(8) for colour in "RGB")
    colours = "RGB" * 8
    steps = STEPS
    own_pwm_hz = PWM_HZ
    addresses = ADDRESSES
    registers = colour_currents(64)
    most_watts = 4.09  # on a board of two layers
    settings_type = Bd2808Settings
    settings: Bd2808Settings

    def wiring(self, bus_type: str) -> Wiring:
        return Wiring("clock and data", Framing.STREAM, default_hz=5_000_000, max_hz=10_000_000)

    def frame(self) -> RegisterMap:
        """Each chip is written with ENMD = 0, and then one broadcast latch shows them all."""
        return RegisterMap(
            device=ONE_DEVICE | (self.address or 0),
            every_device=EVERY_DEVICE,
            lead_in=START,
            overhead=4,
            blocks=(range(MODE, DUTY), range(DUTY, LATCH)),
            fixed={MODE: LATCHED_MODE},
            fields={register.name: DACS + at for at, register in enumerate(self.registers)},
            duties=range(DUTY, LATCH),
            latch=START + bytes([EVERY_DEVICE, LATCH, 1]) + ONES,
        )

    @classmethod
    def start_frames(cls, chips: Sequence[Self]) -> list[bytes]:
        return [_reset(EVERY_DEVICE)]

    @classmethod
    def off_frames(cls, addresses: Sequence[int]) -> list[bytes]:
        return [_reset(ONE_DEVICE | address) for address in addresses]

    @classmethod
    def diagnose(cls, chips: Sequence[Self], bus: DiagnosticBus, wiring: Wiring) -> list[Finding]:
        """An open LED is noticed only while it is lit, so light as many as the budget allows.

        Spare outputs are grounded, and would read as open.
        """
        if not bus.can_read:
            return [Finding(chip.name, Verdict.UNKNOWN, NO_READ_LINE) for chip in chips]
        patched = {chip: bus.patched(place) for place, chip in enumerate(chips)}
        for chip in chips:
            _read(bus, chip.address or 0, ERRORS)  # flags stay set until read
        lowest = cls.registers[0].scale(LOWEST_CURRENT)  # which spares eyes and supply
        each_ma = max(sum(chip.milliamps() or ()) for chip in chips) * lowest
        together = max(int(bus.budget_ma / each_ma), 1) if bus.budget_ma else len(chips)
        findings = []
        for first in range(0, len(chips), together):
            lit = chips[first : first + together]
            codes = [
                STEPS.top * (is_patched and chip in lit)
                for chip in chips
                for is_patched in patched[chip]
            ]
            bus.show(codes, [LOWEST_CURRENT] * 3 * len(chips))
            bus.pause(12 / PWM_HZ)
            findings += [chip.poll(bus).of_outputs(patched[chip]) for chip in lit]
        in_rig = {chip.address for chip in chips}
        findings += [
            Finding(
                f"address {address}",
                Verdict.UNKNOWN,
                "answers, but is not in the rig",
                is_answer=True,
            )
            for address in ADDRESSES[1:]
            if address not in in_rig and _read(bus, address, ADDRESS) == address
        ]
        return with_silences_judged(findings)

    def poll(self, bus: DiagnosticBus) -> Finding:
        name, address = self.name, self.address or 0
        echo, errors = _read(bus, address, ADDRESS), _read(bus, address, ERRORS)
        if echo != address or errors & ~sum(FAULTS):
            if echo and echo != 0xFF:
                return Finding(name, Verdict.FAULT, f"address {address} answers as {echo}")
            detail = f"address {address} does not answer"
            return Finding(name, Verdict.UNKNOWN, detail, is_silence=True)
        if errors:
            faults = " and ".join(text for bit, text in FAULTS.items() if errors & bit)
            return Finding(
                name, Verdict.FAULT, f"address {address} reports that {faults}", is_answer=True
            )
        if address == 0:
            detail = "address 0 reads all zeros, as a missing chip or an unwired SDO does too"
            return Finding(name, Verdict.UNKNOWN, detail)
        return Finding(
            name, Verdict.OK, f"address {address} answers and reports no fault", is_answer=True
        )

    def milliamps(self) -> tuple[float, ...] | None:
        ohms = self.settings.resistor_ohms
        return None if ohms is None else (MILLIAMP_OHMS / ohms,) * 24

    def setting_problems(self, bus_type: str, neighbours: Sequence[Chip]) -> list[SettingProblem]:
        ohms, (least, most) = self.settings.resistor_ohms, ISET_OHMS
        if ohms is None or least <= ohms <= most:
            return []
        cause = f"{ohms:g} ohms on ISET sets {MILLIAMP_OHMS / ohms:.1f} mA, outside the rating"
        return [SettingProblem("resistor_ohms", cause, f"fit {least} (50 mA) to {most} ohms")]

    def lines(self) -> list[ControlLine]:
        settings, lines = self.settings, []
        if settings.oe_gpio is not None:
            lines.append(ControlLine("OE", LineRole.ENABLE, settings.gpio_chip, settings.oe_gpio))
        if settings.xerr_gpio is not None:
            lines.append(
                ControlLine("XERR", LineRole.FAULT, settings.gpio_chip, settings.xerr_gpio, True)
            )
        return lines

    @property
    def polled(self) -> bool:
        return self.settings.poll_faults


CHIPS = (Bd2808,)
