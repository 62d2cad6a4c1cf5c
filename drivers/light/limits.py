"""What group registers and an overlay allow each output: a lowest and a highest step."""

from array import array

import numpy as np

from drivers.bank import Bank, Overlay
from drivers.description.registers import Effect
from drivers.state import ChipState, LevelWatch
from hotpath.runs import copy


class Limits:
    def __init__(self, bank: Bank) -> None:
        self._steps = bank.steps
        self._registers = len(bank.registers)
        self._raises = bytes(register.effect is Effect.RAISES for register in bank.registers)
        self._on_from = array("i", [register.on_from for register in bank.registers])
        self._group_codes = array("H", bank.steps.codes_for_bytes())
        self._chip_of, self._members = bank.chip_of, bank.members.tobytes()
        # At 0 such a register is at its lowest step and not off, and the budget has to know.
        lowest = [register.dims for register in bank.registers] * len(bank.chips)
        self._rest_levels = bytes(map(max, bank.rest_levels, lowest))

        self._lowest, self._highest = array("H", [0]) * bank.outputs, array("H", [0]) * bank.outputs
        self._has_any = False
        self._watch = LevelWatch(len(bank.rest_levels))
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
        self._watch.forget()

    def follow(self, wanted: ChipState, state: ChipState) -> None:
        """Give `state` its group registers, and work out the limits that go with them."""
        if self._watch.sees_change(wanted):
            self._find(wanted)
        copy(state.levels, 0, wanted.levels, 0, len(state.levels))
        for at in range(len(self._rests_below)):
            if state.levels[at] < self._rests_below[at]:
                state.levels[at] = self._rest_levels[at]

    def bound_codes(self, wanted: "array[int]", codes: "array[int]") -> None:
        copy(codes, 0, wanted, 0, len(codes))
        for output in range(len(codes) if self._has_any else 0):
            codes[output] = min(max(codes[output], self._lowest[output]), self._highest[output])

    def bound_duties(self, wanted: "array[float]", duties: "array[float]") -> None:
        copy(duties, 0, wanted, 0, len(duties))
        for output in range(len(duties) if self._has_any else 0):
            raised = max(duties[output], self._steps.duty(self._lowest[output]))
            duties[output] = min(raised, self._steps.duty(self._highest[output]))

    def _find(self, wanted: ChipState) -> None:
        outputs, self._has_any = len(self._lowest), len(self._covered) > 0
        for output in range(outputs):
            lowest, highest = 0, self._steps.top
            for register in range(self._registers):
                if self._members[register * outputs + output]:
                    level = wanted.levels[self._chip_of[output] * self._registers + register]
                    if self._raises[register]:
                        lowest = max(lowest, self._group_codes[level])
                    elif level < self._on_from[register]:
                        highest = 0
            self._lowest[output], self._highest[output] = lowest, highest
            self._has_any = self._has_any or lowest > 0 or highest == 0
        for at in range(len(self._covered)):
            self._lowest[self._covered[at]] = self._highest[self._covered[at]] = self._covering[at]
