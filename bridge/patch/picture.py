"""Where a matrix's pixels are, as the audience sees them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bridge.mistakes import Mistake
from bridge.patch.controls import Numbers
from bridge.patch.map_text import Drawing, raise_any, read_map
from bridge.schema import MOST_UNIVERSES, PatchTable
from universes.spec import SLOTS

HOLE = -1
WIRING_KEYS = ("corner", "direction", "serpentine")


class PixelGrid(NamedTuple):
    places: Numbers  # rows of the pixels' places along the wire, or HOLE
    tile: tuple[int, int] | None = None  # its width and height as it hangs


def picture_of(pixels: int, table: PatchTable) -> PixelGrid | None:
    """None for a block that is a plain row."""
    if table.tile and not table.map:
        raise Mistake(
            "tiles need a map", "add a map that has each tile's number in its place", "tile"
        )
    if table.map and table.width:
        raise Mistake("the map already gives the width", "remove width", "width")
    if table.map and table.tile:
        if table.tile[0] * table.tile[1] > pixels:
            raise Mistake(
                f"one tile has more than the block's {pixels} pixels",
                "make the tile smaller",
                "tile",
            )
        return _of_tiles(table.map, pixels, _as_wired(table.tile[0], table.tile[1], table))
    if table.width:
        if pixels % table.width:
            cause = f"{pixels} pixels do not fill rows of {table.width}"
            raise Mistake(cause, "change the width or the number of outputs", "width")
        return PixelGrid(_as_wired(table.width, pixels // table.width, table))
    for key in WIRING_KEYS:
        if getattr(table, key) != PatchTable.model_fields[key].default:
            if table.map:
                raise Mistake(
                    "with a map, this key describes how one tile is wired",
                    "add tile, or remove this key",
                    key,
                )
            raise Mistake("this key describes a matrix", "add width, in pixels", key)
    return _of_pixels(table.map, pixels) if table.map else None


def _of_pixels(text: str, pixels: int) -> PixelGrid:
    drawing, cure = read_map(text, pixels, "pixel"), "add tile, or give the number alone"
    turned = (cell for cell in drawing.cells if cell.quarter_turns)
    raise_any(Mistake(f"{cell.where}: only a tile can be turned", cure) for cell in turned)
    places = _holes(drawing.rows, drawing.columns)
    rows, columns, numbers, _ = np.array(drawing.cells).T
    places[rows, columns] = numbers - 1
    return PixelGrid(places)


def _of_tiles(text: str, pixels: int, tile: Numbers) -> PixelGrid:
    if pixels % tile.size:
        cause = f"{pixels} pixels are not a whole number of tiles of {tile.size}"
        raise Mistake(cause, "change the tile or the number of outputs", "tile")
    drawing = read_map(text, pixels // tile.size, "tile")
    turned = [np.rot90(tile, -quarters) for quarters in range(4)]
    raise_any(_misfits(drawing, turned))
    height, width = turned[drawing.cells[0].quarter_turns].shape
    places = _holes(drawing.rows * height, drawing.columns * width)
    for row, column, number, quarters in drawing.cells:
        own = places[row * height : (row + 1) * height, column * width : (column + 1) * width]
        own[:] = turned[quarters] + (number - 1) * tile.size
    return PixelGrid(places, (width, height))


def _misfits(drawing: Drawing, turned: list[Numbers]) -> Iterator[Mistake]:
    first = drawing.cells[0]
    for cell in drawing.cells:
        if turned[cell.quarter_turns].shape != turned[first.quarter_turns].shape:
            cause = (
                f"{cell.where}: the tile is not square, and is turned at a right angle"
                f" to the one at {first.where}"
            )
            yield Mistake(cause, "turn all tiles on their side or none, or map single pixels")


def _holes(rows: int, columns: int) -> Numbers:
    if rows * columns > MOST_UNIVERSES * SLOTS // 3:
        cause = f"a picture of {columns} x {rows} pixels is more than a rig's universes carry"
        raise Mistake(cause, "draw only the part that this board's universes carry", "map")
    return np.full((rows, columns), HOLE, np.intc)


def _as_wired(width: int, height: int, table: PatchTable) -> Numbers:
    by_rows = table.direction == "rows"
    lines = np.arange(width * height).reshape((height, width) if by_rows else (width, height))
    if table.serpentine:
        lines[1::2] = lines[1::2, ::-1]
    rows = lines if by_rows else lines.T
    rows = rows if table.corner.startswith("top") else rows[::-1]
    return rows if table.corner.endswith("left") else rows[:, ::-1]
