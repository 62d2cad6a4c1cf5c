"""The level rules that hold for every chip: group registers, an overlay and the current budget."""

from array import array

import numpy as np

from drivers.bank import Bank, Overlay
from drivers.description.registers import Effect
from drivers.description.steps import Floats
from drivers.state import ChipState
from drivers.summing import Sum


class LevelRules:
    """For one thread at a time, as it remembers what it worked out for the last levels."""

    def __init__(self, bank: Bank) -> None:
        self.budget_ma = bank.budget_ma or 0.0
        self._steps = bank.steps
        self._registers = len(bank.registers)
        self._raises = bytes(each.effect is Effect.RAISES for each in bank.registers)
        self._on_from = array("i", [each.on_from for each in bank.registers])
        self._group_codes = array("H", bank.steps.codes_for_bytes())
        self._chip_of, self._is_scaled = bank.chip_of, bank.is_scaled
        self._members = bank.members.tobytes()
        self._scale_tables, self._scale_table_of = bank.scale_tables
        self._milliamps, self._draw = bank.milliamps, Sum(bank.outputs)

        # Worked out only when a group register moves.
        self._least, self._is_lit = array("H", [0]) * bank.outputs, bytearray(bank.outputs)
        self._scales = array("d", [0]) * bank.outputs
        self._limits_levels = array("i", [-1]) * len(bank.rest_levels)
        self._scales_levels = array("i", [-1]) * len(bank.rest_levels)
        self._find_limits(bank.rest())
        self._find_scales(bank.rest())
        # At 0 such a register is at its lowest step and not off, and the budget has to know.
        lowest = [each.dims for each in bank.registers] * len(bank.chips)
        self._rest_levels = bytes(map(max, bank.rest_levels, lowest))
        self._chip_draws = array("d", [0]) * len(bank.chips)
        self._take_overlay(None)

    def cover(self, overlay: Overlay | None) -> None:
        if overlay is not self._overlay:
            self._take_overlay(overlay)

    def _take_overlay(self, overlay: Overlay | None) -> None:
        self._overlay: Overlay | None = overlay
        self._covered, self._covering, self._rests_below = array("i"), array("H"), array("i")
        if overlay:
            self._covered = array("i", np.flatnonzero(overlay.chosen).astype(np.intc).tobytes())
            self._covering = array("H", overlay.codes[overlay.chosen].astype(np.uint16).tobytes())
            self._rests_below = array("i", overlay.rests_below)

    def apply(self, wanted: ChipState, state: ChipState) -> None:
        """Make `state` what the chips are to hold, when `wanted` is asked of them."""
        if _renew(self._limits_levels, wanted):
            self._find_limits(wanted)
        state.set_to(wanted)
        if self._has_limits:
            for output in range(len(self._least)):
                code = max(wanted.codes[output], self._least[output])
                state.codes[output] = code if self._is_lit[output] else 0
        for at in range(len(self._covered)):
            state.codes[self._covered[at]] = self._covering[at]
        self._rest_covered_registers(state)
        if self.budget_ma:
            self._dim_to_budget(state)

    def limit_exactly(self, wanted: ChipState, state: ChipState, duties: "array[float]") -> None:
        """As `apply` up to the budget, but from `wanted.duties` to `duties`."""
        if _renew(self._limits_levels, wanted):
            self._find_limits(wanted)
        state.set_to(wanted)
        for output in range(len(duties)):
            duty = max(wanted.duties[output], self._steps.duty(self._least[output]))
            duties[output] = duty if self._is_lit[output] else 0
        for at in range(len(self._covered)):
            duties[self._covered[at]] = self._steps.duty(self._covering[at])
        self._rest_covered_registers(state)

    def _rest_covered_registers(self, state: ChipState) -> None:
        for at in range(len(self._rests_below)):
            if state.levels[at] < self._rests_below[at]:
                state.levels[at] = self._rest_levels[at]

    def _dim_to_budget(self, state: ChipState) -> None:
        draw = self.draw(state)
        if draw > self.budget_ma:
            share = self.budget_ma / draw
            for output in range(len(self._least)):
                state.codes[output] = self._steps.at_most(
                    self._steps.duty(state.codes[output]) * share
                )

    def draw(self, state: ChipState) -> float:
        """Milliamps, on average over a PWM period."""
        for output in range(len(self._scales)):
            self._draw.terms[output] = self._steps.duty(state.codes[output])
        return self.draw_of(self._draw.terms, state)

    def draw_of(self, duties: "array[float]", state: ChipState) -> float:
        """Of these duties under the state's group registers."""
        if _renew(self._scales_levels, state):
            self._find_scales(state)
        for output in range(len(self._scales)):
            light = duties[output] * self._scales[output]
            self._draw.terms[output] = light * self._milliamps[output]
        return self._draw.total()

    def take_lighter_chips(self, state: ChipState, other: ChipState) -> None:
        """Give `state` the whole of each chip that draws no more in `other`."""
        for chip in range(len(self._chip_draws)):
            self._chip_draws[chip] = 0
        self._add_chip_draws(state, 1)
        self._add_chip_draws(other, -1)
        for output in range(len(state.codes)):
            if self._chip_draws[self._chip_of[output]] >= 0:
                state.codes[output] = other.codes[output]
        for register in range(len(state.levels)):
            if self._chip_draws[register // self._registers] >= 0:
                state.levels[register] = other.levels[register]

    def _add_chip_draws(self, state: ChipState, sign: int) -> None:
        self.draw(state)
        for output in range(len(state.codes)):
            self._chip_draws[self._chip_of[output]] += sign * self._draw.terms[output]

    def _find_limits(self, state: ChipState) -> None:
        outputs, self._has_limits = len(self._least), False
        for output in range(outputs):
            least, is_lit = 0, True
            for register in range(self._registers):
                if self._members[register * outputs + output]:
                    level = state.levels[self._chip_of[output] * self._registers + register]
                    if self._raises[register]:
                        least = max(least, self._group_codes[level])
                    elif level < self._on_from[register]:
                        is_lit = False
            self._least[output], self._is_lit[output] = least, is_lit
            self._has_limits = self._has_limits or least > 0 or not is_lit

    def _find_scales(self, state: ChipState) -> None:
        outputs = len(self._scales)
        for output in range(outputs):
            scale = 1.0
            for register in range(self._registers):
                acts = self._members[register * outputs + output] and not self._raises[register]
                if acts and self._is_scaled[output]:
                    at = self._chip_of[output] * self._registers + register
                    scale *= self._scale_tables[self._scale_table_of[at] + state.levels[at]]
            self._scales[output] = scale

    def scales(self, state: ChipState) -> Floats:
        """What the group registers make of each output's nominal current."""
        if _renew(self._scales_levels, state):
            self._find_scales(state)
        return np.array(self._scales)

    def light(self, state: ChipState) -> Floats:
        """Each output's share of its light at full duty and nominal settings."""
        duties: Floats = self._steps.duties[np.array(state.codes[: len(self._scales)])]
        return duties * self.scales(state)


def _renew(known: "array[int]", state: ChipState) -> bool:
    """Make `known` the state's levels, and return whether that changed it."""
    has_changed = False
    for at in range(len(known)):
        has_changed = has_changed or known[at] != state.levels[at]
        known[at] = state.levels[at]
    return has_changed
