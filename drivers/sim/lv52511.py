"""onsemi LV52511MNZ, after "Serial Bus Communication" and the "Register map"."""

from drivers.sim.model import Model, Violation, whole_bytes

PINS = [colour + str(number) for number in range(1, 9) for colour in "RGB"]
GROUP_PINS = {
    0x20: [pin for pin in PINS if pin[0] == "R"],
    0x21: [pin for pin in PINS if pin[0] == "G"],
    0x22: [pin for pin in PINS if pin[0] == "B"],
    0x23: [pin for pin in PINS if pin[1] in "12"],
    0x24: [pin for pin in PINS if pin[1] in "34"],
    0x25: [pin for pin in PINS if pin[1] in "56"],
    0x26: [pin for pin in PINS if pin[1] in "78"],
}
NAMES = {
    **{at: f"LED{colour} current" for at, colour in enumerate("RGB")},
    **{0x03 + at: f"LED{colour} full-on bits" for at, colour in enumerate("RGB")},
    **{0x06 + at: f"LED{pin} duty" for at, pin in enumerate(PINS)},
    **{0x20 + at: f"group{at + 1} duty" for at in range(7)},
}


class Lv52511Model(Model):
    """`interface` is the level on CTLSCT: "2-wire", "3-wire" or "I2C"."""

    @property
    def max_hz(self) -> int:  # type: ignore[override]
        return 3_400_000 if self.interface == "I2C" else 5_000_000

    def power_up(self) -> None:
        self.registers = [bytearray(0x27) for _ in self.types]
        self._bits = ""
        self._enabled = False
        self._frame: bytearray | None = None  # the 2-wire frame so far; None before a start

    def select(self, high: bool) -> None:
        if self.interface == "3-wire":
            if self._enabled and not high:
                self._store_all(whole_bytes(self._bits))
                self._bits = ""
            self._enabled = high

    def shift(self, bits: str) -> str:
        if self.interface == "2-wire":
            self._shift_words(self._bits + bits)
        elif self._enabled:
            self._bits += bits
        return "0" * len(bits)

    def _shift_words(self, stream: str) -> None:
        at = 0
        while True:
            if self._frame is None:
                start = stream.find("1111111110", at)
                if start < 0:
                    at = max(at, len(stream) - 9)
                    break
                self._frame, at = bytearray(), start + 10
            elif at + 9 > len(stream):
                break
            elif stream[at + 8] == "1":
                self._frame = None  # the word is dropped, and may hold the next start's ones
            else:
                self._frame.append(int(stream[at : at + 8], 2))
                at += 9
                if len(self._frame) > 2:
                    slave, first, *_, value = self._frame
                    self._store(slave, first + len(self._frame) - 3, value)
        self._bits = stream[at:]

    def i2c(self, address: int, data: bytes, hz: int) -> bool:
        self.check_clock(hz)
        if self.interface != "I2C" or address - 0x40 not in self.places:
            return False
        self._store_all(bytes([address << 1]) + data)
        return True

    def _store_all(self, frame: bytes) -> None:
        for offset, value in enumerate(frame[2:]):
            self._store(frame[0], frame[1] + offset, value)

    def _store(self, slave: int, register: int, value: int) -> None:
        chip = self.places.get(slave >> 1 & 0x3F) if slave & 0x81 == 0x80 else None
        if chip is None:
            return
        if register not in NAMES:
            raise Violation(f"register {register:#04x} is undefined")
        if register < 0x03 and value > 0x1F:
            raise Violation(f"{value:#04x} does not fit the 5 bits of register {register:#04x}")
        self.note(chip, NAMES[register], value)
        self.registers[chip][register] = value
        for pin in GROUP_PINS.get(register, ()):
            self.registers[chip][0x06 + PINS.index(pin)] = value

    def duty(self, chip: int) -> list[float]:
        registers = self.registers[chip]
        return [
            1.0 if registers[0x03 + at % 3] >> at // 3 & 1 else registers[0x06 + at] / 256
            for at in range(24)
        ]

    def light(self, chip: int) -> list[float]:
        currents = self.registers[chip][:3]
        return [duty * (currents[at % 3] + 1) / 32 for at, duty in enumerate(self.duty(chip))]


MODEL = Lv52511Model
