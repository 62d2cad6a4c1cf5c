"""A strip of WS281x and SK6812 RGBW pixels, which know nothing but the lengths of pulses.

Between transfers the line may be at either level, so each has to bring its own pauses.
"""

import re

from drivers.sim.model import Model, Violation, whole_bytes

COLOURS = {
    **dict.fromkeys(["ws2812", "ws2812b", "ws2813", "ws2815"], "GRB"),
    **dict.fromkeys(["sk6812", "sk6812rgbw"], "GRBW"),
    "ws2811": "RGB",
}
ZERO_NS, ONE_NS, BIT_NS, RESET_NS = (220, 380), (650, 750), (1050, 1850), 280_000


class Ws2812Model(Model):
    max_hz = 4_500_000  # of this way to make pulses; the pixels have no clock
    acts_on_each_byte = False

    def power_up(self) -> None:
        self.shown = [bytes(len(COLOURS[kind])) for kind in self.types]

    def clock_bytes(self, data: bytes, hz: int) -> bytes:
        self._tick_ns = 1e9 / hz
        return super().clock_bytes(data, hz)

    def shift(self, bits: str) -> str:
        pulses = re.findall("1+0*", bits)
        before, after = bits.find("1"), len(bits) - len(bits.rstrip("0"))
        if min(before, after) * self._tick_ns < RESET_NS:
            raise Violation("a frame is not between two pauses of 280 us")
        meanings = {pulse: self._bit(pulse) for pulse in set(pulses[:-1])}
        last = self._bit(pulses[-1].rstrip("0"), is_last=True)
        data, at = whole_bytes("".join(map(meanings.__getitem__, pulses[:-1])) + last), 0
        for pixel, colours in enumerate(COLOURS[kind] for kind in self.types):
            if len(own := data[at : at + len(colours)]) == len(colours):
                self.shown[pixel], at = own, at + len(own)
                for colour, value in zip(colours, own, strict=True):
                    self.note(pixel, f"{colour} duty", value)
        return "0" * len(bits)

    def _bit(self, pulse: str, is_last: bool = False) -> str:
        high, whole = round(pulse.count("1") * self._tick_ns), round(len(pulse) * self._tick_ns)
        if not is_last and not BIT_NS[0] <= whole <= BIT_NS[1]:
            raise Violation(f"a bit of {whole} ns")
        for bit, (least, most) in ("0", ZERO_NS), ("1", ONE_NS):
            if least <= high <= most:
                return bit
        raise Violation(f"a pulse of {high} ns is neither a 0 nor a 1")

    def duty(self, chip: int) -> list[float]:
        return [value / 255 for value in self.shown[chip]]


MODEL = Ws2812Model
