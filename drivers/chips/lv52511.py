"""onsemi LV52511MNZ datasheet: "Serial Bus Communication", tables 1 and 4 to 6.

The slave byte follows table 4. The prose fixes its top bits at 10b, which holds only below 32.
"""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field

from drivers.description.chip import (
    Chip,
    GpioController,
    GpioOffset,
    HeatSettings,
    Level,
    Ohms,
    SettingProblem,
    described,
    for_the_budget,
    gpio_controller,
    resting_level,
)
from drivers.description.registers import Effect, GroupRegister, colour_currents
from drivers.description.shapes import Bit, RegisterMap
from drivers.description.steps import Steps
from drivers.wiring import ControlLine, Framing, LineCode, LineRole, Wiring

CURRENT, FULL_ON, DUTY, DUTY_END, GROUP = 0x00, 0x03, 0x06, 0x1E, 0x20
ALWAYS_ON = 256  # the step above the duty register's 255/256, reached by a full-on bit
I2C_BASE, I2C_ADDRESSES = 0x40, 48
MILLIAMP_OHMS = 1.2 * 580 * 1000
CONSTANT_CURRENT_OUTPUTS = {"low": 24, "middle": 18, "high": 0}  # by the level on OUTSCT

WIRINGS = {
    "2-wire": Wiring(
        "2-wire", Framing.STREAM, 2_000_000, 5_000_000, line_code=LineCode.NINE_BIT_WORDS
    ),
    "3-wire": Wiring("3-wire", Framing.SELECT, 2_000_000, 5_000_000, select_high=True),
    "i2c": Wiring("I2C", Framing.I2C, 100_000, 3_400_000),
}
CURRENTS = colour_currents(32)
FULL_ON_BITS = tuple(Bit(FULL_ON + output % 3, 1 << output // 3) for output in range(24))
GROUPS = tuple(
    GroupRegister(f"group{number}", f"Group {number}", tuple(members), Effect.RAISES, nominal=0)
    for number, members in enumerate(
        [range(colour, 24, 3) for colour in range(3)]
        + [range(at, at + 6) for at in (0, 6, 12, 18)],
        start=1,
    )
)


class Lv52511Settings(HeatSettings):
    interface: Literal["2-wire", "3-wire", "i2c"] | None = described(
        None, "Interface", "How the chips are strapped. If it is empty, the type of bus decides."
    )
    current_r: Level = resting_level(255, "Red current")
    current_g: Level = resting_level(255, "Green current")
    current_b: Level = resting_level(255, "Blue current")
    group1: Level = resting_level(0, "Group 1, all red")
    group2: Level = resting_level(0, "Group 2, all green")
    group3: Level = resting_level(0, "Group 3, all blue")
    group4: Level = resting_level(0, "Group 4, LEDs 1-2")
    group5: Level = resting_level(0, "Group 5, LEDs 3-4")
    group6: Level = resting_level(0, "Group 6, LEDs 5-6")
    group7: Level = resting_level(0, "Group 7, LEDs 7-8")
    resistor_ohms: Ohms | Annotated[list[Ohms], Field(min_length=3, max_length=3)] | None = (
        for_the_budget("Resistor, in ohms", "The resistor on Iref-R, or a list of all three.")
    )
    supply_volts: Annotated[float, Field(ge=3.0, le=20.0)] = described(
        5.0,
        "Supply, in V",
        "The voltage on SVCC. An output is rated for 60 mA, or 30 mA below 5 V.",
    )
    outsct: Literal["low", "middle", "high"] = described(
        "low",
        "OUTSCT",
        "How this pin is strapped. Middle makes LEDs 7-8 open drain. High makes all open drain.",
    )
    output_ma: Annotated[float, Field(gt=0)] | None = for_the_budget(
        "Output current, in mA", "The current of an open-drain output."
    )
    reset_gpio: GpioOffset | None = described(
        None, "Reset line", "The GPIO that resets the chips once at the start."
    )
    reset_active: Literal["high", "low"] = described(
        "high", "Level that resets", "Set this along with the reset line. Low is probably right."
    )
    gpio_chip: GpioController | None = gpio_controller()


class Lv52511(Chip):
    type_name = "lv52511"
    pins = tuple(f"LED{colour}{number}" for number in range(1, 9) for colour in "RGB")
    colours = "RGB" * 8
    steps = Steps(np.arange(ALWAYS_ON + 1) / 256, passes_bytes=True)
    addresses = range(56)
    cautions = ("From a supply of 5 V or more, it needs a level shifter.",)
    most_watts = 4.15
    settings_type = Lv52511Settings
    registers = CURRENTS + GROUPS
    settings: Lv52511Settings

    def wiring(self, bus_type: str) -> Wiring:
        return WIRINGS[self.settings.interface or ("i2c" if bus_type == "i2c" else "2-wire")]

    @property
    def i2c_address(self) -> int:
        return I2C_BASE + (self.address or 0)

    def frame(self) -> RegisterMap:
        return RegisterMap(
            device=self.i2c_address << 1,
            overhead=3,
            blocks=(range(DUTY_END),),
            fields={register.name: CURRENT + at for at, register in enumerate(CURRENTS)},
            duties=range(DUTY, DUTY_END),
            full_on=FULL_ON_BITS,
            groups={register.name: GROUP + at for at, register in enumerate(GROUPS)},
        )

    @classmethod
    def start_frames(cls, chips: Sequence[Self]) -> list[bytes]:
        return [bytes([chip.i2c_address << 1, GROUP]) + bytes(len(GROUPS)) for chip in chips]

    def is_regulated(self, output: int) -> bool:
        return output < CONSTANT_CURRENT_OUTPUTS[self.settings.outsct]

    def is_scaled(self, output: int) -> bool:
        return self.is_regulated(output) and not isinstance(self.settings.resistor_ohms, list)

    def milliamps(self) -> tuple[float, ...] | None:
        currents = [self._milliamps(output) for output in range(24)]
        return None if None in currents else tuple(current or 0.0 for current in currents)

    def _milliamps(self, output: int) -> float | None:
        ohms = self.settings.resistor_ohms
        if not self.is_regulated(output):
            return self.settings.output_ma
        if isinstance(ohms, list):
            return MILLIAMP_OHMS / ohms[output % 3]
        return None if ohms is None else MILLIAMP_OHMS / ohms

    def setting_problems(self, bus_type: str, neighbours: Sequence[Chip]) -> list[SettingProblem]:
        found, volts = [], self.settings.supply_volts
        rating = 60 if volts >= 5 else 30
        regulated = CONSTANT_CURRENT_OUTPUTS[self.settings.outsct]
        for key, outputs in (
            ("resistor_ohms", range(regulated)),
            ("output_ma", range(regulated, 24)),
        ):
            most = max((self._milliamps(output) or 0 for output in outputs), default=0)
            if most > rating:
                cause = f"{most:.1f} mA is above the rating of {rating} mA at {volts:g} V"
                least = f"{MILLIAMP_OHMS / rating:.0f} ohms or more"
                cure = f"fit {least}" if key == "resistor_ohms" else "fit larger LED resistors"
                found.append(SettingProblem(key, cause, cure))
        if self.wiring(bus_type).framing is Framing.I2C and (self.address or 0) >= I2C_ADDRESSES:
            cause = f"only {I2C_ADDRESSES} addresses work on I2C, and the datasheet omits which"
            found.append(SettingProblem("address", cause, "keep to 0-47 if you can", fatal=False))
        if self.lines() and "reset_active" not in self.settings.model_fields_set:
            cause = 'the default, reset_active = "high", probably holds the chip in reset'
            cure = 'set reset_active = "low", or "high" if that is how your board works'
            found.append(SettingProblem("reset_gpio", cause, cure, fatal=False))
        return found

    def lines(self) -> list[ControlLine]:
        settings = self.settings
        if settings.reset_gpio is None:
            return []
        low = settings.reset_active == "low"
        return [ControlLine("RESET", LineRole.RESET, settings.gpio_chip, settings.reset_gpio, low)]


CHIPS = (Lv52511,)
