"""The [[patch]] tables and the sheet's rows, checked against the chips and against each other."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from bridge.mistakes import Mistake, Mistakes, Place, as_known, quoted
from bridge.patch.block import Block, lay_out
from bridge.patch.feeds import feeds
from bridge.patch.targets import Control, Target, group_of, resolve, split_targets
from bridge.rig.chips import Group
from bridge.rig.numbers import UniverseNumbers
from bridge.rig.runs import last_channel
from bridge.rig.tables import check_table
from bridge.schema import PatchTable
from universes.spec import UniverseSpec

SHEET_ADDS = "a sheet adds to the rig's [[patch]] tables, so remove those that it repeats"
SHAPE_KEYS = {"order", "repeat", "width", "white_balance"}  # later checks would stumble on these


class BlockReader:
    def __init__(
        self,
        groups: Mapping[str, Group | None],
        universes: Sequence[UniverseSpec],
        mistakes: Mistakes,
    ) -> None:
        self._groups = groups
        self._chips = {name: group.chips for name, group in groups.items() if group}
        self._numbers = UniverseNumbers(universes)
        self._ends = {universe.name: last_channel(universe) for universe in universes}
        self._mistakes = mistakes
        self._fed_by: dict[Control, Place] = {}

    def read(self, rows: Iterable[tuple[Place, object]]) -> list[Block]:
        blocks = []
        for place, raw in rows:
            if isinstance(raw, dict) and isinstance(name := raw.get("name"), str):
                place = place._replace(table=f"{place.table} ({quoted(name)})")
            raw = without_numbers(raw, self._numbers, place, self._mistakes)
            table, refused = check_table(PatchTable, raw, place, self._mistakes)
            if table and (block := self._block(table, refused, place)):
                blocks.append(block)
        return blocks if self._mistakes.errors else self._check_ties(blocks)

    def _block(self, table: PatchTable, refused: frozenset[str], place: Place) -> Block | None:
        universes = self._universes_of(table, place)
        texts = split_targets(table.to, self._chips) if isinstance(table.to, str) else table.to
        targets = [self._claim(text, place) for text in texts]
        if not texts:
            self._mistakes.add(place.key("to"), "names no target", "name a [chips.*] table")
        if not texts or None in targets or refused & SHAPE_KEYS:
            return None
        try:
            channels = lay_out(table, [each for each in targets if each], universes, self._ends)
        except Mistake as mistake:
            self._mistakes.add(place.key(mistake.key), mistake.cause, mistake.cure)
            return None
        used = {channel.universe for channel in channels}
        return Block(table, tuple(map(str.strip, texts)), channels, movable=len(used) == 1)

    def _universes_of(self, table: PatchTable, place: Place) -> list[str]:
        numbers = self._numbers
        given = [as_known(str(each), numbers.names) for each in numbers.listed(table.universe)]
        for name in given:
            check_universe(name, numbers, place, self._mistakes)
        names = [each for name in dict.fromkeys(given) for each in numbers.runs.get(name, [name])]
        if len(set(names)) < len(names) or len(set(given)) < len(given):
            self._mistakes.add(place.key("universe"), "lists a universe twice", "list each once")
        return names

    def _claim(self, text: str, place: Place) -> Target | None:
        if self._groups.get(group_of(text), True) is None:
            return None  # the chips' own mistake is already told
        try:
            target = resolve(text, self._chips)
        except Mistake as mistake:
            self._mistakes.add(place.key("to"), mistake.cause, mistake.cure)
            return None
        if twice := next((each for each in target.controls if each in self._fed_by), None):
            first = self._fed_by[twice]
            other = first.table if first.file == place.file else str(first)
            by = "this block" if first is place else other
            cause = f"{twice.name}, in {quoted(text)}, is fed twice: here and by {by}"
            told = len(self._mistakes.errors)
            cure = "take it out of one of them" if first.file == place.file else SHEET_ADDS
            self._mistakes.add(place.key("to"), cause, cure)
            if told == len(self._mistakes.errors):  # a list that repeats itself may be endless
                self._mistakes.raise_any()
        self._fed_by.update({each: place for each in target.controls if each not in self._fed_by})
        return target

    def _check_ties(self, blocks: list[Block]) -> list[Block]:
        """Outputs in parallel must be fed alike. Blocks that share some cannot move apart."""
        tied = [
            (group, [Control(chip, at) for at in tie])
            for group in filter(None, self._groups.values())
            for chip in group.chips
            for tie in chip.ties()
        ]
        fed = {c: (block, feed) for block in blocks if tied for c, feed in feeds(block)}
        pinned: set[Block] = set()
        for group, controls in tied:
            if len({fed[each][1] if each in fed else None for each in controls}) > 1:
                names = ", ".join(each.name for each in controls)
                cause = f"{names} are wired in parallel, but do not carry the same level"
                cure = f'feed them from one channel: order = "single", repeat = {len(controls)}'
                self._mistakes.add(group.place.key("parallel"), cause, cure)
            elif len(sharing := {fed[each][0] for each in controls if each in fed}) > 1:
                pinned |= sharing
        return [replace(block, movable=False) if block in pinned else block for block in blocks]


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
    given = [each for each in numbers.listed(raw.get("universe")) if type(each) is int]
    for number in given:
        check_universe(number, numbers, place, mistakes)
    return raw | {"universe": next(iter(numbers.names), "")} if given else raw
