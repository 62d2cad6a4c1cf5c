"""An Excel workbook's sheets, as the text that their cells show."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.utils.cell import range_boundaries

from bridge.mistakes import Mistake

MOST_CELLS = 2_000_000  # empty ones too, which cost a file nothing
MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')

Rows = list[list[str]]


def sheets_in(data: bytes, most_bytes: int, unknown: str) -> dict[str, Rows]:
    """The visible ones, by name. `unknown` stands for a formula whose result is not in the file."""
    try:
        _check_package(data, most_bytes)
        with warnings.catch_warnings(action="ignore"):  # of styles and the like that it passes over
            results, formulas = (
                openpyxl.load_workbook(
                    io.BytesIO(data), read_only=True, data_only=as_results, keep_links=False
                )
                for as_results in (True, False)
            )
            sheets = [sheet for sheet in results.worksheets if sheet.sheet_state == "visible"]
            room = iter(range(MOST_CELLS))
            return {
                sheet.title: _rows(sheet, formulas[sheet.title], unknown, room) for sheet in sheets
            }
    except Mistake:
        raise
    except Exception:  # a damaged package can fail in any of openpyxl's layers
        raise Mistake("is not a workbook that can be read", "save it as .xlsx or CSV") from None


def _check_package(data: bytes, most_bytes: int) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        parts = package.infolist()
        if sum(part.file_size for part in parts) > most_bytes:
            cause = f"unpacks to more than the limit of {most_bytes >> 20} MiB"
            raise Mistake(cause, "take other sheets and pictures out, or save it as CSV")
        if any(b"<!ENTITY" in package.read(part).replace(b"\0", b"") for part in parts):
            raise Mistake("has XML entities, which no spreadsheet writes", "save it again")


def _rows(sheet: Any, formulas: Any, unknown: str, room: Iterator[int]) -> Rows:
    rows = []
    for view in sheet, formulas:
        view.reset_dimensions()  # which a file may state wrongly
    for cells, written in zip(sheet.iter_rows(), formulas.iter_rows(values_only=True), strict=True):
        _spend(room, len(cells) + 1)
        rows.append([_shown(*pair, unknown) for pair in zip(cells, written, strict=True)])
    with sheet._get_source() as source:  # read-only mode has no other way to the merged cells
        for cells in MERGED.findall(source.read()):
            _fill_down(rows, cells.decode(), room)
    return rows


def _spend(room: Iterator[int], cells: int) -> None:
    if next(islice(room, cells, None), None) is None:
        raise Mistake(f"spans over {MOST_CELLS} cells", "delete what lies far from the patch")


def _fill_down(rows: Rows, merged: str, room: Iterator[int]) -> None:
    column, first, _, last = (bound or 1 for bound in range_boundaries(merged))
    covered = rows[first - 1 : last]
    _spend(room, len(covered) * column)
    if not covered or column > len(covered[0]):
        return
    for row in covered[1:]:
        if any(row):
            row += [""] * (column - len(row))
            row[column - 1] = covered[0][column - 1]


def _shown(cell: Any, written: object, unknown: str) -> str:
    value = cell.value
    if value is None:
        is_empty = written is None or cell.data_type in ("s", "str", "inlineStr")
        return "" if is_empty else unknown
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    if not isinstance(value, int | float):
        return str(value)
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return f"{100 * value:.12g}%"
    if cell.number_format == "0.000" and value % 1:  # 2.100 is an address
        return f"{value:.3f}"
    return f"{value:.12g}"
