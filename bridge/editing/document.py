"""Changes to a rig's text that leave the rest of it, comments and order too, as it was.

tomlkit is given one table at a time. Given the whole file, it would gather tables of one kind that
stand apart, and take the comment above a heading for the end of the table before.
"""

import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from operator import methodcaller
from typing import Any

import tomlkit
from tomlkit.items import InlineTable

from bridge.mistakes import Mistake
from bridge.rig.inline import inline
from bridge.schema import Raw

Address = tuple[str | int, ...]  # of a table: (), ("chips", "panel") or ("patch", 0)
KINDS = (
    *("universes", "inputs", "buses", "chips", "patch", "trim", "osc"),
    *("looks", "shows", "schedule", "dashboard"),
)
LINE = re.compile(r".*\n")
KEY_PART = re.compile(r"""[A-Za-z0-9_-]+|"(?:[^"\\]|\\[\\"btnfr]|\\[uU][0-9a-fA-F]{4})*"|'[^']*'""")
_PATH = rf"(?P<path>(?:{KEY_PART.pattern})(?:\s*\.\s*(?:{KEY_PART.pattern}))*)"
KEY_PATH = re.compile(rf"\s*(?P<bracket>\[+)?\s*{_PATH}\s*(?(bracket)\]|=)")
# Neither belongs to a heading that follows it.
OPENING_COMMENT, SPARE_KEY = re.compile(r"\A(?:#.*\n)*"), re.compile(r"\s*#\s*\w+ = ")


class _Section:
    """The text from one heading to the next."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._parsed: tuple[str, Raw] = "", {}

    @property
    def data(self) -> Raw:
        if self._parsed[0] is not self.text:
            self._parsed = self.text, tomllib.loads(self.text)
        return self._parsed[1]

    def edit(self, address: Address, change: Callable[[Any], object]) -> None:
        lines = LINE.findall(self.text)
        keys = len(lines)
        while keys and lines[keys - 1].strip()[:1] in ("", "#"):
            keys -= 1
        if keys == 0:  # a new key goes below the comment that opens a file
            keys = len(LINE.findall(self.text.rstrip() + "\n")) if self.text.strip() else 0
        document = tomlkit.parse("".join(lines[:keys]))
        change(_find(document, address))
        self.text = tomlkit.dumps(document) + "".join(lines[keys:])


class Document:
    def __init__(self, text: str) -> None:
        """`text` is valid TOML."""
        self.data = tomllib.loads(text)  # what the text has to say once it is changed
        self._sections = list(_sections(text if text.endswith("\n") or not text else text + "\n"))

    @property
    def text(self) -> str:
        text = "".join(section.text for section in self._sections)
        with suppress(tomllib.TOMLDecodeError):
            if _without_empty_kinds(tomllib.loads(text)) == _without_empty_kinds(self.data):
                return text
        raise Mistake("the rig has this table inline, within another", "change it in the text view")

    def table(self, address: Address) -> Raw | None:
        table = _find(self.data, address)
        return table if isinstance(table, dict) else None

    def set(self, address: Address, key: str, value: object) -> None:
        """None removes the key."""
        self._update(address, {key: value})

    def change(self, address: Address, values: Raw) -> None:
        """`set` for many keys, without reading and writing the table's text for each."""
        given = {key: value for key, value in values.items() if value is not None}
        # Removals come last, since a table in dotted keys goes with its last key.
        for step in given, {key: None for key in values if key not in given}:
            if step:
                self._update(address, step)

    def _update(self, address: Address, values: Raw) -> None:
        table, plain = _find(self.data, address), {}
        (section, local), *others = self._holding(address)
        has_tables = any(isinstance(value, dict) for value in values.values())
        spread = self._spread_keys(address) if has_tables else ()
        apart = {key for other, at in others for key in _find(other.data, at)}
        for key, value in values.items():
            if value and isinstance(value, dict) and key in spread:
                self.replace((*address, key), value)
                continue
            if key in apart:
                self.remove((*address, key))  # a table such as [universes.stage.priority]
            plain[key] = value
        if plain:
            _write(table, plain, lambda value: value)
            section.edit(local, lambda own: _write(own, plain, inline))

    def replace(self, address: Address, values: Raw) -> None:
        """Keys that stay keep their place and their comments."""
        table = dict(self.table(address) or {})
        changes = {key: value for key, value in values.items() if table.get(key) != value}
        self.change(address, changes | {key: None for key in table if key not in values})

    def rename(self, address: Address, names: Mapping[str, str]) -> None:
        """In place, each key that stands in a heading or opens a line. Others are not changed."""
        if not names:
            return
        table, renamed = _find(self.data, address), set()
        for section, _ in self._holding(address):
            lines, heading = LINE.findall(section.text), list[str]()
            for at, line in enumerate(lines):
                if not (match := KEY_PATH.match(line)):
                    continue
                parts = list(KEY_PART.finditer(line, *match.span("path")))
                above = [] if match["bracket"] else heading
                path = [*above, *(next(iter(tomllib.loads(f"{part[0]}=0"))) for part in parts)]
                if match["bracket"]:
                    heading = path
                depth = len(address)
                is_here = len(above) <= depth < len(path) and tuple(path[:depth]) == address
                if is_here and path[depth] in names:
                    start, end = parts[depth - len(above)].span()
                    lines[at] = (
                        line[:start] + tomlkit.key(names[path[depth]]).as_string() + line[end:]
                    )
                    renamed.add(path[depth])
            if (text := "".join(lines)) != section.text:
                section.text = text
        for key in renamed:
            table[names[key]] = table.pop(key)

    def add(self, kind: str, name: str | None, values: Mapping[str, object]) -> None:
        """With no name, it is one more under a [[heading]]."""
        if name is None:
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
        for section, local in list(self._holding(address)):
            parent = _find(section.data, local[:-1])
            if len(parent) > 1 or section is self._sections[0]:
                section.edit(local[:-1], methodcaller("pop", local[-1]))
            else:
                section.text = _apart(section.text)
        _find(self.data, address[:-1]).pop(address[-1])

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
        kinds = [set(section.data) for section in self._sections]
        earlier = {kind} if any(kind in held for held in kinds) else set(KINDS[: KINDS.index(kind)])
        at = max((at for at, held in enumerate(kinds) if held & earlier), default=0)
        before = self._sections[at]
        if before.text and not before.text.endswith("\n\n"):
            before.text += "\n"
        if before is not self._sections[-1]:
            text += "\n"
        self._sections.insert(at + 1, _Section(text))

    def _spread_keys(self, address: Address) -> list[str]:
        """Those whose table has a line for each key, under a heading or dotted, and so comments."""
        tables = (_find(tomlkit.parse(section.text), at) for section, at in self._holding(address))
        return [
            key
            for table in tables
            for key, value in table.items()
            if isinstance(value, Mapping) and not isinstance(value, InlineTable)
        ]

    def _holding(self, address: Address) -> Iterator[tuple[_Section, Address]]:
        """Each section that has a part of the table, with the table's address within it."""
        rows_before = 0
        sections = self._sections if address else self._sections[:1]
        for section in sections:
            data, local = section.data, address
            if address[1:] and isinstance(row := address[1], int):
                rows = data.get(str(address[0]), ())
                if not isinstance(rows, dict):
                    local = address[0], row - rows_before, *address[2:]
                    rows_before += len(rows)
                elif row == rows_before - 1:  # such as [patch.modes.wash], of the row above it
                    local = address[0], *address[2:]
                else:
                    continue
            if _find(data, local) is not None:
                yield section, local


def _write(table: Any, values: Raw, as_item: Callable[[object], object]) -> None:
    for key, value in values.items():
        if value is None:
            table.pop(key, None)
        else:
            table[key] = as_item(value)


def _sections(text: str) -> Iterator[_Section]:
    """The first has the top-level keys. A cut within a value would leave no TOML."""
    start, opening = 0, None  # of the comments right above a line
    position = len(OPENING_COMMENT.findall(text)[0])
    for line in LINE.findall(text, position):
        first = line.lstrip()[:1]
        cut = position if opening is None else opening
        if first == "[" and _is_toml(text[start:cut]):
            yield _Section(text[start:cut])
            start = cut
        opening = cut if first == "#" and not SPARE_KEY.match(line) else None
        position += len(line)
    yield _Section(text[start:])


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return False
    return True


def _apart(text: str) -> str:
    """The comments at a section's end that a blank line parts from its keys."""
    lines = LINE.findall(text)
    last_key = max(at for at, line in enumerate(lines) if line.strip()[:1] not in ("", "#"))
    return "".join(["\n", *lines[last_key + 1 :]]).partition("\n\n")[2]


def _find(data: Any, address: Address) -> Any:
    for step in address:
        if isinstance(step, int):
            data = data[step] if isinstance(data, list) and 0 <= step < len(data) else None
        else:
            data = data.get(step) if isinstance(data, Mapping) else None
    return data


def _without_empty_kinds(data: Raw) -> Raw:
    return {key: value for key, value in data.items() if value not in ({}, [])}
