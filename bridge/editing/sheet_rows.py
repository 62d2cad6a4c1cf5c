"""Changes to the blocks of a patch sheet that leave its other cells as they were."""

import csv
import io
from contextlib import suppress

from bridge.mistakes import Mistake, Mistakes, Place, RigError
from bridge.rig.numbers import NUMBER, UniverseNumbers
from bridge.rig.sheets.addresses import BARE, may_be_a_chips_address
from bridge.rig.sheets.cells import FORMULA_STARTS, as_cell, as_text_cell
from bridge.rig.sheets.columns import heading_of, read_columns
from bridge.rig.sheets.sheet import Grid, grid_of, tables_in
from bridge.schema import Raw

NOWHERE = Place("")


class SheetRows:
    def __init__(self, data: bytes | None, numbers: UniverseNumbers) -> None:
        """A sheet that cannot be read has no blocks here. Loading the rig tells its mistakes."""
        self._numbers, self.has_changed = numbers, False
        self._grid, found = Grid({0: []}, 0), []
        with suppress(Mistake, RigError):
            if data is not None:
                self._grid = grid_of(data, NOWHERE, Mistakes())
                found = list(tables_in(self._grid, NOWHERE, numbers, Mistakes()))
        self.tables = [table for _, _, table in found]
        self._rows = [at for at, _, _ in found]
        self._header = self._grid.rows[self._grid.header_at]
        self._first_header = self._header.copy()
        columns = read_columns(self._header, NOWHERE, Mistakes())
        self._column_of = {key: at for at, key in columns.keys.items()}
        self._addresses, self._sixteen_bits = columns.addresses, columns.sixteen_bits

    def update(self, block: int, changes: Raw) -> None:
        """None empties a key's cell."""
        before, cells = self.tables[block], self._grid.rows[self._rows[block]]
        table = {key: value for key, value in (before | changes).items() if value is not None}
        if changes.keys() & {"universe", "channel"}:
            changes = self._move(cells, before, table, changes)
        for key, value in changes.items():
            if key == "bits" and self._sixteen_bits is not None:
                _put(cells, self._sixteen_bits, "yes" if value == 16 else "no")
            elif value is not None or key in self._column_of:
                _put(cells, self._column(key), "" if value is None else as_cell(key, value))
        self.tables[block], self.has_changed = table, True

    def _move(self, cells: list[str], before: Raw, table: Raw, changes: Raw) -> Raw:
        """Write the row's address cells, and return the changes that are left for the others."""
        universe, channel = table.get("universe"), table.get("channel")
        universe_cell, channel_cell = self._cell(cells, "universe"), self._cell(cells, "channel")
        columns = self._filled_addresses(cells)
        if not columns:
            if universe_cell and channel_cell.isdecimal():
                return changes
            return changes | {"universe": universe, "channel": channel}
        if not isinstance(channel, int):
            cause = "a sheet with addresses needs a number here"
            raise Mistake(cause, "give a channel number", "channel")
        first, *further = map(str, self._numbers.listed(universe) or [""])
        # In an address, a name that is a number would be taken for the console's universe.
        is_a_number = NUMBER.fullmatch(first)
        uses_universe_cell = universe_cell or further or is_a_number
        whole_address = as_text_cell(f"{self._numbers.runs.get(first, [first])[0]}/{channel}")
        for at in columns:
            is_bare = is_a_number or (uses_universe_cell and BARE.fullmatch(_get(cells, at)))
            _put(cells, at, str(channel) if is_bare else whole_address)
        left = {key: value for key, value in changes.items() if key not in ("universe", "channel")}
        if uses_universe_cell:
            left["universe"] = universe
        if channel_cell == str(before.get("channel")):  # or else it is the desk's own number
            left["channel"] = channel
        return left

    def _filled_addresses(self, cells: list[str]) -> list[int]:
        """The columns that have the row's DMX address."""
        filled = [at for at in self._addresses if _get(cells, at)]
        channel = self._cell(cells, "channel")
        return [at for at in filled if not may_be_a_chips_address(_get(cells, at), channel)]

    def remove(self, block: int) -> None:
        del self.tables[block], self._grid.rows[self._rows.pop(block)]
        self.has_changed = True

    def spells(self, block: int, name: str) -> bool:
        """Whether its place is written with this name, and not with a number."""
        cells = self._grid.rows[self._rows[block]]
        own = [self._cell(cells, "universe"), self._cell(cells, "channel")]
        own += [_get(cells, at) for at in self._addresses]
        return any(name.casefold() in cell.casefold() for cell in own)

    def as_csv(self) -> bytes:
        grid, text = self._grid, io.StringIO()
        self._header += [""] * (max(map(len, grid.rows.values())) - len(self._header))
        writer = csv.writer(text, delimiter=grid.delimiter or ",")
        for at in range(max(grid.rows) + 1):
            row = grid.rows.get(at, [])
            row = self._header if row == self._first_header else row  # it may be repeated
            writer.writerow(row if grid.delimiter else map(_as_no_formula, row))
        return text.getvalue().encode("utf-8-sig")

    def _cell(self, cells: list[str], key: str) -> str:
        return _get(cells, self._column_of.get(key, len(cells)))

    def _column(self, key: str) -> int:
        if key not in self._column_of:
            self._column_of[key] = max(map(len, self._grid.rows.values()))
            _put(self._header, self._column_of[key], heading_of(key))
        return self._column_of[key]


def _get(cells: list[str], at: int) -> str:
    return cells[at] if at < len(cells) else ""


def _put(cells: list[str], at: int, text: str) -> None:
    cells += [""] * (at + 1 - len(cells))
    cells[at] = text


def _as_no_formula(cell: str) -> str:
    """A workbook's text, which a spreadsheet would work out if it came from a CSV file."""
    return as_text_cell(cell) if cell.startswith(tuple(FORMULA_STARTS)) else cell
