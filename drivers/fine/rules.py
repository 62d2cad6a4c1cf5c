"""The level rules on exact duties, for a bus with deep dimming or dither. They round only once."""

from array import array

from drivers.bank import Bank
from drivers.fine.deep import DeepDimming
from drivers.fine.dither import Dither
from drivers.levels import LevelRules
from drivers.state import ChipState

SLACK = 1e-9  # of a step or a budget, for what is exactly on one but for a float's last bits


class FineRules:
    def __init__(self, bank: Bank, rules: LevelRules, dither_bits: int) -> None:
        self._steps, self._rules = bank.steps, rules
        self._deep, self._dither = DeepDimming(bank), Dither(bank, dither_bits)
        self._duties = array("d", [0]) * bank.outputs

    def apply(self, wanted: ChipState, state: ChipState) -> bool:
        """As `LevelRules.apply`, from `wanted.duties`. Return whether the state dithers."""
        self._rules.limit_exactly(wanted, state, self._duties)
        is_dimmed = self._dim_to_budget(state)
        self._deep.deepen(self._duties, state)
        is_between = False
        for output in range(len(self._duties)):
            part = self._deep.nearest(output, self._duties[output], self._dither.parts)
            is_between |= self._dither.aim(output, part)
        self._dither.fill(state)
        if is_dimmed or self._is_over_budget(state):
            self._round_down(state)
        return is_between and not is_dimmed

    def advance(self) -> None:
        self._dither.advance()

    def repeat(self, state: ChipState) -> None:
        """As `apply` after `advance`, when nothing else has changed."""
        self._dither.fill(state)
        if self._is_over_budget(state):
            self._round_down(state)

    def _dim_to_budget(self, state: ChipState) -> bool:
        budget = self._rules.budget_ma
        draw = self._rules.draw_of(self._duties, state) if budget else 0.0
        if draw > budget:
            for output in range(len(self._duties)):
                self._duties[output] *= budget / draw
        return draw > budget

    def _is_over_budget(self, state: ChipState) -> bool:
        return self._rules.budget_ma > 0 and self._rules.draw(state) > self._rules.budget_ma

    def _round_down(self, state: ChipState) -> None:
        for output in range(len(self._duties)):
            state.codes[output] = int(self._steps.place(self._duties[output]) + SLACK)
