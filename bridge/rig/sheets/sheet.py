"""Patch sheets: CSV and workbooks as they are really saved, with a row for each block."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from bridge.mistakes import Mistake, Mistakes, Place, quoted
from bridge.rig.numbers import UniverseNumbers
from bridge.rig.sheets.addresses import AddressReader, unpatched_among
from bridge.rig.sheets.cells import bits_value, cell_value
from bridge.rig.sheets.columns import NEEDED, Columns, find_header, read_columns
from bridge.schema import Raw
from bridge.store.files import LARGEST_SHEET
from bridge.store.text import ZIP, check_size, composed, text_of

DELIMITERS = ",;\t|"
PADDING = " \t\n\xa0\u202f\u200b\ufeff"
INDEXED_TARGET = re.compile(r"[\w-]+(\.each)?(\.out)?\[[\d,-]+\](\.each)?(\.[\w\[\]-]+)?")
NOT_WORKED_OUT = "=?"  # stands for a formula whose result a workbook does not hold


class Grid(NamedTuple):
    rows: dict[int, list[str]]  # those that are not empty, by their place from 0
    header_at: int
    delimiter: str = ""  # a workbook has none


def read_sheet(
    path: Path, data: bytes, numbers: UniverseNumbers, mistakes: Mistakes
) -> Iterator[tuple[Place, Raw]]:
    """Each row as the [[patch]] table that it stands for. Rows count as a spreadsheet's do."""
    file = Place(str(path))
    try:
        grid = grid_of(data, file, mistakes)
    except Mistake as mistake:
        mistakes.add(Place(file.file, mistake.key), mistake.cause, mistake.cure)
        return
    yield from ((place, table) for _, place, table in tables_in(grid, file, numbers, mistakes))


def grid_of(data: bytes, file: Place, mistakes: Mistakes) -> Grid:
    return _workbook(data, file, mistakes) if data.startswith(ZIP) else _csv(data)


def tables_in(
    grid: Grid, file: Place, numbers: UniverseNumbers, mistakes: Mistakes
) -> Iterator[tuple[int, Place, Raw]]:
    """Each with the place of its row in the grid."""
    header = grid.rows[grid.header_at]
    columns = read_columns(header, Place(file.file, f"row {grid.header_at + 1}"), mistakes)
    body = {at: row for at, row in grid.rows.items() if at > grid.header_at and row != header}
    cells = [row[at] for row in body.values() for at in columns.addresses if at < len(row)]
    addresses = AddressReader(numbers, cells, file, mistakes)
    reader = _RowReader(columns, numbers, addresses, bool(grid.delimiter), mistakes)
    lost_rows = _LostRows(numbers.names, mistakes)
    for at, row in body.items():
        place = Place(file.file, f"row {at + 1}", ", ")
        lost_rows.check(row, place)
        if grid.delimiter == ",":
            _check_for_bare_commas(row, columns, place, mistakes)
        if table := reader.table(row, place):
            yield at, place, table


def _csv(data: bytes) -> Grid:
    text = text_of(data, LARGEST_SHEET)
    rows = {}
    at = -1
    if text.startswith("{\\rtf"):
        raise Mistake("is rich text (RTF)", "save it as CSV or .xlsx")
    reading, header_at = find_header(_top_rows(text, delimiter) for delimiter in DELIMITERS)
    try:
        for at, row in enumerate(_csv_rows(text, DELIMITERS[reading], strict=True)):
            if any(row):
                rows[at] = row
    except csv.Error as error:
        cause = f"a quote is not closed, or a cell is too long ({error})"
        raise Mistake(cause, "mend that cell", f"row {at + 2}") from None
    return Grid(rows, header_at, DELIMITERS[reading])


def _top_rows(text: str, delimiter: str) -> Iterator[list[str]]:
    with suppress(csv.Error):
        yield from _csv_rows(text[: 1 << 16], delimiter)


def _csv_rows(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    # Spaces between a closing quote and the delimiter are padding, not a broken cell.
    text = re.sub(
        rf'(?<=[^"\s{re.escape(delimiter)}]") +(?={re.escape(delimiter)}|$)', "", text, flags=re.M
    )
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    return ([cell.strip(PADDING) for cell in row] for row in reader)


def _workbook(data: bytes, file: Place, mistakes: Mistakes) -> Grid:
    from bridge.rig.sheets.workbook import sheets_in

    check_size(data, LARGEST_SHEET)
    sheets = sheets_in(data, LARGEST_SHEET, NOT_WORKED_OUT)
    reading, header_at = find_header(sheets.values())
    name = list(sheets)[reading]
    for other, rows in sheets.items():
        with suppress(Mistake):
            if other != name and find_header([rows]):
                cause = f"sheet {quoted(other)} is a patch too, and only {quoted(name)} is read"
                mistakes.warn(file, cause, "put all the rows on one sheet")
    # A workbook holds a text once, however many cells show it, and so must we.
    cleaned = cache(lambda cell: composed(cell).strip(PADDING))
    tidy = ([cleaned(cell) for cell in row] for row in sheets[name])
    return Grid({at: row for at, row in enumerate(tidy) if any(row)}, header_at)


def _is_patch_row(universes: Collection[str], line: str) -> bool:
    pieces = [piece.strip(' "') for piece in re.split(f"[{DELIMITERS}]", line)]
    is_named = any(piece in universes for piece in pieces) and any(map(str.isdigit, pieces))
    is_numbered = any(re.fullmatch(r"\d+([/.:-]\d+)?", piece) for piece in pieces)
    is_placed = is_named or (is_numbered and any(map(INDEXED_TARGET.fullmatch, pieces)))
    has_address = any(re.fullmatch(r"\d+/\d+", piece) for piece in pieces)
    return len(pieces) >= len(NEEDED) and (is_placed or has_address)


class _LostRows:
    """Slips that leave a valid sheet with fewer rows than it seems to have."""

    def __init__(self, universes: Collection[str], mistakes: Mistakes) -> None:
        self._mistakes = mistakes
        is_row = self._is_row = cache(partial(_is_patch_row, universes))
        self._swallows = cache(lambda cell: any(map(is_row, cell.split("\n")[1:])))

    def check(self, cells: list[str], place: Place) -> None:
        filled, add = [cell for cell in cells if cell], self._mistakes.add
        if any(self._swallows(cell) for cell in filled if "\n" in cell):
            add(place, "a quote in this row swallows the rows that follow", "remove that quote")
        elif len(filled) == 1 and self._is_row(filled[0]):
            add(
                place,
                "the whole row is in one cell",
                "separate its cells in the same way as the header's",
            )


def _check_for_bare_commas(
    cells: list[str], columns: Columns, place: Place, mistakes: Mistakes
) -> None:
    """A comma outside quotes pushes the rest of its cell into the next column."""
    for at, (cell, following) in enumerate(pairwise(cells)):
        key, joined = columns.keys.get(at), f"{cell},{following}"
        if key and (at + 1 not in columns.keys or len(cells) > len(columns.header)):
            targets = key == "to" and INDEXED_TARGET.fullmatch(following)
            if targets or (key == "curve" and re.fullmatch(r"\d,\d\d?", joined)):
                cause = f"{quoted(joined)} is two cells, so this is only {quoted(cell)}"
                mistakes.warn(place.key(key), cause, "put it in quotes if it is meant as one cell")


class _RowReader(NamedTuple):
    columns: Columns
    numbers: UniverseNumbers
    addresses: AddressReader
    is_csv: bool
    mistakes: Mistakes

    def table(self, cells: list[str], place: Place) -> Raw | None:
        """None for a row that is no block, or whose mistake has been told."""
        columns, filled = self.columns, {at: cell for at, cell in enumerate(cells) if cell}
        given = {key: filled[at] for at, key in columns.keys.items() if at in filled}
        addresses = {columns.header[at]: filled[at] for at in columns.addresses if at in filled}
        is_heading = filled.keys() == {0} and given.keys() != {"to"}
        has_own_address = addresses and "channel" not in columns.keys.values()
        if is_heading or not (given.keys() & set(NEEDED) or has_own_address):
            return None
        if unpatched := unpatched_among(addresses.values(), given.get("channel", "")):
            cause = f"its address is {unpatched}, so it is unpatched, and is skipped"
            self.mistakes.warn(place, cause, "give it an address if it is to light")
            return None
        try:
            self._check_cells(filled)
            row = self._values(given, filled, place)
            if "universe" in row:
                row["universe"] = self.numbers.in_sheet(row["universe"])
            self.addresses.complete(row, addresses, columns.headings, place)
        except Mistake as mistake:
            self.mistakes.tell(place, mistake)
            return None
        if "channel" not in row and "channel" not in given:
            self.mistakes.add(place.key("channel"), "is empty", "give the block's first channel")
        return row

    def _check_cells(self, filled: dict[int, str]) -> None:
        columns = self.columns
        if self.is_csv and max(filled) >= len(columns.header):
            cause = f"it has more cells than the header's {len(columns.header)}"
            raise Mistake(cause, "put a cell that holds a comma, such as 2,2, in quotes")
        for at in (*columns.keys, *columns.addresses):
            if filled.get(at) == NOT_WORKED_OUT:
                cause = "its formula has not been worked out"
                raise Mistake(cause, "open the workbook and save it again", columns.header[at])

    def _values(self, given: dict[str, str], filled: dict[int, str], place: Place) -> Raw:
        row = {}
        for key, cell in given.items():
            try:
                row[key] = cell_value(key, cell)
            except Mistake as mistake:
                self.mistakes.add(place.key(key), mistake.cause, mistake.cure)
        if (at := self.columns.sixteen_bits) is not None and at in filled:
            row["bits"] = bits_value(filled[at])
        return row
