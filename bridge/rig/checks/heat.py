"""The heat in chips with constant-current outputs: their current times the voltage left over."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bridge.mistakes import Mistakes, Place
from drivers.description.chip import Chip, HeatSettings
from drivers.description.steps import Floats
from drivers.spec import DriverSpec


class Heat(NamedTuple):
    chip: Chip
    amperes: float  # through all the outputs that the patch can light
    most_watts: float

    @property
    def watts(self) -> float | None:
        volts = _output_volts(self.chip)
        return None if volts is None else self.amperes * volts

    @property
    def most_volts(self) -> float:
        """Rounded down, so that it is itself safe."""
        return math.floor(100 * self.most_watts / self.amperes) / 100


def _output_volts(chip: Chip) -> float | None:
    return chip.settings.output_volts if isinstance(chip.settings, HeatSettings) else None


def hottest_chips(spec: DriverSpec, highest_currents: Sequence[Floats | None]) -> dict[str, Heat]:
    """By their table's name. The budget may go to one chip alone."""
    bank, hottest = spec.bank, dict[str, Heat]()
    is_lit = np.frombuffer(spec.fed, bool)[: bank.outputs] | (spec.highest_floors() > 0)
    budget_ma = bank.light_budget_ma if bank.budget_ma else math.inf
    for chip, first, currents in zip(bank.chips, bank.first_output, highest_currents, strict=True):
        if currents is None or chip.most_watts is None:
            continue
        heating = (
            own for at, own in enumerate(currents) if is_lit[first + at] and chip.is_regulated(at)
        )
        amperes = min(float(sum(heating)), budget_ma) / 1000
        if amperes > (hottest[chip.group].amperes if chip.group in hottest else 0):
            hottest[chip.group] = Heat(chip, amperes, chip.most_watts)
    return hottest


def check_heat(spec: DriverSpec, file: Place, mistakes: Mistakes) -> None:
    stated = [chip for chip in spec.bank.chips if chip.place == 0 and _output_volts(chip)]
    hottest = hottest_chips(spec, spec.highest_currents()) if stated else {}
    for chip in stated:
        place, heat = file.key(f"chips.{chip.group}.output_volts"), hottest.get(chip.group)
        if chip.milliamps() is None:
            cause = "the heat cannot be worked out without the outputs' current"
            mistakes.warn(place, cause, f"add {chip.current_key}")
        elif heat and heat.watts and heat.watts > heat.most_watts:
            cause = (
                f"at full, {heat.chip.name} would take {heat.watts:.2f} W of heat, and the"
                f" {chip.type_name.upper()} stands {heat.most_watts:g} W at 25 °C"
            )
            cure = (
                f"leave at most {heat.most_volts:g} V across an output, with a lower supply or a"
                " resistor in series, or lower the current"
            )
            mistakes.warn(place, cause, cure)
