"""Targets: the names by which a rig points at outputs and group registers."""

import re
from collections.abc import Collection
from itertools import groupby
from typing import NamedTuple

import numpy as np

from bridge.mistakes import Mistake, as_known, quoted, suggestion
from bridge.patch.controls import Controls, Numbers, joined
from drivers.description.chip import Chip

SPAN = re.compile(r"\s*(\d{1,9})\s*(?:[-\u2013]\s*(\d{1,9})\s*)?", re.ASCII)
_LIST = r"\[([\d\s,\u2013-]+)\]"
TARGET = re.compile(
    rf"([^.\[\]]+)(?:{_LIST})?(\s*\.\s*(?i:each)\b)?(?:\s*\.\s*(\w+)\s*(?:{_LIST})?)?", re.ASCII
)
FORMS = (
    "panel, panel.out[0-23], panel.out[0,8,16], panel[2].out[5], panel[2].OUTB1,"
    " panel.each.out[0-19] or panel.current"
)
ALL_CURRENTS = "current"


class Target(NamedTuple):
    numbers: Numbers  # of its controls
    is_register: bool  # then one channel feeds all the controls
    doubt: tuple[str, str] | None = None  # why it may not be meant, and what to write


def split_targets(text: str, groups: Collection[str]) -> list[str]:
    """Several targets in one string: parted by commas, semicolons, line ends or spaces."""
    targets = []
    for piece in _pieces(text, r",;\n"):
        match = TARGET.fullmatch(piece)
        if match and as_known(match[1].strip(), groups) in groups:
            targets.append(piece)
        else:
            targets += _pieces(piece, r"\s")
    return targets


def _pieces(text: str, separators: str) -> list[str]:
    """A list within brackets stays whole."""
    pieces = re.finditer(rf"(?:{_LIST}|[^{separators}])+", text)
    return [piece[0].strip() for piece in pieces if piece[0].strip()]


def group_of(text: str) -> str:
    return re.split(r"[.\[]", text, maxsplit=1)[0].strip()


def resolve(text: str, controls: Controls) -> Target:
    match, groups = TARGET.fullmatch(text.strip()), controls.groups
    if not match:
        raise _not_a_target(text)
    name, chip_list, each, member, output_list = match.groups()
    if (name := as_known(name.strip(), groups)) not in groups:
        cure = suggestion(name, groups, f"add a [chips.{name}] table")
        raise Mistake(f"{quoted(text)} names no [chips.*] table", cure)
    chips, chip = controls.table(name), groups[name][0]
    if chip_list:
        chips = chips[_listed(text, "chip", chip_list, len(chips))]
    size = len(chip.pins)
    if member is None or member.lower() == "out":
        if not output_list:
            return Target(chips[:, :size].flatten(), False)
        if each:
            return Target(chips[:, _listed(text, "output", output_list, size)].flatten(), False)
        outputs = _listed(text, "output", output_list, size * len(chips))
        doubt = None
        if chip_list and len(chips) > 1 and outputs.max() < size:
            cause = f"{quoted(text)} counts across the chips, and so names only the first of them"
            doubt = cause, f"for every chip, write {name}[{chip_list}].each.out[{output_list}]"
        return Target(chips[outputs // size, outputs % size], False, doubt)
    places = _places_of(member, chip)
    if not places or output_list:
        cause = (
            f"{quoted(text)} is not an output or a group register of the {chip.type_name.upper()}"
        )
        registers = [register.name for register in chip.registers]
        raise Mistake(cause, suggestion(member, ["out[0]", *registers, *chip.pins]))
    if places[0] >= size and each:
        cause = f"{quoted(text)} is a group register, and each is for outputs"
        raise Mistake(
            cause, "leave out each. For a channel to each chip, also give the block a count"
        )
    if places[0] < size and len(chips) > 1 and not (chip_list or each):
        cause = f"{quoted(text)} does not say which of the {len(chips)} chips it means"
        raise Mistake(
            cause, f"write {name}[0].{chip.pins[places[0]]}, or {name}.each.{chip.pins[places[0]]}"
        )
    return Target(chips[:, places].flatten(), places[0] >= size)


def targets_for(numbers: Numbers, controls: Controls) -> list[str]:
    """Short targets for these controls, which are in rising order."""
    targets = []
    for name, group in groupby(controls.listed(numbers), lambda control: control.chip.group):
        own = list(group)
        size, outputs = len(own[0].chip.pins), [control for control in own if not control.register]
        chips = list(dict.fromkeys(control.chip.place for control in outputs))
        if outputs and len(outputs) == size * len(chips):
            targets.append(f"{name}[{_as_spans(chips)}]")
        elif outputs:
            places = [control.chip.place * size + control.at for control in outputs]
            targets.append(f"{name}.out[{_as_spans(places)}]")
        targets += [control.name for control in own if control.register]
    return targets


def _as_spans(places: list[int]) -> str:
    runs = groupby(enumerate(places), lambda pair: pair[1] - pair[0])
    spans = ([place for _, place in run] for _, run in runs)
    return ",".join(f"{span[0]}-{span[-1]}" if len(span) > 1 else str(span[0]) for span in spans)


def _not_a_target(text: str) -> Mistake:
    return Mistake(f"{quoted(text)} is not a target", f"write it like {FORMS}")


def _places_of(member: str, chip: Chip) -> list[int]:
    """Among a chip's controls."""
    names = [name.lower() for name in (*chip.pins, *(register.name for register in chip.registers))]
    if member.lower() in names:
        return [names.index(member.lower())]
    if member.lower() == ALL_CURRENTS:
        return [at for at, name in enumerate(names) if name.startswith(f"{ALL_CURRENTS}_")]
    return []


def _listed(text: str, unit: str, spans: str, count: int) -> Numbers:
    rows, total = [], 0
    for span in map(SPAN.fullmatch, spans.split(",")):
        if span is None:
            raise _not_a_target(text)
        start, end = int(span[1]), int(span[2] or span[1])
        if max(start, end) >= count:
            cause = f"{quoted(text)} names {unit} {max(start, end)}, which does not exist"
            raise Mistake(cause, f"use 0 to {count - 1}")
        total += abs(end - start) + 1
        if total > count:
            raise Mistake(f"{quoted(text)} lists some {unit}s twice", "list each once")
        rows.append(np.arange(start, end + 1) if start <= end else np.arange(start, end - 1, -1))
    return joined(rows)
