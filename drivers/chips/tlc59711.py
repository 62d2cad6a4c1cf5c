"""Texas Instruments TLC59711, datasheet SBVS181A: 224 bits a chip, shown after 8 idle clocks."""

from collections.abc import Sequence

import numpy as np

from drivers.description.chip import (
    Chip,
    DimmingSettings,
    Level,
    Ohms,
    SettingProblem,
    for_the_budget,
    resting_level,
)
from drivers.description.registers import colour_currents, proportional_register
from drivers.description.shapes import RecordMap
from drivers.description.steps import Steps
from drivers.wiring import Framing, Wiring

WRITE = 0x25 << 26
OUTTMG, TMGRST, DSPRPT = 1 << 25, 1 << 23, 1 << 22  # rising edge; restart at a latch; repeat
MILLIAMP_OHMS = 41 * 1.21 * 1000
RATED_MILLIAMPS = 60
PWM_HZ = 10_000_000 / 0x10000  # with the typical oscillator
# The gap covers 8 clocks at the lowest rate, and the 1.34 us that the latch then takes.
WIRING = Wiring(
    "clock and data",
    Framing.PAUSE,
    default_hz=4_000_000,
    min_hz=100_000,
    max_hz=10_000_000,
    gap_seconds=100e-6,
    needs_even_clock=True,
)


class Tlc59711Settings(DimmingSettings):
    current_r: Level = resting_level(255, "Red current")
    current_g: Level = resting_level(255, "Green current")
    current_b: Level = resting_level(255, "Blue current")
    resistor_ohms: Ohms | None = for_the_budget("Resistor, in ohms", "The resistor on IREF.")


class Tlc59711(Chip):
    type_name = "tlc59711"
    pins = tuple(f"OUT{colour}{number}" for number in range(4) for colour in "RGB")
    colours = "RGB" * 4
    steps = Steps(np.arange(0x10000) / 0xFFFF)
    addresses = None
    own_pwm_hz = PWM_HZ
    frames_cut_cycles = True
    registers = colour_currents(127, len(pins), proportional_register)
    settings_type = Tlc59711Settings
    settings: Tlc59711Settings

    def wiring(self, bus_type: str) -> Wiring:
        return WIRING

    def frame(self) -> RecordMap:
        return RecordMap(
            head_bytes=4,
            fixed=WRITE | OUTTMG | TMGRST | DSPRPT,
            fields={register.name: 7 * at for at, register in enumerate(self.registers)},
            duty_bytes=2,
            backwards=True,
        )

    def milliamps(self) -> tuple[float, ...] | None:
        ohms = self.settings.resistor_ohms
        return None if ohms is None else (MILLIAMP_OHMS / ohms,) * 12

    def setting_problems(self, bus_type: str, neighbours: Sequence[Chip]) -> list[SettingProblem]:
        highest = max(self.milliamps() or [0])
        if highest <= RATED_MILLIAMPS:
            return []
        cause = f"{highest:.1f} mA is above the rating of {RATED_MILLIAMPS} mA"
        cure = f"fit {MILLIAMP_OHMS / RATED_MILLIAMPS:.0f} ohms or more"
        return [SettingProblem("resistor_ohms", cause, cure)]


CHIPS = (Tlc59711,)
