"""NXP PCA9685. An output's light is its time on, whichever level the chip gives that."""

from drivers.sim.model import Model, Violation

NAMES = {
    0x00: "MODE1",
    0x01: "MODE2",
    0xFD: "ALL_LED_OFF_H",
    0xFE: "PRE_SCALE",
    **{
        6 + 4 * output + at: f"LED{output}_{part}"
        for output in range(16)
        for at, part in enumerate(("ON_L", "ON_H", "OFF_L", "OFF_H"))
    },
}


class Pca9685Model(Model):
    max_hz = 1_000_000
    acts_on_each_byte = False

    def power_up(self) -> None:
        fresh = bytearray(256)
        fresh[0x00], fresh[0x01], fresh[0xFE] = 0x11, 0x04, 0x1E
        fresh[9:70:4] = b"\x10" * 16
        self.registers = [fresh.copy() for _ in self.types]

    def shift(self, bits: str) -> str:
        raise Violation("this chip has only I2C")

    def i2c(self, address: int, data: bytes, hz: int) -> bool:
        self.check_clock(hz)
        listeners = [
            chip
            for strapped, chip in self.places.items()
            if address - 0x40 == strapped or (address == 0x70 and self.registers[chip][0] & 1)
        ]
        if not data:
            return bool(listeners)
        for chip in listeners:
            register = data[0]
            for value in data[1:]:
                self._store(chip, register, value)
                register += self.registers[chip][0] >> 5 & 1
        return bool(listeners)

    def _store(self, chip: int, register: int, value: int) -> None:
        registers = self.registers[chip]
        if register not in NAMES:
            raise Violation(f"register {register:#04x} is not one for LEDs")
        if register == 0xFE and value < 3:
            raise Violation("PRE_SCALE is 3 or more")
        self.note(chip, NAMES[register], value)
        if register == 0xFD:
            registers[9:70:4] = [value] * 16
        elif register != 0xFE or self._sleeps(chip):
            registers[register] = value & 0x7F if register == 0 else value  # RESTART clears itself

    def _sleeps(self, chip: int) -> bool:
        return bool(self.registers[chip][0] & 0x10)

    def pwm_hz(self, chip: int) -> float:
        return 25e6 / 4096 / (self.registers[chip][0xFE] + 1)

    def duty(self, chip: int) -> list[float]:
        words = self.registers[chip][6:70]
        counts = [words[at] | words[at + 1] << 8 for at in range(0, 64, 2)]
        awake = not self._sleeps(chip)
        return [_duty(on, off) * awake for on, off in zip(counts[::2], counts[1::2], strict=True)]


def _duty(on: int, off: int) -> float:
    """Full off outranks full on."""
    if off & 0x1000:
        return 0
    return 1 if on & 0x1000 else (off - on) % 4096 / 4096


MODEL = Pca9685Model
