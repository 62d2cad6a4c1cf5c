"""Where a matrix's pixels are, as the audience sees them."""

import numpy as np

from bridge.mistakes import Mistake
from bridge.patch.controls import Numbers
from bridge.schema import PatchTable

HOLE = -1
WIRING_KEYS = ("corner", "direction", "serpentine")


def picture_of(pixels: int, table: PatchTable) -> Numbers | None:
    """Rows of the pixels' places along the wire. None for a block that is a plain row."""
    if table.width:
        if pixels % table.width:
            cause = f"{pixels} pixels do not fill rows of {table.width}"
            raise Mistake(cause, "change the width or the number of outputs", "width")
        return _as_wired(table.width, pixels // table.width, table)
    for key in WIRING_KEYS:
        if getattr(table, key) != PatchTable.model_fields[key].default:
            raise Mistake("this describes a matrix", "add its width in pixels", key)
    return None


def _as_wired(width: int, height: int, table: PatchTable) -> Numbers:
    by_rows = table.direction == "rows"
    lines = np.arange(width * height).reshape((height, width) if by_rows else (width, height))
    if table.serpentine:
        lines[1::2] = lines[1::2, ::-1]
    rows = lines if by_rows else lines.T
    rows = rows if table.corner.startswith("top") else rows[::-1]
    return rows if table.corner.endswith("left") else rows[:, ::-1]
