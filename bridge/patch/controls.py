"""A rig's controls in one numbered row, so that a patch can be arrays and not objects."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drivers.description.chip import Chip
from drivers.description.registers import GroupRegister

Groups = Mapping[str, Sequence[Chip]]
Numbers = NDArray[np.signedinteger[Any]]
Letters = NDArray[np.str_]

NO_NUMBERS: Numbers = np.zeros(0, np.intc)


class Control(NamedTuple):
    """One output or one group register of one chip."""

    chip: Chip
    at: int  # among the chip's outputs and then its group registers

    @property
    def register(self) -> GroupRegister | None:
        beyond = self.at - len(self.chip.pins)
        return self.chip.registers[beyond] if beyond >= 0 else None

    @property
    def name(self) -> str:
        register = self.register
        return f"{self.chip.name}.{register.name if register else self.chip.pins[self.at]}"

    @property
    def pin_colour(self) -> str:
        return self.chip.colours[self.at : self.at + 1]

    def registers_over(self) -> list["Control"]:
        """The group registers that act on this output."""
        chip = self.chip
        return [
            Control(chip, at)
            for at, register in enumerate(chip.registers, len(chip.pins))
            if self.at in register.members
            if chip.is_scaled(self.at) or not register.dims
        ]

    def outputs(self) -> list["Control"]:
        """Itself, or the outputs that it acts on."""
        register = self.register
        return [Control(self.chip, at) for at in register.members] if register else [self]


class Controls:
    """They are numbered table after table and chip after chip."""

    def __init__(self, groups: Groups) -> None:
        self.groups = groups
        self._tables = list(groups.values())
        sizes = (len(chips) * _size(chips[0]) for chips in self._tables)
        *self._firsts, self.count = accumulate(sizes, initial=0)
        self._first_of = dict(zip(groups, self._firsts, strict=True))
        self._numbers = np.arange(self.count, dtype=np.intc)
        # For each control:
        self.pin_colours: Letters = self._ask(lambda control: control.pin_colour, "U1")
        self.is_output: NDArray[np.bool_] = self._ask(lambda control: not control.register, "?")
        self.pixel_sizes: Numbers = self._ask(_pixel_size, "i1")
        places = self._ask(lambda control: control.at, "i2")
        self.chips: Numbers = self._numbers - places  # each as the number of its first control

    def _ask(self, question: Callable[[Control], object], kind: str) -> NDArray[Any]:
        """The chips of one table are alike, so only the first is asked."""
        answers = np.zeros(self.count, kind)
        for name, (chip, *_) in self.groups.items():
            answers[self.table(name)] = [question(Control(chip, at)) for at in range(_size(chip))]
        return answers

    def table(self, name: str) -> Numbers:
        """The controls of one [chips.*] table, with a row for each chip."""
        chips, first = self.groups[name], self._first_of[name]
        return self._numbers[first : first + len(chips) * _size(chips[0])].reshape(len(chips), -1)

    def __getitem__(self, number: int) -> Control:
        table = bisect_right(self._firsts, number) - 1
        chips = self._tables[table]
        place, at = divmod(int(number) - self._firsts[table], _size(chips[0]))
        return Control(chips[place], at)

    def listed(self, numbers: Numbers) -> list[Control]:
        return [self[number] for number in numbers.tolist()]

    def number(self, control: Control) -> int:
        chip = control.chip
        return self._first_of[chip.group] + chip.place * _size(chip) + control.at

    def numbers(self, controls: Iterable[Control]) -> Numbers:
        return np.fromiter(map(self.number, controls), np.intc)

    def with_usual_colours(self, colours: Letters) -> Letters:
        """Where these have no colour, a chip's outputs are red, green and blue by turns."""
        usual = np.array(list("RGB"))[(self._numbers - self.chips) % 3]
        return np.where(colours == "", usual, colours)

    def outputs_under(self, numbers: Numbers) -> Numbers:
        """The outputs among these, and those that the group registers among these act on."""
        is_output = self.is_output[numbers]
        registers = self.listed(numbers[~is_output])
        members = self.numbers(output for register in registers for output in register.outputs())
        return joined([numbers[is_output], members])


def joined(rows: Iterable[Numbers]) -> Numbers:
    return np.concatenate([NO_NUMBERS, *rows])


def _size(chip: Chip) -> int:
    return len(chip.pins) + len(chip.registers)


def _pixel_size(control: Control) -> int:
    """0 for a chip that is not one of a strip's pixels."""
    return len(control.chip.pins) if control.chip.is_pixel else 0
