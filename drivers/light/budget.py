"""The current budget, as a cap on each output.

An output's cap is its duty if the whole look were scaled to draw just the budget. Caps depend only
on the look's proportions. So they stand still while it fades, and an output that rises stops at the
last step below its cap, from which it never has to fall back.
"""

from array import array

from drivers.bank import Bank
from drivers.light.meter import Meter
from drivers.state import ChipState
from hotpath.runs import copy

SLACK = 1 + 1e-9  # for a draw that is exactly the budget but for a float's last bits


class Budget:
    def __init__(self, bank: Bank, milliamps: float) -> None:
        """`milliamps` are for the light alone, and may be 0."""
        self.caps = array("d", [0]) * bank.outputs
        self.highest_codes = array("H", [0]) * bank.outputs
        self._milliamps = milliamps
        self.wanted_ma = 0.0  # what the last look would have drawn
        self._steps, self._meter = bank.steps, Meter(bank)
        self._chip_of, self._registers = bank.chip_of, len(bank.registers)
        self._duties = array("d", [0]) * bank.outputs
        self._savings = array("d", [0]) * len(bank.chips)

    def share_out(self, shares: "array[float]", state: ChipState) -> None:
        """Set the caps for a look with these proportions, under the state's group registers."""
        self.wanted_ma = draw = self._meter.draw(shares, state)
        for output in range(len(shares)):
            cap = shares[output] * self._milliamps / draw if draw else self._steps.fullest
            self.caps[output], self.highest_codes[output] = cap, self._steps.at_most(cap)

    def share_of(self, output: int) -> float:
        """The duty that the last look wanted of it."""
        return self.caps[output] * self.wanted_ma / self._milliamps if self._milliamps else 0.0

    def allows(self, state: ChipState) -> bool:
        return self._draw(state) <= self._milliamps * SLACK

    def take_lighter_chips(self, state: ChipState, other: ChipState) -> None:
        """Give `state` the whole of each chip that draws no more in `other`."""
        self._draw(state)
        copy(self._savings, 0, self._meter.chip_draws, 0, len(self._savings))
        self._draw(other)
        for chip in range(len(self._savings)):
            self._savings[chip] -= self._meter.chip_draws[chip]
        for output in range(len(state.codes)):
            if self._savings[self._chip_of[output]] >= 0:
                state.codes[output] = other.codes[output]
        for register in range(len(state.levels)):
            if self._savings[register // self._registers] >= 0:
                state.levels[register] = other.levels[register]

    def _draw(self, state: ChipState) -> float:
        for output in range(len(state.codes)):
            self._duties[output] = self._steps.duty(state.codes[output])
        return self._meter.draw(self._duties, state)
