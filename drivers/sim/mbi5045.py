"""A Macroblock MBI5045 chain, after "Principle of Operation", behind the SPI adapter.

`latch_enable` and `clock` are the chain's own pins. `select` and `shift` are the adapter's.
"""

import re

from drivers.sim.model import Model, Violation


def gain_of(config: int) -> float:
    high_band, mantissa = config >> 9 & 1, config >> 4 & 0x1F
    return (3 * mantissa + 33) / 65 if high_band else (3 * mantissa + 32) / 256


class Mbi5045Model(Model):
    max_hz = 16_000_000  # of the adapter

    def power_up(self) -> None:
        self.configs = [0x02B0] * len(self.types)
        self.grey = [[0] * 16 for _ in self.types]
        self._register = "0" * 16 * len(self.types)  # starts with the bit on the last SDO
        self._buffered: list[list[int]] = []
        self._le, self._count = False, 0
        self._writable = self._detecting = False
        self._selected = False

    @property
    def sdo(self) -> bool:
        return self._register[0] == "1"

    def latch_enable(self, high: bool) -> None:
        if self._le and not high:
            self._obey(self._count)
            self._count = 0
        self._le = high

    def clock(self, sdi: str) -> str:
        """Rising edges of DCLK. Return SDO as it stood before each."""
        both = self._register + sdi
        self._register = both[len(sdi) :]
        self._count += len(sdi) * self._le
        return both[: len(sdi)]

    def select(self, high: bool) -> None:
        self._selected = high

    def shift(self, bits: str) -> str:
        if not self._selected:
            return "01"[self.sdo] * len(bits)
        if len(bits) % 2:
            raise Violation("the adapter takes bits in pairs")
        out, sdi = [], bits[1::2]
        for run in re.finditer("0+|1+", bits[::2]):
            before = "01"[self.sdo]  # the first bit of a pair is sampled before LE moves
            self.latch_enable(run[0][0] == "1")
            sdo = self.clock(sdi[run.start() : run.end()])
            out.append(before + sdo.replace("0", "00").replace("1", "11")[1:])
        return "".join(out)

    def _words(self) -> list[int]:
        ends = range(len(self._register), 0, -16)
        return [int(self._register[end - 16 : end], 2) for end in ends]

    def _load(self, words: list[int]) -> None:
        self._register = "".join(f"{word:016b}" for word in reversed(words))

    def _obey(self, count: int) -> None:
        writable, detecting = self._writable, self._detecting
        self._writable, self._detecting = count == 15, count == 17
        if count == 1 and detecting:
            self.note(None, "read open LEDs")
            self._load(
                [
                    sum(1 << at for at in range(16) if (chip, at) not in self.open_leds)
                    for chip in range(len(self.types))
                ]
            )
        elif count == 1:
            output = 15 - len(self._buffered) % 16
            self._buffered.append(self._words())
            for chip, word in enumerate(self._buffered[-1] if self.events is not None else ()):
                self.note(chip, f"OUT{output} duty", word)
        elif count == 3:
            self._show()
        elif count == 5:
            self.note(None, "read configuration")
            self._load(self.configs)
        elif count == 11:
            self._configure(writable)
        elif count in (15, 17):
            self.note(None, "enable configuration write" if count == 15 else "detect open LEDs")
        else:
            raise Violation(f"LE high for {count} clocks is no command")

    def _show(self) -> None:
        latched, self._buffered = self._buffered[-16:], []
        if 0 < len(latched) < 16:
            raise Violation(f"a global latch after {len(latched)} data latches, not 16")
        self.note(None, "global latch")
        if latched:
            self.grey = [list(words) for words in zip(*reversed(latched), strict=True)]

    def _configure(self, writable: bool) -> None:
        if not writable:
            raise Violation("a configuration write that was not enabled first")
        for chip, word in enumerate(self._words()):
            if word & 0b1111_1100_0000_0110:
                raise Violation(f"configuration {word:#06x} sets reserved bits")
            self.note(chip, "configuration", word)
            self.configs[chip] = word

    def pwm_hz(self, chip: int, gclk_hz: float) -> float:
        """Whole 16-bit cycles a second. The multiplier counts both edges of GCLK."""
        return gclk_hz * (2 if self.configs[chip] >> 3 & 1 else 1) / 65536

    def reduces_ghosts(self, chip: int) -> bool:
        return bool(self.configs[chip] & 1)

    def duty(self, chip: int) -> list[float]:
        return [grey / 65536 for grey in self.grey[chip]]

    def light(self, chip: int) -> list[float]:
        gain = gain_of(self.configs[chip]) / gain_of(0x02B0)
        return [
            duty * gain * ((chip, at) not in self.open_leds)
            for at, duty in enumerate(self.duty(chip))
        ]


MODEL = Mbi5045Model
