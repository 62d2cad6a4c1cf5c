"""Targets: the names by which a rig points at outputs and group registers."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bridge.mistakes import Mistake, as_known, quoted, suggestion
from drivers.description.chip import Chip
from drivers.description.registers import GroupRegister

_SPAN = r"\[\s*(\d{1,9})\s*(?:[-\u2013]\s*(\d{1,9})\s*)?\]"
TARGET = re.compile(rf"([^.\[\]]+)(?:{_SPAN})?(?:\s*\.\s*(\w+)\s*(?:{_SPAN})?)?", re.ASCII)
FORMS = "panel, panel.out[0-23], panel[2].out[5], panel[2].OUTB1 or panel.current_r"

Groups = Mapping[str, Sequence[Chip]]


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

    def outputs(self) -> list["Control"]:
        """Itself, or the outputs that it acts on."""
        register = self.register
        return [Control(self.chip, at) for at in register.members] if register else [self]


class Target(NamedTuple):
    controls: list[Control]
    is_register: bool  # then one channel feeds all the controls


def split_targets(text: str, groups: Groups) -> list[str]:
    """Several targets in one string: parted by commas, semicolons, line ends or spaces."""
    targets = []
    for piece in filter(None, map(str.strip, re.split(r"[,;\n]", text))):
        match = TARGET.fullmatch(piece)
        targets += (
            [piece] if match and as_known(match[1].strip(), groups) in groups else piece.split()
        )
    return targets


def group_of(text: str) -> str:
    return re.split(r"[.\[]", text, maxsplit=1)[0].strip()


def resolve(text: str, groups: Groups) -> Target:
    match = TARGET.fullmatch(text.strip())
    if not match:
        raise Mistake(f"{quoted(text)} is not a target", f"write it like {FORMS}")
    name, first_chip, last_chip, member, first, last = match.groups()
    if (name := as_known(name.strip(), groups)) not in groups:
        cure = suggestion(name, groups, f"add a [chips.{name}] table")
        raise Mistake(f"{quoted(text)} names no [chips.*] table", cure)
    chips = groups[name]
    if first_chip is not None:
        chips = [chips[at] for at in _span(text, "chip", first_chip, last_chip, len(chips))]
    size = len(chips[0].pins)
    if member is None or member.lower() == "out":
        count = size * len(chips)
        outputs = range(count) if first is None else _span(text, "output", first, last, count)
        return Target([Control(chips[at // size], at % size) for at in outputs], False)
    members = [*chips[0].pins, *(register.name for register in chips[0].registers)]
    folded = [each.lower() for each in members]
    if member.lower() not in folded or first is not None:
        cause = f"{quoted(text)} is no output or group register of the {chips[0].type_name.upper()}"
        raise Mistake(cause, suggestion(member, ["out[0]", *members[size:], *members[:size]]))
    at = folded.index(member.lower())
    if at < size and len(chips) > 1 and first_chip is None:
        cause = f"{quoted(text)} does not say which of the {len(chips)} chips it means"
        raise Mistake(cause, f"write {name}[0].{members[at]}")
    return Target([Control(chip, at) for chip in chips], at >= size)


def _span(text: str, unit: str, first: str, last: str | None, count: int) -> range:
    start, end = int(first), int(last or first)
    if max(start, end) >= count:
        cause = f"{quoted(text)} names {unit} {max(start, end)}, which does not exist"
        raise Mistake(cause, f"use 0 to {count - 1}")
    return range(start, end + 1) if start <= end else range(start, end - 1, -1)
