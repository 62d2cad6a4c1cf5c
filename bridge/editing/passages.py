"""A rig's text, cut at its headings. tomlkit is given one passage at a time.

Given the whole file, it would gather tables of one kind that stand apart, and take the comment
above a heading for the end of the table before.
"""

import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import tomlkit

from bridge.schema import Raw

Address = tuple[str | int, ...]  # of a table: (), ("chips", "panel") or ("patch", 0)
LINE = re.compile(r".*\n")
KEY_PART = re.compile(r"""[A-Za-z0-9_-]+|"(?:[^"\\]|\\[\\"btnfr]|\\[uU][0-9a-fA-F]{4})*"|'[^']*'""")
_PATH = rf"(?P<path>(?:{KEY_PART.pattern})(?:\s*\.\s*(?:{KEY_PART.pattern}))*)"
KEY_PATH = re.compile(rf"\s*(?P<bracket>\[+)?\s*{_PATH}\s*(?(bracket)\]|=)")
# Neither belongs to a heading that follows it.
OPENING_COMMENT, SPARE_KEY = re.compile(r"\A(?:#.*\n)*"), re.compile(r"\s*#\s*\w+ = ")


class Passage:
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
        while keys and _is_blank_or_comment(lines[keys - 1]):
            keys -= 1
        if keys == 0:  # a new key goes below the comment that opens a file
            keys = len(LINE.findall(self.text.rstrip() + "\n")) if self.text.strip() else 0
        document = tomlkit.parse("".join(lines[:keys]))
        change(find(document, address))
        self.text = tomlkit.dumps(document) + "".join(lines[keys:])

    def rename(self, address: Address, names: Mapping[str, str]) -> set[str]:
        """Rename the table's keys where they stand in a heading or open a line, and return them."""
        lines, renamed = LINE.findall(self.text), set[str]()
        heading: Address = ()
        for at, line in enumerate(lines):
            if not (match := KEY_PATH.match(line)):
                continue
            path = () if match["bracket"] else heading
            for part in KEY_PART.finditer(line, *match.span("path")):
                (key,) = tomllib.loads(f"{part[0]} = 0")  # without its quotes and escapes
                if path == address and key in names:
                    new_key = tomlkit.key(names[key]).as_string()
                    lines[at] = line[: part.start()] + new_key + line[part.end() :]
                    renamed.add(key)
                path = *path, key
            if match["bracket"]:
                heading = path
        if renamed:
            self.text = "".join(lines)
        return renamed

    def clear(self) -> None:
        """Only those comments stay that a blank line parts from the last key."""
        lines = LINE.findall(self.text)
        last_key = max(at for at, line in enumerate(lines) if not _is_blank_or_comment(line))
        self.text = "".join(["\n", *lines[last_key + 1 :]]).partition("\n\n")[2]


def passages_of(text: str) -> Iterator[Passage]:
    """The first has the top-level keys. A cut within a value would leave no TOML."""
    start, opening = 0, None  # of the comments right above a line
    position = len(OPENING_COMMENT.findall(text)[0])
    for line in LINE.findall(text, position):
        first = line.lstrip()[:1]
        cut = position if opening is None else opening
        if first == "[" and _is_toml(text[start:cut]):
            yield Passage(text[start:cut])
            start = cut
        opening = cut if first == "#" and not SPARE_KEY.match(line) else None
        position += len(line)
    yield Passage(text[start:])


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return False
    return True


def _is_blank_or_comment(line: str) -> bool:
    return line.strip()[:1] in ("", "#")


def find(data: Any, address: Address) -> Any:
    for step in address:
        if isinstance(step, int):
            data = data[step] if isinstance(data, list) and 0 <= step < len(data) else None
        else:
            data = data.get(step) if isinstance(data, Mapping) else None
    return data
