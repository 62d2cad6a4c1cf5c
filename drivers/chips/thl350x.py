"""THine THL3501 to THL3504, from the THL3502 datasheet: "Register map", "Serial Communication
Protocol", "PWM Phase Control Mode". The 16-output types are taken to end at R10.
"""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field

from drivers.description.chip import (
    Chip,
    DimmingSettings,
    Level,
    SettingProblem,
    described,
    for_the_budget,
    resting_level,
)
from drivers.description.registers import GroupRegister, even_register
from drivers.description.shapes import RegisterMap
from drivers.description.steps import Steps
from drivers.wiring import Framing, Wiring

GENERAL_CALL = 0x00
WAKE_UP = b"\xff"  # no chip has this address; the pulse sets up LVDS inputs behind the bridge
CONTROL, DUTY = 0x00, 0x01
GROUP_PHASE, ENABLE = 0x80, 0x40
PHASE_GROUP_SIZE = 3
RATED_MILLIAMPS = 40


class ThlSettings(DimmingSettings):
    brightness: Level = resting_level(255, "Brightness")
    enable: bool | Level = described(
        True, "Enabled", "Whether the chips give light while no channel feeds this register."
    )
    phase: Literal["normal", "group"] = described(
        "normal", "Phase", "With group, outputs 0-2, 3-5 and so on switch together."
    )
    parallel: Annotated[list[list[int]], Field(max_length=24)] = described(
        [],
        "Outputs in parallel",
        "The outputs that are wired together on each chip, such as [[0, 1, 2], [3, 4]].",
    )
    output_ma: Annotated[float, Field(gt=0)] | None = for_the_budget(
        "Output current, in mA", "The current of one output, up to 40."
    )


def _registers(outputs: int) -> tuple[GroupRegister, ...]:
    switch = bytes(128) + bytes([ENABLE]) * 128
    return (
        even_register("brightness", "Brightness", range(outputs), 64),
        GroupRegister("enable", "Enable", tuple(range(outputs)), codes=switch, on_from=128),
    )


class Thl350x(Chip):
    steps = Steps(np.arange(256) / 256)
    addresses = range(1, 63)  # 0 is the general call and 63 a repeater
    settings_type = ThlSettings
    current_key = "output_ma"
    settings: ThlSettings
    has_known_phase_groups = False

    @property
    def group_phase(self) -> bool:
        return self.settings.phase == "group"

    def wiring(self, bus_type: str) -> Wiring:
        return Wiring("3-wire", Framing.SELECT, default_hz=5_000_000, max_hz=10_000_000)

    def frame(self) -> RegisterMap:
        return RegisterMap(
            device=self.address or 0,
            every_device=GENERAL_CALL,
            overhead=2,
            blocks=(range(DUTY + len(self.pins)),),
            fixed={CONTROL: GROUP_PHASE * self.group_phase},
            fields={"brightness": CONTROL, "enable": CONTROL},
            duties=range(DUTY, DUTY + len(self.pins)),
            wake_up=[WAKE_UP],  # a chip that browned out needs it again, and cannot say so
        )

    @classmethod
    def start_frames(cls, chips: Sequence[Self]) -> list[bytes]:
        return cls.off_frames([GENERAL_CALL])

    @classmethod
    def off_frames(cls, addresses: Sequence[int]) -> list[bytes]:
        return [WAKE_UP, *(bytes([address, CONTROL, 0]) for address in addresses)]

    def milliamps(self) -> tuple[float, ...] | None:
        milliamps = self.settings.output_ma
        return None if milliamps is None else (milliamps,) * len(self.pins)

    def ties(self) -> list[list[int]]:
        return self.settings.parallel

    def setting_problems(self, bus_type: str, neighbours: Sequence[Chip]) -> list[SettingProblem]:
        found = []
        if (self.settings.output_ma or 0) > RATED_MILLIAMPS:
            cause = f"{self.settings.output_ma:g} mA is above the rating of {RATED_MILLIAMPS} mA"
            found.append(
                SettingProblem("output_ma", cause, "lower it, or wire outputs in parallel")
            )
        if self.ties() and not self.group_phase:
            cause = "outputs in parallel must switch together"
            found.append(SettingProblem("parallel", cause, 'set phase = "group"'))
        if self.ties() and not self.has_known_phase_groups:
            cause = (
                f"the {self.type_name.upper()}'s phase groups are not known, and outputs in"
                " parallel that switch apart carry the whole current in turn"
            )
            cure = "check that its datasheet has groups of three, or use a THL3502"
            found.append(SettingProblem("parallel", cause, cure, fatal=False))
        for tie in self.ties():
            if not tie or not all(0 <= output < len(self.pins) for output in tie):
                cause = f"{tie} is not a set of this chip's outputs"
                found.append(SettingProblem("parallel", cause, f"use 0 to {len(self.pins) - 1}"))
            elif len({output // PHASE_GROUP_SIZE for output in tie}) > 1:
                cause = f"outputs {tie} lie in different phase groups"
                found.append(
                    SettingProblem("parallel", cause, "keep within 0-2, 3-5, 6-8 and so on")
                )
        tied = [output for tie in self.ties() for output in tie]
        if len(set(tied)) < len(tied):
            cause = "an output is listed twice"
            found.append(SettingProblem("parallel", cause, "join the sets that share it"))
        return found


class Thl3501(Thl350x):
    type_name = "thl3501"
    pins = tuple(f"OUT{number}" for number in range(16))
    registers = _registers(16)


class Thl3502(Thl350x):
    type_name = "thl3502"
    pins = tuple(f"OUT{number}" for number in range(24))
    registers = _registers(24)
    has_known_phase_groups = True


class Thl3503(Thl3501):
    type_name = "thl3503"


class Thl3504(Thl3502):
    type_name = "thl3504"


CHIPS = (Thl3501, Thl3502, Thl3503, Thl3504)
