"""NXP PCA9685: 16 PWM outputs of 12 bits on I2C. It starts asleep and without auto-increment."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field

from drivers.description.chip import Chip, SettingProblem, Settings, described, for_the_budget
from drivers.description.shapes import Bit, RegisterMap
from drivers.description.steps import Steps
from drivers.wiring import Framing, Wiring

MODE1, MODE2, LED0, ALL_OFF_HIGH, PRE_SCALE = 0x00, 0x01, 0x06, 0xFD, 0xFE
AUTO_INCREMENT, SLEEP = 0x20, 0x10  # of MODE1, whose all-call bit stays off
INVERT, TOTEM_POLE = 0x10, 0x04  # of MODE2
ON_HIGH, OFF_LOW, OFF_HIGH, FULL = 1, 2, 3, 0x10  # among an output's four registers
I2C_BASE, ALL_CALL, FIRST_RESERVED = 0x40, 0x70, 0x78
COUNTS, OSCILLATOR_HZ, WAKING_SECONDS = 4096, 25_000_000, 500e-6
OUTPUTS = range(LED0, LED0 + 4 * 16, 4)


class Pca9685Settings(Settings):
    pwm_hz: Annotated[float, Field(ge=24, le=1526)] = described(
        1000, "PWM rate, in Hz", "The chip takes the nearest rate that it can make."
    )
    output_mode: Literal["totem-pole", "open-drain"] = described(
        "totem-pole", "Output mode", "Open-drain outputs only pull down."
    )
    invert: bool = described(False, "Inverted", "An output is low while it is on.")
    output_ma: Annotated[float, Field(gt=0)] | None = for_the_budget(
        "Output current, in mA", "The current of one output's load."
    )


class Pca9685(Chip):
    type_name = "pca9685"
    pins = tuple(f"LED{number}" for number in range(16))
    steps = Steps(np.arange(COUNTS + 1) / COUNTS)
    addresses = range(62)
    cautions = ('For LEDs from the supply to its pins: invert = true, output_mode = "open-drain".',)
    settings_type = Pca9685Settings
    current_key = "output_ma"
    settings: Pca9685Settings

    @property
    def i2c_address(self) -> int:
        return I2C_BASE + (self.address or 0)

    @property
    def _divider(self) -> int:
        return round(OSCILLATOR_HZ / COUNTS / self.settings.pwm_hz)

    def _write(self, register: int, value: int) -> bytes:
        return bytes([self.i2c_address << 1, register, value])

    @classmethod
    def pwm_hz(cls, chips: Sequence[Self]) -> float:
        return OSCILLATOR_HZ / COUNTS / max(chip._divider for chip in chips)

    def wiring(self, bus_type: str) -> Wiring:
        return Wiring("I2C", Framing.I2C, default_hz=100_000, max_hz=1_000_000)

    def set_up_frames(self) -> list[bytes]:
        """PRE_SCALE takes a value only in sleep. The next refresh wakes the chip."""
        settings = {ALL_OFF_HIGH: FULL, MODE1: SLEEP, PRE_SCALE: self._divider - 1}
        return [self._write(*setting) for setting in settings.items()]

    def frame(self) -> RegisterMap:
        """An awake chip ignores PRE_SCALE, so a refresh can set it for one that browned out."""
        is_totem_pole = self.settings.output_mode == "totem-pole"
        mode2 = INVERT * self.settings.invert | TOTEM_POLE * is_totem_pole
        settings = {MODE2: mode2, PRE_SCALE: self._divider - 1, MODE1: AUTO_INCREMENT}
        return RegisterMap(
            device=self.i2c_address << 1,
            overhead=2,
            blocks=(range(OUTPUTS.start, OUTPUTS.stop),),
            duties=[output + OFF_LOW for output in OUTPUTS],
            # After a reset, all bytes of a write land in its first register. In a low one they do
            # no harm, as the full-off bit stays set until the next refresh.
            alignment=2,
            duty_bits=12,
            full_on=[Bit(output + ON_HIGH, FULL) for output in OUTPUTS],
            full_off=[Bit(output + OFF_HIGH, FULL) for output in OUTPUTS],
            wake_up=[self._write(*setting) for setting in settings.items()],
            waking_seconds=WAKING_SECONDS,
        )

    def milliamps(self) -> tuple[float, ...] | None:
        milliamps = self.settings.output_ma
        return None if milliamps is None else (milliamps,) * 16

    def setting_problems(self, bus_type: str, neighbours: Sequence[Chip]) -> list[SettingProblem]:
        if self.i2c_address == ALL_CALL:
            cause = f"address {self.address} is {ALL_CALL:#x}, to which every new PCA9685 answers"
            return [SettingProblem("address", cause, "strap another, and part the table there")]
        if self.i2c_address >= FIRST_RESERVED:
            cause = f"I2C reserves the addresses from {FIRST_RESERVED:#x}"
            return [SettingProblem("address", cause, "keep to 0-55 if you can", fatal=False)]
        return []


CHIPS = (Pca9685,)
