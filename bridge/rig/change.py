"""What each part of one rig has become in the next. It is worked out once, and given to all."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from bridge.matching import Mark, match
from bridge.patch.block import Block
from bridge.patch.moves import BlockMoves
from bridge.patch.slots import slots_of
from bridge.rig.load import last_rig
from bridge.rig.rig import Rig
from bridge.rig.section import Name, Section
from bridge.rig.sections import SECTIONS
from bridge.rig.wires import wires_at
from bridge.schema import Raw
from universes.merging.held import Repatch
from universes.protocols.registry import PROTOCOLS
from universes.spec import UniverseSpec


class FromForm(NamedTuple):
    """What a form has said of its edit. In edited text, all this has to be guessed."""

    keeps_rows: bool = False  # each block is in the row in which it was
    renames: Mapping[str, Mapping[str, str]] = {}  # by the kind of table


UNSAID = FromForm()
BY_NAME_OR_TARGETS: list[Mark[Block]] = [
    lambda block: (block.entry.own_name, block.entry.key),
    lambda block: block.entry.own_name or None,
    lambda block: block.entry.key,
    # The same outputs, spelled in another way or under their chips' new name.
    lambda block: (block.mode.controls.count, block.controls().tobytes()),
]


class Change:
    """Each mapping leads from the old to the new, and leaves out what has been removed."""

    def __init__(self, old: Rig, new: Rig, said: FromForm = UNSAID) -> None:
        self.old, self.new, self._said = old, new, said
        self._names: dict[Section[Any], dict[str, str]] = {}

    @property
    def is_start(self) -> bool:
        return self.old is self.new

    @cached_property
    def since_last_run(self) -> "Change":
        """For a start: what was edited while the bridge was stopped."""
        return Change(last_rig(self.new), self.new)

    def compile(self) -> list[object]:
        """Do the slow work now, rather than on the thread that first needs it."""
        return [self.new.compile(), self.repatch, self.moves.overlapping]

    def undone(self) -> "Change":
        renames = {
            kind: {now: was for was, now in names.items()}
            for kind, names in self._said.renames.items()
        }
        return Change(self.new, self.old, self._said._replace(renames=renames))

    @cached_property
    def blocks(self) -> dict[Block, Block]:
        """In the places and modes in which they run. A copy keeps its number."""
        old, new = self.old.blocks, self.new.blocks
        if self.old.written_blocks is self.new.written_blocks:
            return dict(zip(old, new, strict=True))
        by_row: list[Mark[Block]] = [lambda block: block.entry.row]
        marks = by_row if self._said.keeps_rows else BY_NAME_OR_TARGETS
        found = match(old, new, map(_with_its_copy, marks))
        return {block: found[block] for block in old if block in found}

    @cached_property
    def written_blocks(self) -> dict[Block, Block]:
        """The same, as the rigs' files have them."""
        old, new = ({own.key: own for own in rig.written_blocks} for rig in (self.old, self.new))
        return {old[was.key]: new[now.key] for was, now in self.blocks.items()}

    @cached_property
    def keys(self) -> dict[str, str]:
        """Of the blocks."""
        return {was.key: now.key for was, now in self.blocks.items()}

    @cached_property
    def universes(self) -> dict[str, str]:
        """By name, else by their inputs and a block that they feed, else by any one input."""
        renamed, keys = self._said.renames.get("universes", {}), self.keys
        old_blocks = {was.universe: keys[was.key] for was in self.blocks}
        new_blocks = {now.universe: now.key for now in self.blocks.values()}
        old = [_Universe.of(spec, renamed, old_blocks) for spec in self.old.network.universes]
        new = [_Universe.of(spec, {}, new_blocks) for spec in self.new.network.universes]
        marks: list[Mark[_Universe]] = [
            lambda own: own.present_name,
            lambda own: (own.inputs, own.block) if own.inputs else None,
            *map(_by_input, PROTOCOLS),
        ]
        return {was.name: now.name for was, now in match(old, new, marks, pairs_twins=True).items()}

    @cached_property
    def buses(self) -> dict[str, str]:
        """By their wires, else by their paths, which outlive a link that udev has removed."""
        old, new = (
            [
                (name, rig.wires[name], wires_at(own, own.bus.device))
                for name, own in rig.buses.items()
            ]
            for rig in (self.old, self.new)
        )
        found = match(old, new, [lambda own: own[1], lambda own: own[2]])
        return {was[0]: now[0] for was, now in found.items()}

    def names(self, section: Section[Any]) -> dict[str, str]:
        """Of a feature's named tables: by name, or else by what they say."""
        if section not in self._names:
            renamed = self._said.renames.get(section.key, {})
            old = [_Table(n, renamed.get(n, n), own) for n, own in section.of(self.old).items()]
            new = [_Table(name, name, own) for name, own in section.of(self.new).items()]
            self._names[section] = _matched(old, new, by_place=False)
        return self._names[section]

    def tables(self, kind: str, old: Raw, new: Raw) -> dict[Name, Name]:
        """Given both rigs as they are written."""
        return match_tables(kind, old, new, self._said.renames.get(kind, {}))

    @cached_property
    def moves(self) -> BlockMoves:
        return BlockMoves(self.blocks.items(), self.universes)

    @cached_property
    def repatch(self) -> Repatch:
        """For the universes, which know nothing of blocks."""
        moves, staying = self.moves, set(self.blocks.values())
        changed = slots_of(block for block in self.new.blocks if block not in staying)
        for name, slots in moves.slots.items():
            changed[name] = slots | changed.get(name, False)
        return Repatch(self.universes, moves.sources, moves.slots, changed, moves.follow)


def _with_its_copy(mark: Mark[Block]) -> Mark[Block]:
    return lambda block: None if (own := mark(block)) is None else (own, block.copy or 1)


class _Universe(NamedTuple):
    name: str
    present_name: str  # after any rename in a form
    inputs: tuple[tuple[str, Hashable], ...]
    block: str | None

    @classmethod
    def of(
        cls, spec: UniverseSpec, renamed: Mapping[str, str], blocks: Mapping[str, str]
    ) -> "_Universe":
        name = renamed.get(spec.table, spec.table) + spec.name.removeprefix(spec.table)
        return cls(spec.name, name, tuple(spec.inputs.items()), blocks.get(spec.name))


def _by_input(protocol: str) -> Mark[_Universe]:
    return lambda own: dict(own.inputs).get(protocol)


@dataclass(eq=False)
class _Table:
    name: Any
    title: object  # after any rename in a form
    content: object


def match_tables(
    kind: str, old: Raw, new: Raw, renamed: Mapping[Any, str] | None = None
) -> dict[Name, Name]:
    """In two rigs that need not be sound.

    Named tables go by their place only if nothing is known of renames, as between two versions.
    """
    section = SECTIONS[kind]

    def described(rig: Raw, renamed: Mapping[Any, str]) -> list[_Table]:
        return [
            _Table(
                name,
                renamed.get(name) or section.title_of(name, table),
                table.get("to") if section.is_list else table,
            )
            for name, table in section.tables_in(rig).items()
        ]

    by_place = renamed is None or section.is_list
    return _matched(described(old, renamed or {}), described(new, {}), by_place)


def _matched(old: list[_Table], new: list[_Table], by_place: bool) -> dict[Any, Any]:
    marks: list[Mark[_Table]] = [lambda own: repr(own.title), lambda own: repr(own.content)]
    if by_place and len(old) == len(new):
        marks.append({own: at for tables in (old, new) for at, own in enumerate(tables)}.get)
    return {was.name: now.name for was, now in match(old, new, marks, pairs_twins=True).items()}
