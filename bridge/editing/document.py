"""Changes to a rig's text that leave the rest of it, comments and order too, as it was."""

import json
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import takewhile
from operator import methodcaller
from typing import Any

import tomlkit
from tomlkit.container import OutOfOrderTableProxy
from tomlkit.items import Array, InlineTable, Table

from bridge.editing.passages import Address, Passage, find, passages_of
from bridge.mistakes import Mistake
from bridge.rig.inline import inline
from bridge.rig.sections import SECTIONS
from bridge.schema import Raw


class Document:
    def __init__(self, text: str) -> None:
        """`text` is valid TOML."""
        self.data = tomllib.loads(text)  # what the text has to say once it is changed
        self._passages = list(passages_of(text if text.endswith("\n") or not text else text + "\n"))

    @property
    def text(self) -> str:
        text = "".join(passage.text for passage in self._passages)
        with suppress(tomllib.TOMLDecodeError):
            if _meaning(tomllib.loads(text)) == _meaning(self.data):
                return text
        raise Mistake("the rig has this table inline, within another", "change it in the text view")

    def table(self, address: Address) -> Raw | None:
        table = find(self.data, address)
        return table if isinstance(table, dict) else None

    def set(self, address: Address, key: str, value: object) -> None:
        """None removes the key."""
        self._update(address, {key: value})

    def change(self, address: Address, values: Raw) -> None:
        """`set` for many keys, without reading and writing the table's text for each."""
        given = {key: value for key, value in values.items() if value is not None}
        if given:
            self._update(address, given)
        # Removals come last, since a table in dotted keys goes with its last key.
        table = self.table(address) or {}
        removed = [key for key in values if key not in given and key in table]
        if not removed:
            return
        if not self._is_dotted(address):
            self._update(address, dict.fromkeys(removed))
        elif len(removed) == len(table) and len(address) == 2:
            self.remove(address)
            self.add(str(address[0]), str(address[1]), {})
        else:
            for key in removed:  # tomlkit loses its place among dotted keys after each
                self._update(address, {key: None})

    def _is_dotted(self, address: Address) -> bool:
        """Whether it is written as in `looks.warm.Panel = 7`, with no heading or braces."""
        return all(
            isinstance(table, OutOfOrderTableProxy)
            or (isinstance(table, Table) and table.is_super_table())
            for table in self._as_written(address)
        )

    def _update(self, address: Address, values: Raw) -> None:
        table, plain = find(self.data, address), {}
        (passage, local), *others = parts = list(self._holding(address))
        has_tables = any(isinstance(value, dict) for value in values.values())
        spread = self._spread_keys(address) if has_tables else ()
        apart = {key for other, at in others for key in find(other.data, at)}
        for key, value in values.items():
            if value and isinstance(value, dict) and key in spread:
                self.replace((*address, key), value)
                continue
            if key in apart and self._change_rows(parts, key, value):
                table[key] = value
                continue
            if key in apart:
                self.remove((*address, key))  # a table such as [universes.stage.priority]
            plain[key] = value
        if plain and find(passage.data, local) is None:  # it had no heading but its rows'
            passage.text = f"[{tomlkit.key(list(map(str, local))).as_string()}]\n{passage.text}"
        if plain:
            passage.edit(local, partial(_write_all, plain))
            table.update(plain)
            for key in (key for key, value in plain.items() if value is None):
                del table[key]

    def _change_rows(self, parts: list[tuple[Passage, Address]], key: str, rows: object) -> bool:
        """In place, for as many rows as have a heading like [[shows.day.steps]]. Return if so."""
        places = [(passage, (*at, key, 0)) for passage, at in parts]
        places = [(passage, at) for passage, at in places if find(passage.data, at) is not None]
        if not (places and isinstance(rows, list) and len(rows) == len(places)):
            return False
        if not all(isinstance(row, dict) for row in rows):
            return False
        for (passage, at), row in zip(places, rows, strict=True):
            passage.edit(at, partial(_write_all, _changes(find(passage.data, at), row)))
        return True

    def replace(self, address: Address, values: Raw) -> None:
        """Keys that stay keep their place and their comments."""
        self.change(address, _changes(self.table(address) or {}, values))

    def rename(self, address: Address, names: Mapping[str, str]) -> None:
        """In place, each key that stands in a heading or opens a line. Others are not changed."""
        if not names:
            return
        table, renamed = find(self.data, address), set()
        for passage, local in self._holding(address):
            renamed |= passage.rename(local, names)
        for key in renamed:
            table[names[key]] = table.pop(key)

    def add(self, kind: str, name: str | None, values: Mapping[str, object]) -> None:
        """With no name, it is one more under a [[heading]], or the single one of its kind."""
        if SECTIONS[kind].is_single:
            self.data[kind], heading = dict(values), f"[{kind}]"
        elif name is None:
            self.data.setdefault(kind, []).append(dict(values))
            heading = f"[[{kind}]]"
        else:
            self.data.setdefault(kind, {})[name] = dict(values)
            heading = f"[{kind}.{tomlkit.key(name).as_string()}]"
        keys = tomlkit.dumps({key: inline(value) for key, value in values.items()})
        self._insert(kind, f"{heading}\n{keys}")

    def put(self, kind: str, name: str, values: Raw) -> None:
        """In place of any table of that name."""
        if self.table((kind, name)) is None:
            self.add(kind, name, values)
        else:
            self.replace((kind, name), values)

    def remove(self, address: Address) -> None:
        for passage, local in list(self._holding(address)):
            parent = find(passage.data, local[:-1])
            if len(parent) > 1 or passage is self._passages[0]:
                passage.edit(local[:-1], methodcaller("pop", local[-1]))
            else:
                passage.clear()
        find(self.data, address[:-1]).pop(address[-1])

    def take(self, key: str, other: "Document") -> None:
        """Make a top-level key or table what it is in the other."""
        if self.data.get(key) == (value := other.data.get(key)):
            return
        if isinstance(self.data.get(key), dict):
            self.remove((key,))
        if isinstance(value, dict):
            self.data[key] = value
            self._insert(key, tomlkit.dumps({key: value}))
        else:
            self.set((), key, value)

    def _insert(self, kind: str, text: str) -> None:
        """After the last of its kind, or else after the kinds that usually come before it."""
        kinds = [set(passage.data) for passage in self._passages]
        if any(kind in held for held in kinds):
            earlier = {kind}
        else:
            earlier = set(takewhile(lambda other: other != kind, SECTIONS))
        at = max((at for at, held in enumerate(kinds) if held & earlier), default=0)
        before = self._passages[at]
        if before.text and not before.text.endswith("\n\n"):
            before.text += "\n"
        if before is not self._passages[-1]:
            text += "\n"
        self._passages.insert(at + 1, Passage(text))

    def _spread_keys(self, address: Address) -> list[str]:
        """Those whose table has a line for each key, under a heading or dotted, and so comments."""
        return [
            key
            for table in self._as_written(address)
            for key, value in table.items()
            if isinstance(value, Mapping) and not isinstance(value, InlineTable)
        ]

    def _as_written(self, address: Address) -> Iterator[Any]:
        """Each part of the table as tomlkit reads it, which tells how it is written."""
        return (find(tomlkit.parse(passage.text), at) for passage, at in self._holding(address))

    def _holding(self, address: Address) -> Iterator[tuple[Passage, Address]]:
        """Each passage that has a part of the table, with the table's address within it."""
        rows_before = 0
        passages = self._passages if address else self._passages[:1]
        for passage in passages:
            data, local = passage.data, address
            if address[1:] and isinstance(row := address[1], int):
                rows = data.get(str(address[0]), ())
                if not isinstance(rows, dict):
                    local = address[0], row - rows_before, *address[2:]
                    rows_before += len(rows)
                elif row == rows_before - 1:  # such as [patch.modes.wash], of the row above it
                    local = address[0], *address[2:]
                else:
                    continue
            if find(data, local) is not None:
                yield passage, local


def _changes(table: Raw, values: Raw) -> Raw:
    changed = {key: value for key, value in values.items() if table.get(key) != value}
    return changed | {key: None for key in table if key not in values}


def _write_all(values: Raw, table: Any) -> None:
    for key, value in values.items():
        if value is None:
            table.pop(key, None)
        else:
            _write(table, key, value)


def _write(table: Any, key: str, value: object) -> None:
    """A list that keeps its length keeps the comments between its entries too."""
    present = table.get(key)
    if isinstance(present, Array) and isinstance(value, list) and len(present) == len(value):
        for at, entry in enumerate(value):
            if present[at] != entry:
                present[at] = inline(entry)
    else:
        table[key] = inline(value)


def _meaning(data: Raw) -> object:
    """To compare. Here nan equals itself, and a kind with no tables is as good as absent."""
    kept = {key: value for key, value in data.items() if value not in ({}, [])}
    return json.loads(json.dumps(kept, default=str), parse_constant=str)
