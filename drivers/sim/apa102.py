"""A strip of APA102 and SK9822 pixels. Each delays the data by half a clock.

After 32 zeros, a pixel keeps the first word that starts with a one. The APA102 shows it at once,
and the SK9822 after the next 32 zeros.
"""

from drivers.sim.model import Model, Violation

START = "0" * 32


class Apa102Model(Model):
    max_hz = 15_000_000

    def power_up(self) -> None:
        self.shown = [bytes(4)] * len(self.types)
        self._unread, self._clocks = "", 0  # clocks before the unread bits
        self._next_pixel: int | None = None  # None until a start
        self._awaiting_zeros: dict[int, bytes] = {}
        self._under_way: list[tuple[float, int, bytes]] = []  # when each shows what

    def shift(self, bits: str) -> str:
        stream, at = self._unread + bits, 0
        while len(word := stream[at : at + 32]) == 32:
            if word == START:
                at += 32
                self._start(self._clocks + at)
            elif word[0] == "0" or self._next_pixel is None:
                at += 1
            else:
                at += 32
                self._take(self._next_pixel, int(word, 2).to_bytes(4), self._clocks + at)
                self._next_pixel += 1
        self._unread, self._clocks = stream[at:], self._clocks + at
        now = self._clocks + len(self._unread)
        arrived = [change for change in self._under_way if change[0] <= now]
        self._under_way = [change for change in self._under_way if change[0] > now]
        for _, pixel, record in arrived:
            self.shown[pixel] = record
        return "0" * len(bits)

    def _start(self, clocks: int) -> None:
        self._under_way += [(clocks + at / 2, at, x) for at, x in self._awaiting_zeros.items()]
        self._next_pixel, self._awaiting_zeros = 0, {}

    def _take(self, pixel: int, record: bytes, clocks: int) -> None:
        if record[0] >> 5 != 0b111:
            raise Violation("a pixel's word does not start with three ones")
        if pixel < len(self.types):
            self.note(pixel, "brightness", record[0] & 31)
            for colour, value in zip("BGR", record[1:], strict=True):
                self.note(pixel, f"{colour} duty", value)
            if self.types[pixel] == "sk9822":
                self._awaiting_zeros[pixel] = record
            else:
                self._under_way.append((clocks + pixel / 2, pixel, record))

    def duty(self, chip: int) -> list[float]:
        return [value / 255 for value in self.shown[chip][1:]]

    def light(self, chip: int) -> list[float]:
        return [duty * (self.shown[chip][0] & 31) / 31 for duty in self.duty(chip)]


MODEL = Apa102Model
