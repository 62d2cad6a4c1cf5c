"""The [[patch]] tables and the sheet's rows, checked against the chips and against each other."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from bridge.mistakes import Mistake, Mistakes, Place, as_known, quoted
from bridge.patch.block import Block, Entry
from bridge.patch.controls import Controls, Numbers
from bridge.patch.copies import check_whole_pixels, divided
from bridge.patch.mode import mode_of
from bridge.patch.targets import Target, group_of, resolve, split_targets
from bridge.rig.chips import Group
from bridge.rig.modes import own_mode, read_modes
from bridge.rig.numbers import UniverseNumbers
from bridge.rig.places import Modes, Placer
from bridge.rig.tables import check_table
from bridge.schema import MOST_BLOCKS, PatchTable
from universes.spec import UniverseSpec

SHEET_ADDS = "a sheet adds to the rig's [[patch]] tables, so remove those that it repeats"
# Later checks would stumble on these.
SHAPE_KEYS = {
    "order",
    "repeat",
    "width",
    "white_balance",
    "white",
    "cct",
    "count",
    "modes",
    "map",
    "tile",
}
UNFED = -1


class BlockReader:
    def __init__(
        self,
        groups: Mapping[str, Group | None],
        controls: Controls,
        universes: Sequence[UniverseSpec],
        mistakes: Mistakes,
    ) -> None:
        self._groups, self._controls = groups, controls
        self._numbers, self._placer = UniverseNumbers(universes), Placer(universes)
        self._mistakes = mistakes
        self._places: list[Place] = []  # of each row
        self._fed_by = np.full(controls.count, UNFED, np.intc)  # each control's row
        self._count = 0

    def read(self, rows: Iterable[tuple[Place, object]]) -> list[Block]:
        blocks = []
        for place, raw in rows:
            if isinstance(raw, dict) and isinstance(name := raw.get("name"), str):
                place = place._replace(table=f"{place.table} ({quoted(name)})")
            self._places.append(place)
            raw = without_numbers(raw, self._numbers, place, self._mistakes)
            table, refused = check_table(PatchTable, raw, place, self._mistakes)
            if table:
                blocks += self._blocks(table, refused, place)
        return blocks

    def _blocks(self, table: PatchTable, refused: frozenset[str], place: Place) -> list[Block]:
        mistakes = self._mistakes
        self._count += table.count or 1
        if self._count > MOST_BLOCKS:
            cause = f"the patch has over {MOST_BLOCKS} blocks, counting each copy"
            raise mistakes.fail(place, cause, "let one block take several outputs")
        universes = self._universes_of(table, place)
        groups = self._controls.groups
        texts = split_targets(table.to, groups) if isinstance(table.to, str) else table.to
        targets = [target for text in texts if (target := self._claim(text, place))]
        if not texts:
            mistakes.add(place.key("to"), "names no target", "name a [chips.*] table")
        if table.step and not table.count and "count" not in refused:
            mistakes.add(
                place.key("step"),
                "this key sets the distance between copies",
                "add count, or remove step",
            )
        tables = read_modes(table, place, mistakes)
        if not texts or len(targets) < len(texts) or refused & SHAPE_KEYS or not tables:
            return []
        row, chosen = len(self._places) - 1, own_mode(table, place, mistakes)
        entry = Entry(row, place, table, tuple(map(str.strip, texts)), chosen)
        try:
            return self._placer.blocks(entry, universes, self._copies(table, tables, targets))
        except Mistake as mistake:
            mistakes.tell(place, mistake)
            return []

    def _copies(
        self, table: PatchTable, tables: Mapping[str, PatchTable], targets: list[Target]
    ) -> Iterator[Modes]:
        copies = divided(targets, table.count, self._controls) if table.count else [targets]
        if any(mode.order is None for mode in tables.values()):
            check_whole_pixels(copies, self._controls)
        for own in copies:
            modes = {}
            for name, keys in tables.items():
                try:
                    modes[name] = mode_of(keys, own, self._controls)
                except Mistake as mistake:
                    if mistake.key in table.modes.get(name, ()):
                        mistake.key = f"modes.{name}.{mistake.key}"
                    raise
            yield modes

    def _universes_of(self, table: PatchTable, place: Place) -> list[str]:
        """The names of universes and of runs."""
        numbers = self._numbers
        given = [as_known(str(name), numbers.names) for name in numbers.listed(table.universe)]
        for name in given:
            check_universe(name, numbers, place, self._mistakes)
        names = [
            member for name in dict.fromkeys(given) for member in numbers.runs.get(name, [name])
        ]
        if len(set(names)) < len(names) or len(set(given)) < len(given):
            self._mistakes.add(place.key("universe"), "lists a universe twice", "list each once")
        return list(dict.fromkeys(given))

    def _claim(self, text: str, place: Place) -> Target | None:
        if self._groups.get(group_of(text), True) is None:
            return None  # the chips' own mistake is already told
        try:
            target = resolve(text, self._controls)
        except Mistake as mistake:
            self._mistakes.add(place.key("to"), mistake.cause, mistake.cure)
            return None
        if target.doubt:
            self._mistakes.warn(place.key("to"), *target.doubt)
        numbers = target.numbers
        is_taken = self._fed_by[numbers] != UNFED
        self._fed_by[numbers[~is_taken]] = len(self._places) - 1
        if "," in text:
            is_taken |= _are_repeats(numbers)
        if is_taken.any():
            self._tell_fed_twice(numbers[is_taken][0], text, place)
        return target

    def _tell_fed_twice(self, control: int, text: str, place: Place) -> None:
        first = self._places[self._fed_by[control]]
        other = first.table if first.file == place.file else str(first)
        by = "this block" if first is place else other
        cause = f"{self._controls[control].name}, in {quoted(text)}, is fed twice: here and by {by}"
        told = len(self._mistakes.errors)
        cure = "take it out of one of the two places" if first.file == place.file else SHEET_ADDS
        self._mistakes.add(place.key("to"), cause, cure)
        if told == len(self._mistakes.errors):  # a list that repeats itself may be endless
            self._mistakes.raise_any()


def _are_repeats(numbers: Numbers) -> NDArray[np.bool_]:
    are_repeats = np.ones(len(numbers), bool)
    are_repeats[np.unique(numbers, return_index=True)[1]] = False
    return are_repeats


def check_universe(
    name: object, numbers: UniverseNumbers, place: Place, mistakes: Mistakes
) -> bool:
    if name not in numbers.names:
        mistake = numbers.unknown(name)
        mistakes.add(place.key(mistake.key), mistake.cause, mistake.cure)
    return name in numbers.names


def without_numbers(
    raw: object, numbers: UniverseNumbers, place: Place, mistakes: Mistakes
) -> object:
    """Tells of a number in place of a universe's name, and gives a table that can be checked on."""
    if not isinstance(raw, dict):
        return raw
    given = [value for value in numbers.listed(raw.get("universe")) if type(value) is int]
    for number in given:
        check_universe(number, numbers, place, mistakes)
    return raw | {"universe": next(iter(numbers.names), "")} if given else raw
