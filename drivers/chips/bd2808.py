"""ROHM BD2808MUV-M, datasheet Rev.002: "Bus Format", "Register Map", "Register Description".

The device byte follows the "Device Address" table. The prose under "Write protocol" gives 00 plus
the address, which that table makes a broadcast.
"""

import struct
from collections.abc import Sequence

import numpy as np

from drivers.chips.changes import changed_runs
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
from drivers.chips.steps import Steps
from drivers.wiring import ControlLine, Framing, LineRole, Port, Wiring

ONES = b"\xff"  # ends a frame; sixteen ones start the next, so frames in a row share a byte
ONE_DEVICE, EVERY_DEVICE = 0x40, 0x00
ADDRESS, ERRORS, MODE, DUTY, LATCH = 0x00, 0x01, 0x02, 0x06, 0x1E
LATCHED_MODE, SOFT_RESET = 0x00, 0x08
HEAD = 4  # bytes before the data: two of ones, the device and the register
QUIET = bytes(HEAD + 1)  # a shorter gap between changes is cheaper to write than to skip
# While video changes every chip in every frame, looking for what did not change costs more than it
# saves. After a streak of such frames, only one in each further streak is looked at.
DENSE_STREAK, DENSE_SHARE = 16, 0.98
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


class _Registers:
    """Neighbouring registers on every chip, laid out as they go on the wire.

    With each chip's head in place, changes that span many chips are one slice.
    """

    def __init__(self, devices: list[int], registers: range, broadcast: bool) -> None:
        self._size, self._first = len(registers), registers.start
        # For each place on the wire, the head of a write that starts there.
        self._heads = [
            head
            for each in devices
            for head in [b""] * HEAD + _HEADS[each][self._first :][: self._size]
        ]
        self._broadcast = broadcast
        self._split = struct.Struct(f"{self._size}s" * len(devices)).unpack
        self._form = b"".join(_HEADS[device][self._first] + b"%b" for device in devices)
        self._wire = b""
        self._streak = 0  # frames in a row that had to be written all but whole

    def write(self, values: bytes, whole: bool) -> bytes:
        size, stride = self._size, HEAD + self._size
        before, self._wire = self._wire, self._form % self._split(values)
        wire, alike = self._wire, self._broadcast and values[size:] == values[:-size]
        if self._streak > DENSE_STREAK and self._streak % DENSE_STREAK and not alike:
            self._streak += 1
            return wire if whole or wire != before else b""
        runs = [(HEAD, len(wire))] if whole or not before else changed_runs(before, wire, QUIET)
        if alike and runs and runs[0][0] // stride != (runs[-1][1] - 1) // stride:
            return self._to_every_chip(runs, stride)
        frame = b""
        for start, end in runs:
            frame += self._heads[start] + wire[start:end]
        if not whole:
            self._streak = self._streak + 1 if len(frame) >= len(wire) * DENSE_SHARE else 0
        return frame

    def _to_every_chip(self, runs: list[tuple[int, int]], stride: int) -> bytes:
        first, last = HEAD, stride - 1
        if all(start // stride == (end - 1) // stride for start, end in runs):
            first = min(start % stride for start, _ in runs)
            last = max((end - 1) % stride for _, end in runs)
        return _HEADS[EVERY_DEVICE][self._first + first - HEAD] + self._wire[first : last + 1]


class Bd2808Encoder(Encoder):
    """Writes each chip with ENMD = 0, then shows them all with one broadcast latch."""

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        devices = [ONE_DEVICE | (chip.address or 0) for chip in self.chips]
        self._settings = _Registers(devices, range(MODE, DUTY), layout.broadcast)
        self._duties = _Registers(devices, range(DUTY, LATCH), layout.broadcast)
        self._levels = self._setting_codes = b""

    def start(self) -> list[bytes]:
        return [_HEADS[EVERY_DEVICE][MODE] + bytes([SOFT_RESET]) + ONES]

    def encode(self, codes: bytes, levels: bytes, whole: bool) -> list[bytes]:
        frame = b""
        if whole or levels != self._levels:
            if levels != self._levels:
                rows = (bytes([LATCHED_MODE, *each]) for each in self.register_codes(levels))
                self._levels, self._setting_codes = levels, b"".join(rows)
            frame = self._settings.write(self._setting_codes, whole)
        frame += self._duties.write(codes, whole)
        return [frame + LATCH_ALL] if frame else []

    def diagnose(self, port: Port) -> list[Finding]:
        for chip in self.chips:
            _read(port, chip.address or 0, ERRORS)  # flags stay set until read
        # An open LED is noticed only while it is lit. The lowest current spares eyes and supply.
        lit = bytes([STEPS.top]) * 24 * len(self.chips)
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

    def objections(self, bus_type: str, neighbours: Sequence[Chip]) -> list[Objection]:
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
