"""ROHM BD2808MUV-M, after the "Protocol" state diagram and the "Register Description"."""

from enum import Enum, auto

from drivers.sim.model import Model, Violation

NAMES = {
    0x02: "mode",
    **{0x03 + at: f"DAC {colour}" for at, colour in enumerate("RGB")},
    **{0x06 + at: f"OUT{'RGB'[at % 3]}{at // 3} duty" for at in range(24)},
    0x1E: "latch",
}
USED_BITS = {0x02: 0x0F, 0x03: 0x3F, 0x04: 0x3F, 0x05: 0x3F, 0x1E: 0x01}
AFTER_LATCH = {0: None, 1: 0x03, 2: 0x06}  # where MD1:0 sends the register address


class Phase(Enum):
    SLEEP = auto()
    DEVICE = auto()
    REGISTER = auto()
    WRITE = auto()
    READ = auto()


def duty_of(code: int) -> float:
    if code <= 0x7E:
        return code / 512
    if code <= 0xBD:
        return (128 + 2 * (code - 0x7F)) / 512
    return (256 + 4 * (code - 0xBE)) / 512


class Bd2808Model(Model):
    max_hz = 10_000_000

    def power_up(self) -> None:
        self.written = [bytearray(0x1F) for _ in self.types]
        self.shown = [bytearray(0x1F) for _ in self.types]
        self.flags = [0] * len(self.types)
        self.iset_shorted: set[int] = set()
        self.oe = True
        self._state, self._unread, self._reply = Phase.SLEEP, "", ""
        self._chip: int | None = None
        self._pointers: dict[int, int] = {}  # the register that each listening chip takes next

    @property
    def sdo(self) -> bool:
        return self._reply[:1] == "1"

    @property
    def xerr_low(self) -> bool:
        return any(self._detected(chip) for chip in range(len(self.types)))

    def spi(self, data: bytes, hz: int, select_high: bool = False) -> bytes:
        reply = super().spi(data, hz, select_high)
        if any(reply) and hz > 1_000_000:
            raise Violation("SDO may take 500 ns, which is more than half of this clock")
        return reply

    def shift(self, bits: str) -> str:
        stream, at = self._unread + bits, 0
        out = bytearray(b"0" * len(stream))
        while at < len(stream):
            if self._state is Phase.READ:
                taken = self._reply[: len(stream) - at]
                out[at : at + len(taken)] = taken.encode()
                self._reply, at = self._reply[len(taken) :], at + len(taken)
                if not self._reply:
                    self._state = Phase.SLEEP
            elif self._state is Phase.SLEEP:
                start = stream.find("1" * 16 + "0", at)
                if start < 0:
                    at = max(at, len(stream) - 16)
                    break
                self._state, at = Phase.DEVICE, start + 16
            elif at + 8 > len(stream):
                break
            elif (byte := int(stream[at : at + 8], 2)) == 0xFF:
                self._state = Phase.SLEEP  # these ones count toward the next start
            else:
                self._take(byte)
                at += 8
        self._unread = stream[at:]
        return out[len(stream) - len(bits) :].decode()

    def _take(self, byte: int) -> None:
        if self._state is Phase.WRITE:
            self._write(byte)
        elif self._state is Phase.DEVICE:
            self._chip = self.places.get(byte & 0x3F) if byte & 0x40 else None
            self._state = Phase.SLEEP if byte & 0x40 and self._chip is None else Phase.REGISTER
        elif byte > 0x1E:
            raise Violation(f"register {byte:#04x} is undefined")
        elif byte < 0x02:
            self._read(byte)
        else:
            chips = range(len(self.types)) if self._chip is None else [self._chip]
            self._pointers, self._state = dict.fromkeys(chips, byte), Phase.WRITE

    def _read(self, register: int) -> None:
        chip = self._chip
        if chip is None:
            raise Violation("a broadcast read makes every SDO drive the line at once")
        if register == 0:
            value = next(address or 0 for address, at in self.places.items() if at == chip)
        else:
            value, self.flags[chip] = self.flags[chip], self._detected(chip)
        self.note(chip, "read address" if register == 0 else "read errors", value)
        self._reply = "".join(bit * 8 for bit in f"{value:08b}")[:-1] + "0"
        self._state = Phase.READ

    def _write(self, value: int) -> None:
        first = next(iter(self._pointers.values()))
        self.note(self._chip, NAMES[first], value)
        for chip, register in list(self._pointers.items()):
            written = self.written[chip]
            if value & ~USED_BITS.get(register, 0xFF) or (register == 0x02 and value & 3 == 3):
                raise Violation(f"{value:#04x} is not allowed in register {register:#04x}")
            written[register] = value
            following: int | None = register + 1
            if register == 0x02 and value & 0x08:
                written[:] = self.shown[chip][:] = bytes(0x1F)
                self.flags[chip], following = 0, None
            elif written[0x02] & 0x04 or (register == 0x1E and value):
                self.shown[chip][:] = written
                self.flags[chip] |= self._detected(chip)
            if register == 0x1E:
                following = AFTER_LATCH[written[0x02] & 3]
            if following is None:
                del self._pointers[chip]
            else:
                self._pointers[chip] = following
        if not self._pointers:
            self._state = Phase.SLEEP

    def _detected(self, chip: int) -> int:
        lit = any(at == chip and self.shown[chip][6 + output] for at, output in self.open_leds)
        return (lit and self.oe) | (chip in self.iset_shorted) << 2

    def duty(self, chip: int) -> list[float]:
        return [duty_of(code) for code in self.shown[chip][0x06:0x1E]]

    def light(self, chip: int) -> list[float]:
        on = self.oe and chip not in self.iset_shorted
        dacs = self.shown[chip][0x03:0x06]
        return [
            duty * (dacs[at % 3] + 1) / 64 * (on and (chip, at) not in self.open_leds)
            for at, duty in enumerate(self.duty(chip))
        ]


MODEL = Bd2808Model
