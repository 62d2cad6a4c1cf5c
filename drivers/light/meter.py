"""The light that a state gives, and the current that it draws."""

from array import array

import numpy as np

from drivers.bank import Bank
from drivers.description.registers import Effect
from drivers.description.steps import Floats
from drivers.state import ChipState, LevelWatch


class Meter:
    """For one thread at a time, as it remembers what it worked out for the last levels."""

    def __init__(self, bank: Bank) -> None:
        self._steps = bank.steps
        self._registers = len(bank.registers)
        scaling = np.array([register.effect is Effect.SCALES for register in bank.registers], bool)
        is_scaled = np.frombuffer(bank.is_scaled, bool)
        self._acts_on = (bank.members & scaling[:, None] & is_scaled).tobytes()
        self._chip_of, self._milliamps = bank.chip_of, bank.milliamps
        self._scale_tables, self._scale_table_of = bank.scale_tables
        self._scales = array("d", [0]) * bank.outputs
        self._in_series = bytes(bank.for_each_chip(lambda chip: [chip.outputs_in_series]))
        self.chip_draws = array("d", [0]) * len(bank.chips)  # as `draw` last found them
        self._watch = LevelWatch(len(bank.rest_levels))

    def follow(self, state: ChipState) -> None:
        """Take the state's group registers."""
        outputs = len(self._scales)
        for output in range(outputs if self._watch.sees_change(state) else 0):
            scale = 1.0
            for register in range(self._registers):
                if self._acts_on[register * outputs + output]:
                    at = self._chip_of[output] * self._registers + register
                    scale *= self._scale_tables[self._scale_table_of[at] + state.levels[at]]
            self._scales[output] = scale

    def draw(self, duties: "array[float]", state: ChipState) -> float:
        """Milliamps under the state's group registers, on average over a PWM period."""
        self.follow(state)
        draws, total = self.chip_draws, 0.0
        for chip in range(len(draws)):
            draws[chip] = 0
        for output in range(len(duties)):
            chip = self._chip_of[output]
            own = duties[output] * self._scales[output] * self._milliamps[output]
            draws[chip] = max(draws[chip], own) if self._in_series[chip] else draws[chip] + own
        for chip in range(len(draws)):
            total += draws[chip]
        return total

    def scales(self, state: ChipState) -> Floats:
        """What the group registers make of each output's nominal current."""
        self.follow(state)
        return np.array(self._scales)

    def light(self, state: ChipState) -> Floats:
        """Each output's share of its light at full duty and nominal settings."""
        duties: Floats = self._steps.duties[np.array(state.codes[: len(self._scales)])]
        return duties * self.scales(state)
