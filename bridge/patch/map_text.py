"""A block's `map`, as it is typed or pasted from a spreadsheet or from xLights."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, islice
from typing import NamedTuple

from bridge.mistakes import MOST_TOLD, Mistake, quoted

CELL = re.compile(r"(\d{1,9})(?:r(0|90|180|270))?", re.I | re.ASCII)
HOLES = ("", "-", "\u2013", "\u2014")


class Cell(NamedTuple):
    row: int  # from 0
    column: int
    number: int  # from 1
    quarter_turns: int  # clockwise

    @property
    def where(self) -> str:
        return _where(self.row, self.column)


class Drawing(NamedTuple):
    rows: int
    columns: int
    cells: list[Cell]  # all but the holes


def _where(row: int, column: int) -> str:
    return f"row {row + 1}, column {column + 1}"


@lru_cache(maxsize=1)  # for the next copy or mode
def read_map(text: str, count: int, unit: str) -> Drawing:
    """`count` is the number of pixels or tiles, and `unit` says which."""
    rows = _rows(text)
    found = list(_cells(rows))
    cells = [cell for cell in found if isinstance(cell, Cell)]
    raise_any(
        chain(
            _ragged(rows),
            (slip for slip in found if isinstance(slip, Mistake)),
            _misnumbered(cells, count, unit),
        )
    )
    if not cells:
        raise Mistake(
            "the map has no number in it", f"draw the picture with its {unit}s' numbers", "map"
        )
    return Drawing(len(rows), len(rows[0]), cells)


def raise_any(mistakes: Iterator[Mistake]) -> None:
    if told := list(islice(mistakes, MOST_TOLD)):
        told[0].key, told[0].further = "map", told[1:]
        raise told[0]


def with_dashes(text: str) -> str:
    """The same map, with spaces between its cells and a dash for each hole."""
    return "\n".join(" ".join(cell or "-" for cell in row) for row in _rows(text))


def _rows(text: str) -> list[list[str]]:
    lines = text.splitlines()
    if len(text.strip().splitlines()) == 1 and {",", ";"} <= set(text):
        lines = text.strip().split(";")  # xLights keeps a model on one line
    # Tabs may only line cells up, and then two in a row are no empty cell.
    separators = "[,;]" if re.search("[,;]", text) else "\t"
    is_spaced = separators == "\t" and ("\t" not in text or re.search(r"\S +\S", text))
    rows = [line.split() if is_spaced else _parted(line, separators) for line in lines]
    widths = {len(row) for row in rows if any(row)}

    def is_a_row(cells: list[str]) -> bool:
        """A line with nothing in it may be a row of holes, or only a gap or an indentation."""
        return any(cells) or (len(cells) > 1 and (separators != "\t" or len(cells) in widths))

    return list(filter(is_a_row, rows))


def _parted(line: str, separators: str) -> list[str]:
    return [cell for piece in re.split(separators, line) for cell in piece.split() or [""]]


def _cells(rows: list[list[str]]) -> Iterator[Cell | Mistake]:
    for row, texts in enumerate(rows):
        for column, text in enumerate(texts):
            if match := CELL.fullmatch(text):
                yield Cell(row, column, int(match[1]), int(match[2] or 0) // 90)
            elif text not in HOLES:
                cure = "write a number, a turned tile such as 3r90, 3r180 or 3r270, or - for a hole"
                yield Mistake(f"{_where(row, column)}: {quoted(text)} is not a cell", cure)


def _ragged(rows: list[list[str]]) -> Iterator[Mistake]:
    widths = Counter(map(len, rows))
    usual = max(widths, key=widths.__getitem__, default=0)
    for row, cells in enumerate(rows):
        if len(cells) != usual:
            where = _where(row, min(len(cells), usual))
            cause = f"{where}: this row has {len(cells)} cells, where others have {usual}"
            yield Mistake(cause, "make the rows equally long, with - for a hole")


def _misnumbered(cells: list[Cell], count: int, unit: str) -> Iterator[Mistake]:
    firsts: dict[int, Cell] = {}
    for cell in cells:
        if not 1 <= cell.number <= count:
            yield Mistake(f"{cell.where}: there is no {unit} {cell.number}", f"use 1 to {count}")
        elif (first := firsts.setdefault(cell.number, cell)) is not cell:
            cause = f"{cell.where}: {unit} {cell.number} is also at {first.where}"
            yield Mistake(cause, "use each number once")
