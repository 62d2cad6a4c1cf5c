"""A matrix as the block form draws it."""

import numpy as np

from bridge.patch.block import Block
from bridge.patch.picture import HOLE
from bridge.schema import Json

MOST_DRAWN = 20_000


def wall(block: Block) -> Json | None:
    """Each wire has its pixels' places in the picture, in the order in which it reaches them."""
    shape, controls = block.finest_shape, block.mode.controls
    if not shape.width or shape.pixels > MOST_DRAWN:
        return None
    outputs = shape.outputs[:, 0].min(axis=1)
    wires: dict[str, list[int]] = {}
    for pixel in np.argsort(outputs).tolist():
        if outputs[pixel] != HOLE:
            wires.setdefault(controls[outputs[pixel]].chip.group, []).append(pixel)
    return {
        "columns": shape.width,
        "rows": shape.pixels // shape.width,
        "tile": shape.tile,
        "wires": [{"name": name, "pixels": pixels} for name, pixels in wires.items()],
    }
