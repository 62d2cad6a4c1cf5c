"""The level rules for every chip, in their order: limits, the budget, and the chips' steps."""

from array import array

from drivers.bank import Bank
from drivers.light.budget import Budget
from drivers.light.deep import DeepDimming
from drivers.light.dither import Dither
from drivers.light.limits import Limits
from drivers.state import ChipState, WantedState


class LevelRules:
    """For one thread at a time."""

    def __init__(self, bank: Bank, budget_ma: float, dither_bits: int) -> None:
        self.limits = Limits(bank)
        self.budget = Budget(bank, budget_ma) if bank.budget_ma else None
        self.dither = Dither(bank, dither_bits) if bank.is_fine else None
        self._deep = DeepDimming(bank, self.budget) if bank.is_fine else None
        self._duties = array("d", [0]) * bank.outputs

    def apply(self, wanted: WantedState, state: ChipState) -> bool:
        """Make `state` what the chips are to hold. Return whether it dithers."""
        self.limits.follow(wanted, state)
        if self.budget is not None:
            self.limits.bound_duties(wanted.shares, self._duties)
            self.budget.share_out(self._duties, state)
        if self._deep is not None and self.dither is not None:
            self.limits.bound_duties(wanted.duties, self._duties)
            return self._round_finely(self._deep, self.dither, state)
        self.limits.bound_codes(wanted.codes, state.codes)
        for output in range(0 if self.budget is None else len(state.codes)):
            state.codes[output] = self._capped(output, state.codes[output], 1)
        return False

    def _round_finely(self, deep: DeepDimming, dither: Dither, state: ChipState) -> bool:
        deep.deepen(self._duties, state)
        is_between = False
        for output in range(len(self._duties)):
            part = deep.nearest(output, self._duties[output], dither.parts)
            is_between |= dither.aim(output, self._capped(output, part, dither.parts))
        dither.fill(state)
        return is_between

    def _capped(self, output: int, part: int, parts: int) -> int:
        """A cap is a whole step, so that each frame of a dither keeps to it."""
        return part if self.budget is None else min(part, self.budget.highest_codes[output] * parts)
