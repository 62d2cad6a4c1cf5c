"""The tables that name another, and what becomes of them when that one is renamed or removed."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from bridge.editing.differences import title_of
from bridge.editing.draft import Draft
from bridge.editing.passages import Address, find
from bridge.mistakes import Names, as_known
from bridge.patch.targets import group_of, split_targets
from bridge.rig.section import Naming
from bridge.rig.sections import SECTIONS
from bridge.rig.tables import tables_of
from bridge.schema import Raw


class Reference(NamedTuple):
    address: Address
    key: str
    pieces: list[str]  # all that the key lists
    own: dict[str, str]  # those that mean the named table, with what follows its name in each
    is_list: bool

    def value(self, spell: Callable[[str], str | None]) -> object:
        """With each own piece spelled anew from what follows the name, or left out for None."""
        spelled = (spell(self.own[piece]) if piece in self.own else piece for piece in self.pieces)
        pieces = list(dict.fromkeys(filter(None, spelled)))
        if not pieces:
            return None
        return pieces if self.is_list else ", ".join(pieces)


class RowsReference(NamedTuple):
    """A key whose value is a list of tables, such as a show's steps."""

    address: Address
    key: str
    rows: list[object]
    row_key: str
    own: list[str]  # how the rows spell the name

    def value(self, spell: Callable[[str], str | None]) -> object:
        """With the table named anew, or without those rows for None."""
        rows = []
        for row in self.rows:
            if not (isinstance(row, dict) and row.get(self.row_key) in self.own):
                rows.append(row)
            elif name := spell(""):
                rows.append(row | {self.row_key: name})
        return rows or None


class ValuesReference(NamedTuple):
    """A key whose value is a table of names, such as a show's universes."""

    address: Address
    key: str
    table: Raw
    own: dict[str, str]  # the values that mean the named table, with what follows its name in each

    def value(self, spell: Callable[[str], str | None]) -> object:
        names = {
            key: spell(self.own[name]) if isinstance(name, str) and name in self.own else name
            for key, name in self.table.items()
        }
        return {key: name for key, name in names.items() if name} or None


AnyReference = Reference | RowsReference | ValuesReference


def look_names(rig: Raw) -> Raw:
    """Those of the shows too."""
    return tables_of(rig, "looks") | tables_of(rig, "shows")


def naming_keys(kind: str) -> Iterator[tuple[str, str, Naming]]:
    """Each kind of table that may name this kind, and by which key."""
    for referring, section in SECTIONS.items():
        for key, naming in section.naming.items():
            if kind in naming.kinds:
                yield referring, key, naming


def _references_by(
    draft: Draft, kind: str, name: str, referring: str, key: str, naming: Naming
) -> Iterator[AnyReference]:
    names = draft.numbers.names if kind == "universes" else Names(draft.document.data.get(kind, {}))
    meant = {name, *draft.numbers.runs.get(name, ())} if kind == "universes" else {name}
    *inner, key = key.split(".")
    for own_name, table in draft.tables(referring).items():
        address, given, own = (referring, own_name, *inner), find(table, (*inner, key)), {}
        if naming.in_rows and isinstance(given, list):
            spellings = (row.get(naming.in_rows) for row in given if isinstance(row, dict))
            if found := [s for s in spellings if isinstance(s, str) and as_known(s, names) == name]:
                yield RowsReference(address, key, given, naming.in_rows, found)
            continue
        pieces = [piece for piece in _pieces(draft, kind, given, names) if isinstance(piece, str)]
        for piece in pieces:
            known = as_known(group_of(piece) if kind == "chips" else piece, names)
            if known in meant:
                is_target = kind == "chips"
                own[piece] = re.sub(r"^[^.\[]*", "", piece) if is_target else known[len(name) :]
        if own and isinstance(given, dict):
            yield ValuesReference(address, key, given, own)
        elif own:
            yield Reference(address, key, pieces, own, isinstance(given, list))


def references(draft: Draft, kind: str, name: str) -> Iterator[AnyReference]:
    for naming_key in naming_keys(kind):
        yield from _references_by(draft, kind, name, *naming_key)


def _pieces(draft: Draft, kind: str, given: object, names: Names[object]) -> list[object]:
    if kind == "universes" and isinstance(given, dict):
        return list(given.values())
    if kind == "universes":
        return draft.numbers.listed(given)
    if kind == "chips" and isinstance(given, str):
        return [*split_targets(given, names)]
    return given if kind == "chips" and isinstance(given, list) else [given]


def dependents(draft: Draft, kind: str, name: str) -> list[str]:
    """In words, with what depends on those that would be removed along with it."""
    found = []
    for referring, key, naming in naming_keys(kind):
        tables = draft.tables(referring)
        for reference in _references_by(draft, kind, name, referring, key, naming):
            own = reference.address[1]
            found.append(title_of(referring, own, tables[own]))
            is_whole = len(reference.address) == 2
            if is_whole and naming.drops is None and reference.value(lambda _: None) is None:
                found += dependents(draft, referring, str(own))
    return list(dict.fromkeys(found))


def rename(draft: Draft, kind: str, name: str, new_name: str) -> None:
    for reference in list(references(draft, kind, name)):
        block = draft.in_sheet(reference.address)
        if block is None or kind != "universes" or draft.sheet.spells(block, name):
            value = reference.value(lambda rest: new_name + rest)
            draft.update(reference.address, {reference.key: value})
    draft.document.rename((kind,), {name: new_name})


def move_dependents(draft: Draft, kind: str, name: str, other: str) -> None:
    for reference in list(references(draft, kind, name)):
        draft.update(reference.address, {reference.key: reference.value(lambda _: other)})


def remove_dependents(draft: Draft, kind: str, name: str) -> None:
    """A table that also names others stays, without this one."""
    for referring, key, naming in naming_keys(kind):
        for reference in reversed(list(_references_by(draft, kind, name, referring, key, naming))):
            take_out(
                draft, reference.address, reference.key, naming, reference.value(lambda _: None)
            )


def take_out(draft: Draft, address: Address, key: str, naming: Naming, rest: object) -> None:
    """`rest` is what the key still names. A table that is of no use without it is removed."""
    kind, name, *inner = address
    changes = {key: rest} | dict.fromkeys(naming.drops or ())
    left, needed = (draft.table(address) or {}) | changes, SECTIONS[str(kind)].needs_one_of
    is_void = bool(needed) and all(left.get(own) is None for own in needed)
    if rest is not None or (naming.drops is not None and not is_void):
        draft.update(address, changes)
        return
    if not inner:
        remove_dependents(draft, str(kind), str(name))
    draft.remove(address)
