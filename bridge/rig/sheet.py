"""Patch sheets: CSV as spreadsheets really save it, with columns named like [[patch]] keys."""

import csv
import io
import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from bridge.rig.mistakes import Mistake, Mistakes, Place, nearest, quoted
from bridge.rig.schema import PatchTable, Raw
from bridge.rig.tables import forms
from bridge.rig.text import read_text

MOST_BYTES = 4 << 20
HEADER_WITHIN_ROWS = 50
DELIMITERS = ",;\t|"
KEYS = {key.replace("_", ""): key for key in PatchTable.model_fields}
NEEDED = ("universe", "channel", "to")
FORMULA_STARTS = "=+-@\t\r\n\uff1d\uff0b\uff0d\uff20"
YES = {"true", "yes", "y", "x", "1", "on", "wahr", "ja", "vrai", "oui", "verdadero", "vero", "waar"}
NO = {"false", "no", "n", "0", "off", "falsch", "nein", "faux", "non", "falso", "onwaar"}
NUMBER = re.compile(r"[+-]?(\d{1,15}([.,]\d{0,20})?|[.,]\d{1,20})([eE][+-]?\d\d?)?", re.ASCII)
GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def as_text_cell(text: str) -> str:
    """A spreadsheet shows this as it is, and `read_sheet` gives the text back."""
    return f"'{text}" if text and text[0] in FORMULA_STARTS + "'" else text


def _from_text_cell(cell: str) -> str:
    return (
        cell[1:] if len(cell) > 1 and cell[0] == "'" and cell[1] in FORMULA_STARTS + "'" else cell
    )


def read_sheet(path: Path, mistakes: Mistakes) -> Iterator[tuple[Place, Raw]]:
    """Each row as the [[patch]] table that it stands for. Rows count as a spreadsheet's do."""
    number, shown = 0, str(path)
    try:
        text = read_text(path, MOST_BYTES)
        delimiter, header_at = _find_header(text)
        rows = _rows(text, delimiter, strict=True)
        header: list[str] = []
        columns: dict[int, str] = {}
        for number, cells in enumerate(rows, start=1):
            place = Place(shown, f"row {number}", ", ")
            if number == header_at:
                header, columns = cells, _columns(cells, place, mistakes)
            elif columns and any(cells) and cells != header:
                row = _row(cells, columns, len(header), place, mistakes)
                if row:
                    yield place, row
    except Mistake as mistake:
        mistakes.add(Place(shown), mistake.cause, mistake.cure)
    except csv.Error as error:
        cause = f"a quote is not closed, or a cell is too long ({error})"
        mistakes.add(Place(shown, f"row {number + 1}"), cause, "mend that cell")


def _rows(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    # Spaces between a closing quote and the delimiter are padding, not a broken cell.
    text = re.sub(
        rf'(?<=[^"\s{re.escape(delimiter)}]") +(?={re.escape(delimiter)}|$)', "", text, flags=re.M
    )
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    return ([cell.strip(" \t\n\xa0\u202f\u200b\ufeff") for cell in row] for row in reader)


def _key(heading: str) -> str | None:
    return KEYS.get(re.sub(r"[\W_]", "", heading).lower())


def _find_header(text: str) -> tuple[str, int]:
    """The delimiter and the number of the first row that has the needed headings."""
    best: set[str | None] = set()
    for delimiter in DELIMITERS:
        with suppress(csv.Error):
            top = islice(_rows(text[: 1 << 16], delimiter), HEADER_WITHIN_ROWS)
            for number, cells in enumerate(top, start=1):
                found = set(map(_key, cells)).intersection(NEEDED)
                if len(found) == len(NEEDED):
                    return delimiter, number
                best = max(best, found, key=len)
    lacking = " or ".join(f'"{key}"' for key in NEEDED if key not in best)
    cause = f"its first {HEADER_WITHIN_ROWS} rows have no header with a column {lacking}"
    raise Mistake(cause, f"add a row of headings, such as: name,{','.join(NEEDED)}")


def _columns(header: list[str], place: Place, mistakes: Mistakes) -> dict[int, str]:
    columns = {at: key for at, heading in enumerate(header) if (key := _key(heading))}
    keys = list(columns.values())
    for key in dict.fromkeys(key for key in keys if keys.count(key) > 1):
        mistakes.add(place, f'two columns are named "{key}"', "rename or remove one")
    absent = [key for key in KEYS.values() if key not in keys]
    for at, heading in enumerate(header[:256]):
        if at not in columns and (meant := nearest(heading, absent, cutoff=0.8)):
            mistakes.warn(place, f"column {quoted(heading)} is ignored", f'did you mean "{meant}"?')
    return columns


def _row(
    cells: list[str], columns: dict[int, str], width: int, place: Place, mistakes: Mistakes
) -> Raw | None:
    given = {key: cells[at] for at, key in columns.items() if at < len(cells) and cells[at]}
    filled = [cell for cell in cells if cell]
    is_heading = len(filled) == 1 and cells[0] == filled[0] and given.keys() != {"to"}
    if is_heading or not given.keys() & set(NEEDED):
        return None
    if any(cells[width:]):
        cause = f"it has more cells than the header's {width}"
        mistakes.add(place, cause, "put a cell that holds a comma, such as 2,2, in quotes")
        return None
    if "channel" not in given:
        mistakes.add(place.key("channel"), "is empty", "give the block's first channel")
    row = {}
    for key, cell in given.items():
        try:
            row[key] = _value(key, _from_text_cell(cell))
        except Mistake as mistake:
            mistakes.add(place.key(key), mistake.cause, mistake.cure)
    return row


def _value(key: str, cell: str) -> object:
    """A cell as the type that its key takes. Anything else stays text, for the schema to refuse."""
    kinds = {form.get("type") for form in forms(PatchTable, key)}
    if "array" in kinds and cell.startswith("["):
        with suppress(ValueError, RecursionError):
            return tomllib.loads(f"cell = {cell}")["cell"]
    if kinds == {"array"}:
        pieces = re.split(r"[\s;/]+", cell.replace("%", " ").replace(", ", " ").strip())
        return [_number(each) for each in (cell.split(",") if len(pieces) == 1 else pieces)]
    if kinds == {"boolean"}:
        return cell.lower() in YES if cell.lower() in YES | NO else cell
    if kinds == {"integer"} and GROUPED.fullmatch(cell):
        cause = f"{quoted(cell)} may be a decimal or a thousands separator"
        raise Mistake(cause, "write the number without one")
    return _number(cell) if kinds & {"integer", "number"} else cell


def _number(cell: str) -> object:
    text = cell.removesuffix("%").strip().lstrip("'")
    return float(text.replace(",", ".")) if NUMBER.fullmatch(text) else cell
