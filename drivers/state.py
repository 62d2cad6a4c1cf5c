"""What the chips on one bus hold, or are to hold."""

from array import array
from collections.abc import Iterable, MutableSequence

from hotpath.runs import copy, renew


class ChipState:
    """Each output's duty step and each group register's level, both chip after chip."""

    def __init__(self, codes: Iterable[int], levels: Iterable[int]) -> None:
        self.codes = array("H", codes)
        self.levels = bytearray(levels)

    def set_to(self, other: "ChipState") -> None:
        """`other` may be of fewer chips, which are then the first ones."""
        copy(self.codes, 0, other.codes, 0, len(other.codes))
        copy(self.levels, 0, other.levels, 0, len(other.levels))

    def lower_to(self, other: "ChipState") -> None:
        _lower(self.codes, other.codes)
        _lower(self.levels, other.levels)

    def raise_to(self, other: "ChipState") -> None:
        _raise(self.codes, other.codes)
        _raise(self.levels, other.levels)


class WantedState(ChipState):
    """What is asked of the chips, before the level rules. A row is empty where no rule reads it."""

    def __init__(
        self,
        codes: Iterable[int],
        levels: Iterable[int],
        duties: Iterable[float],
        shares: Iterable[float],
    ) -> None:
        ChipState.__init__(self, codes, levels)
        self.duties = array("d", duties)  # exact, in place of `codes` on a bus with fine light
        self.shares = array("d", shares)  # the light before any rounding, for a budget

    def ask_for(self, other: "WantedState") -> None:
        self.set_to(other)
        self.duties[: len(other.duties)] = other.duties
        self.shares[: len(other.shares)] = other.shares


class LevelWatch:
    """Tells when group registers have moved, so that what follows from them is seldom redone."""

    def __init__(self, registers: int) -> None:
        self._known = bytearray(registers)
        self.forget()

    def forget(self) -> None:
        self._is_known = False

    def sees_change(self, state: ChipState) -> bool:
        has_changed = renew(self._known, state.levels, 0, len(self._known)) or not self._is_known
        self._is_known = True
        return has_changed


def _lower(values: MutableSequence[int], limits: MutableSequence[int]) -> None:
    for at in range(len(values)):
        values[at] = min(values[at], limits[at])


def _raise(values: MutableSequence[int], limits: MutableSequence[int]) -> None:
    for at in range(len(values)):
        values[at] = max(values[at], limits[at])
