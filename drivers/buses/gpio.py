"""A serial bus clocked by hand on GPIO lines. Two calls a bit, so it suits a few chips."""

import time
from collections.abc import Sequence

import gpiod
from gpiod.line import Bias, Direction, Value

from drivers.buses.base import Bus, BusSpec
from drivers.buses.lines import request
from drivers.wiring import Framing

LOW, HIGH = Value.INACTIVE, Value.ACTIVE
SELECT_GAP = 1e-6


class GpioBus(Bus):
    def __init__(self, spec: BusSpec) -> None:
        assert spec.pins is not None
        self._pins = pins = spec.pins
        paired = spec.wiring.framing is Framing.LATCH_PAIRS
        self._select = pins.select if spec.wiring.framing is Framing.SELECT else None
        carriers = [pins.latch, pins.data] if paired and pins.latch is not None else [pins.data]
        lines = {at: gpiod.LineSettings(Direction.OUTPUT) for at in (pins.clock, *carriers)}
        if self._select is not None:
            low = not spec.select_pin_high
            lines[self._select] = gpiod.LineSettings(Direction.OUTPUT, active_low=low)
        if pins.read is not None:
            lines[pins.read] = gpiod.LineSettings(Direction.INPUT, bias=Bias.PULL_DOWN)
        self._lines = request(spec.device, lines)
        # For each byte, the lines to set before each of its clocks. The clock never rises in
        # the call that changes another line.
        self._width = width = len(carriers)
        symbols: list[dict[int | str, Value]] = [
            {at: Value(symbol >> bit & 1) for bit, at in enumerate([*carriers[::-1], pins.clock])}
            for symbol in range(1 << width)
        ]
        self._setups = [
            [symbols[byte >> shift & (1 << width) - 1] for shift in range(8 - width, -1, -width)]
            for byte in range(256)
        ]

    def write(self, frames: Sequence[bytes]) -> None:
        for frame in frames:
            self._shift(frame, None)

    def exchange(self, data: bytes, speed_hz: int) -> bytes:
        return self._shift(data, self._pins.read)

    def _shift(self, data: bytes, read: int | None) -> bytes:
        lines, clock, reply = self._lines, self._pins.clock, bytearray()
        if self._select is not None:
            lines.set_value(self._select, HIGH)
        for byte in data:
            sampled = 0
            for setup in self._setups[byte]:
                lines.set_values(setup)
                if read is not None:
                    sampled = sampled << self._width | (lines.get_value(read) is HIGH)
                lines.set_value(clock, HIGH)
            reply.append(sampled)
        lines.set_value(clock, LOW)
        if self._select is not None:
            lines.set_value(self._select, LOW)
            time.sleep(SELECT_GAP)
        return bytes(reply)

    def close(self) -> None:
        self._lines.release()
