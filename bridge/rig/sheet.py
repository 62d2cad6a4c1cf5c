"""Patch sheets: CSV as spreadsheets really save it, with columns named like [[patch]] keys."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice, pairwise
from pathlib import Path

from bridge.rig.cells import cell_value
from bridge.rig.mistakes import Mistake, Mistakes, Place, nearest, quoted
from bridge.rig.schema import PatchTable, Raw
from bridge.rig.text import read_text, text_of

MOST_BYTES = 4 << 20
HEADER_WITHIN_ROWS = 50
DELIMITERS = ",;\t|"
KEYS = {key.replace("_", ""): key for key in PatchTable.model_fields}
OTHER_WORDS = {
    **dict.fromkeys(["gamma", "dimmercurve"], "curve"),
    **dict.fromkeys(["colourorder", "colororder", "pixelorder"], "order"),
    **dict.fromkeys(["bitdepth", "resolution"], "bits"),
    **{"masterdimmer": "master", "maximum": "max", "minimum": "min", "balance": "white_balance"},
}
INDEXED_TARGET = re.compile(r"[\w-]+(\.out)?\[[\d-]+\](\.[\w\[\]-]+)?")
NEEDED = ("universe", "channel", "to")


def read_sheet(
    path: Path, data: bytes | None, universes: Collection[str], mistakes: Mistakes
) -> Iterator[tuple[Place, Raw]]:
    """Each row as the [[patch]] table that it stands for. Rows count as a spreadsheet's do."""
    number, shown = 0, str(path)
    try:
        text = read_text(path, MOST_BYTES) if data is None else text_of(data, MOST_BYTES)
        delimiter, header_at = _find_header(text)
        rows = _rows(text, delimiter, strict=True)
        header: list[str] = []
        columns: dict[int, str] = {}
        for number, cells in enumerate(rows, start=1):
            place = Place(shown, f"row {number}", ", ")
            if number == header_at:
                header, columns = cells, _columns(cells, place, mistakes)
            elif columns and any(cells) and cells != header:
                _check_for_lost_rows(cells, universes, place, mistakes)
                if delimiter == ",":
                    _check_for_bare_commas(cells, columns, len(header), place, mistakes)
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


def _folded(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading).lower()


def _key(heading: str) -> str | None:
    return KEYS.get(_folded(heading))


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
        if at not in columns and (meant := _meant(heading, absent)):
            mistakes.warn(place, f"column {quoted(heading)} is ignored", f'did you mean "{meant}"?')
    return columns


def _meant(heading: str, absent: list[str]) -> str | None:
    key = OTHER_WORDS.get(_folded(heading))
    return key if key in absent else nearest(heading, absent, cutoff=0.8)


def _check_for_lost_rows(
    cells: list[str], universes: Collection[str], place: Place, mistakes: Mistakes
) -> None:
    """Slips that leave a valid sheet with fewer rows than it seems to have."""

    def is_patch_row(line: str) -> bool:
        pieces = [each.strip(' "') for each in re.split(f"[{DELIMITERS}]", line)]
        named = any(each in universes for each in pieces)
        return len(pieces) >= len(NEEDED) and named and any(each.isdigit() for each in pieces)

    filled = [cell for cell in cells if cell]
    if any(is_patch_row(line) for cell in filled for line in cell.split("\n")[1:]):
        mistakes.add(place, "a quote in it swallows the rows that follow", "remove that quote")
    elif len(filled) == 1 and is_patch_row(filled[0]):
        mistakes.add(place, "the whole row is in one cell", "part it as the header is parted")


def _check_for_bare_commas(
    cells: list[str], columns: dict[int, str], width: int, place: Place, mistakes: Mistakes
) -> None:
    """A comma outside quotes pushes the rest of its cell into the next column."""
    for at, (cell, following) in enumerate(pairwise(cells)):
        key, joined = columns.get(at), f"{cell},{following}"
        if key and (at + 1 not in columns or len(cells) > width):
            targets = key == "to" and INDEXED_TARGET.fullmatch(following)
            if targets or (key == "curve" and re.fullmatch(r"\d,\d\d?", joined)):
                cause = f"{quoted(joined)} is two cells, so this is only {quoted(cell)}"
                mistakes.warn(place.key(key), cause, "put it in quotes if it is meant as one")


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
            row[key] = cell_value(key, cell)
        except Mistake as mistake:
            mistakes.add(place.key(key), mistake.cause, mistake.cure)
    return row
