"""ROHM BD2808MUV-M, datasheet Rev.002: "Bus Format", "Register Map", "Register Description".

The device byte follows the "Device Address" table. The prose under "Write protocol" gives 00 plus
the address, which that table makes a broadcast.
"""

import numpy as np

from drivers.chips.description import (
    Chip,
    GpioOffset,
    Level,
    Objection,
    Ohms,
    Settings,
    colour_currents,
)
from drivers.chips.encoder import Encoder, Finding, Layout, Verdict
from drivers.chips.register_file import RegisterFile
from drivers.chips.steps import Codes, Steps
from drivers.wiring import ControlLine, Framing, LineRole, Port, Wiring

ONES = b"\xff"  # ends a frame; sixteen ones start the next, so frames in a row share a byte
ONE_DEVICE, EVERY_DEVICE = 0x40, 0x00
ADDRESS, ERRORS, MODE, CURRENT, DUTY, LATCH = 0x00, 0x01, 0x02, 0x03, 0x06, 0x1E
SOFT_RESET = 0x08
FAULTS = {0x01: "an LED is open", 0x04: "ISET is shorted to ground"}
LATCH_ALL = ONES * 2 + bytes([EVERY_DEVICE, LATCH, 1]) + ONES
READ_HZ = 1_000_000  # SDO may take 500 ns to settle
PWM_PERIOD = 1 / 200  # seconds, at the slowest oscillator
ADDRESSES = range(64)
ISET_OHMS = (50_000, 200_000)
MILLIAMP_OHMS = 40 * 64 * 1000

_CODES = np.arange(0xFF)  # 0xFF would end the frame
STEPS = Steps(np.maximum.reduce([_CODES, 2 * _CODES - 126, 4 * _CODES - 504]) / 512)


class Bd2808Settings(Settings):
    current_r: Level = 255
    current_g: Level = 255
    current_b: Level = 255
    resistor_ohms: Ohms | None = None
    poll_faults: bool = False
    oe_gpio: GpioOffset | None = None
    xerr_gpio: GpioOffset | None = None
    gpio_chip: str | None = None


class Bd2808Encoder(Encoder):
    """Writes each chip with ENMD = 0, then shows them all with one broadcast latch."""

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._file = RegisterFile([range(MODE, LATCH)] * len(self.chips), 4, layout.broadcast)
        self._duties = self._file.wanted[:, DUTY:LATCH]
        self._levels = b""
        devices = [ONE_DEVICE | (chip.address or 0) for chip in self.chips] + [EVERY_DEVICE]
        self._heads = [_HEADS[device] for device in devices]

    def start(self) -> list[bytes]:
        return [_HEADS[EVERY_DEVICE][MODE] + bytes([SOFT_RESET]) + ONES]

    def encode(self, codes: Codes, levels: bytes, whole: bool) -> list[bytes]:
        if levels != self._levels:
            self._levels = levels
            self._file.wanted[:, CURRENT:DUTY] = self.register_codes(levels)
        self._duties[...] = codes.reshape(-1, 24)
        heads = self._heads
        frames = [heads[chip][first] + data for chip, first, data in self._file.writes(whole)]
        return [b"".join(frames) + LATCH_ALL] if frames else []

    def diagnose(self, port: Port) -> list[Finding]:
        for chip in self.chips:
            _read(port, chip.address or 0, ERRORS)  # flags stay set until read
        # An open LED is noticed only while it is lit. The lowest current spares eyes and supply.
        lit = np.full(24 * len(self.chips), STEPS.top, np.uint16)
        port.write(self.encode(lit, bytes([1]) * 3 * len(self.chips), True))
        port.pause(10 * PWM_PERIOD)
        findings = [self.poll(port, index) for index in range(len(self.chips))]
        in_rig = {chip.address for chip in self.chips}
        return findings + [
            Finding(f"address {address}", Verdict.UNKNOWN, "answers, but is not in the rig")
            for address in ADDRESSES[1:]
            if address not in in_rig and _read(port, address, ADDRESS) == address
        ]

    def poll(self, port: Port, index: int) -> Finding:
        name, address = self.chips[index].name, self.chips[index].address or 0
        echo, errors = _read(port, address, ADDRESS), _read(port, address, ERRORS)
        if echo != address or errors & ~sum(FAULTS):
            if echo and echo != 0xFF:
                return Finding(name, Verdict.FAULT, f"address {address} answers as {echo}")
            detail = f"address {address} does not answer: it is absent, or SDO is not wired"
            return Finding(name, Verdict.UNKNOWN, detail)
        if errors:
            faults = " and ".join(text for bit, text in FAULTS.items() if errors & bit)
            return Finding(name, Verdict.FAULT, f"address {address} reports that {faults}")
        if address == 0:
            detail = "address 0 reads all zeros, as a missing chip or an unwired SDO does too"
            return Finding(name, Verdict.UNKNOWN, detail)
        return Finding(name, Verdict.OK, f"address {address} answers and reports no fault")


_HEADS = {
    device: [ONES * 2 + bytes([device, register]) for register in range(LATCH)]
    for device in (EVERY_DEVICE, *(ONE_DEVICE | address for address in ADDRESSES))
}


def _read(port: Port, address: int, register: int) -> int:
    """SDO holds each bit, D7 first, for eight clocks; a middle one is the safest sample."""
    head = _HEADS[ONE_DEVICE | address][register]
    reply = port.exchange(head + bytes(8), READ_HZ)[len(head) :]
    return sum((byte >> 4 & 1) << (7 - place) for place, byte in enumerate(reply))


class Bd2808(Chip):
    type_name = "bd2808"
    pins = tuple(f"OUT{colour}{number}" for number in range(8) for colour in "RGB")
    colours = "RGB" * 8
    steps = STEPS
    addresses = ADDRESSES
    registers = colour_currents(64)
    settings_type = Bd2808Settings
    encoder = Bd2808Encoder
    settings: Bd2808Settings

    def wiring(self, bus_type: str) -> Wiring:
        return Wiring("clock and data", Framing.STREAM, default_hz=5_000_000, max_hz=10_000_000)

    def milliamps(self) -> tuple[float, ...] | None:
        ohms = self.settings.resistor_ohms
        return None if ohms is None else (MILLIAMP_OHMS / ohms,) * 24

    def objections(self, bus_type: str) -> list[Objection]:
        ohms, (least, most) = self.settings.resistor_ohms, ISET_OHMS
        if ohms is None or least <= ohms <= most:
            return []
        cause = f"{ohms:g} ohms on ISET sets {MILLIAMP_OHMS / ohms:.1f} mA, outside the rating"
        return [Objection("resistor_ohms", cause, f"fit {least} (50 mA) to {most} ohms")]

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
