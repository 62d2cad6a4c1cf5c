"""What the chips on one bus hold, or are to hold."""

from array import array
from collections.abc import Iterable, MutableSequence


class ChipState:
    """Each output's duty step and each group register's level, both chip after chip."""

    def __init__(
        self, codes: Iterable[int], levels: Iterable[int], duties: Iterable[float] = ()
    ) -> None:
        """What is wanted of a bus with fine light has exact `duties` in place of `codes`."""
        self.duties = array("d", duties)
        self.codes = array("H", codes)
        self.levels = bytearray(levels)

    def set_to(self, other: "ChipState") -> None:
        """`other` may be of fewer chips, which are then the first ones."""
        self.codes[: len(other.codes)] = other.codes
        self.levels[: len(other.levels)] = other.levels

    def lower_to(self, other: "ChipState") -> None:
        _lower(self.codes, other.codes)
        _lower(self.levels, other.levels)

    def raise_to(self, other: "ChipState") -> None:
        _raise(self.codes, other.codes)
        _raise(self.levels, other.levels)


def _lower(values: MutableSequence[int], limits: MutableSequence[int]) -> None:
    for at in range(len(values)):
        values[at] = min(values[at], limits[at])


def _raise(values: MutableSequence[int], limits: MutableSequence[int]) -> None:
    for at in range(len(values)):
        values[at] = max(values[at], limits[at])
