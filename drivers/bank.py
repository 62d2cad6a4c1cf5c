"""The chips on one bus as flat tables.

A bank's controls are numbered: every output, chip after chip, and then every group register.
"""

import math
from array import array
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from itertools import accumulate, chain, groupby
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from drivers.description.chip import Chip
from drivers.description.registers import Effect, GroupRegister
from drivers.description.steps import Codes
from drivers.state import ChipState, WantedState

ANY_LEVEL = 256

T = TypeVar("T")


class Overlay(NamedTuple):
    """Duty steps that replace the show's on the chosen outputs."""

    chosen: NDArray[np.bool_]
    codes: Codes
    rests_below: Sequence[int]  # each group register goes to rest if its level is below this


class Bank:
    def __init__(
        self, chips: Sequence[Chip], budget_ma: float | None = None, is_fine: bool = False
    ) -> None:
        """`is_fine` is for chips that give light between their steps, and so take exact duties."""
        self.chips = chips
        self.steps = chips[0].steps
        self.budget_ma, self.is_fine = budget_ma, is_fine
        # The chips of one table are alike, and a strip has thousands, so each is asked only once.
        self._tables = [list(table) for _, table in groupby(chips, lambda chip: id(chip.settings))]
        sizes = self.for_each_chip(lambda chip: [len(chip.pins)])
        self.first_output = list(accumulate(sizes, initial=0))
        self.outputs = self.first_output.pop()
        self.registers = chips[0].registers  # their names and effects are alike across a family
        self.chip_of = array("i", np.arange(len(chips), dtype=np.intc).repeat(sizes).tobytes())
        self.members = np.zeros((len(self.registers), self.outputs), bool)
        for at, row in enumerate(self.members):
            row[:] = self.for_each_chip(partial(_memberships, at))
        self.rest_levels = bytes(self.for_each_chip(lambda chip: map(chip.rest, chip.registers)))
        self.ties = [
            [first + output for output in tie]
            for chip, first in zip(chips, self.first_output, strict=True)
            for tie in chip.ties()
        ]
        self._board = [(chip.address, chip.pins, chip.registers) for chip in chips]

    def for_each_chip(self, ask: Callable[[Chip], Iterable[T]]) -> list[T]:
        """The answers end to end, to a question in which a chip's address plays no part."""
        return list(chain.from_iterable(list(ask(table[0])) * len(table) for table in self._tables))

    def has_same_chips(self, other: "Bank") -> bool:
        return self._board == other._board

    def rest(self) -> ChipState:
        """Dark, with each group register where it rests."""
        return ChipState(bytes(2 * self.outputs), self.rest_levels)

    def wanting(self, state: ChipState) -> WantedState:
        """What asks for just these steps."""
        exact = self.steps.duties[np.array(state.codes)].tobytes()
        duties = exact if self.is_fine else b""
        shares = exact if self.budget_ma else b""
        return WantedState(bytes(state.codes), state.levels, duties, shares)

    def register_control(self, chip: int, register: int) -> int:
        return self.outputs + chip * len(self.registers) + register

    @cached_property
    def milliamps(self) -> "array[float]":
        """Each output's nominal current; 0 where the rig does not say."""
        return array("d", self.for_each_chip(lambda chip: chip.milliamps() or [0] * len(chip.pins)))

    @cached_property
    def idle_ma(self) -> float:
        """What the chips draw from the LEDs' supply while they are dark."""
        return sum(self.for_each_chip(lambda chip: [chip.idle_ma]))

    @property
    def light_budget_ma(self) -> float:
        """What the idle chips leave of the budget."""
        return max((self.budget_ma or math.inf) - self.idle_ma, 0.0)

    @cached_property
    def is_scaled(self) -> bytes:
        return bytes(self.for_each_chip(lambda chip: map(chip.is_scaled, range(len(chip.pins)))))

    @cached_property
    def register_kinds(self) -> tuple[list[GroupRegister], "array[int]"]:
        """The distinct group registers, and for each in `levels` where its table of 256 starts."""
        kinds = list(
            dict.fromkeys(register for table in self._tables for register in table[0].registers)
        )
        starts = self.for_each_chip(lambda chip: (256 * kinds.index(r) for r in chip.registers))
        return kinds, array("i", starts)

    @cached_property
    def scale_tables(self) -> tuple["array[float]", "array[int]"]:
        """Tables of the scale at each level, and where each group register's starts."""
        kinds, starts = self.register_kinds
        scales = [register.scale(level) for register in kinds for level in range(256)]
        return array("d", scales), starts

    @cached_property
    def deep_registers(self) -> dict[int, list[int]]:
        """The outputs that each register under deep dimming acts on, by its place in `levels`."""
        return {
            index * len(self.registers) + at: [first + member for member in members]
            for index, (chip, first) in enumerate(zip(self.chips, self.first_output, strict=True))
            if chip.dims_deeply
            for at, register in enumerate(chip.registers)
            if register.dims and (members := list(filter(chip.is_scaled, register.members)))
        }

    @property
    def dims_deeply(self) -> bool:
        return any(table[0].dims_deeply for table in self._tables)

    @cached_property
    def set_up_frames(self) -> dict[int | None, list[bytes]]:
        """By address, for the chips that have any."""
        return {chip.address: frames for chip in self.chips if (frames := chip.set_up_frames())}

    def sole_drivers(self, fed: bytes) -> set[tuple[int, str]]:
        """Given which controls the patch feeds, the groups that alone drive their members."""
        sole: set[tuple[int, str]] = set()
        if all(register.effect is not Effect.RAISES for register in self.registers):
            return sole
        for index, (chip, first) in enumerate(zip(self.chips, self.first_output, strict=True)):
            driving = [
                register
                for at, register in enumerate(chip.registers)
                if register.effect is Effect.RAISES
                and (fed[self.register_control(index, at)] or chip.rest(register))
            ]
            for register in driving:
                others = {m for other in driving if other is not register for m in other.members}
                if not any(m in others or fed[first + m] for m in register.members):
                    sole.add((index, register.name))
        return sole

    def overlay(self, chosen: NDArray[np.bool_], codes: Codes) -> Overlay:
        """Registers go to rest where it lights a chip that it has whole, or where they are off."""
        covered = np.logical_and.reduceat(chosen, self.first_output)
        asked, chosen, codes = chosen, chosen.copy(), codes.copy()
        for tie in self.ties:
            if asked[tie].any():
                codes[tie], chosen[tie] = codes[tie][asked[tie]].max(), True
        rests_below = np.zeros((len(self.chips), len(self.registers)), int)
        for at, register in enumerate(self.registers):
            if register.effect is Effect.SCALES:
                wanted = asked & (codes > 0) & self.members[at]
                is_lit = np.logical_or.reduceat(wanted, self.first_output)
                rests_below[:, at] = is_lit * np.where(covered, ANY_LEVEL, register.on_from)
        return Overlay(chosen, codes, rests_below.ravel().tolist())


def _memberships(register: int, chip: Chip) -> list[bool]:
    return [at in chip.registers[register].members for at in range(len(chip.pins))]
