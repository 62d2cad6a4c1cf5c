"""A matrix as the block form draws it, and the trims that one of its pixels offers."""

import numpy as np

from bridge.dashboard.views.types import TrimChoice
from bridge.patch.block import Block
from bridge.patch.controls import Numbers
from bridge.patch.picture import HOLE
from bridge.patch.shape import COLOURS
from bridge.patch.targets import targets_for
from bridge.rig.rig import Rig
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


def trims_around(rig: Rig, block: Block, pixel: int) -> list[TrimChoice]:
    shape = block.mode.shape
    own = shape.outputs_of(range(pixel, pixel + 1))
    choices = {"This LED" if shape.outputs.shape[1] == 1 else "These LEDs": own}
    if shape.tile:
        choices["Its tile"] = shape.tile_around(pixel)
    return [_trim(rig, label, np.sort(outputs)) for label, outputs in choices.items() if len(own)]


def _trim(rig: Rig, label: str, outputs: Numbers) -> TrimChoice:
    """`percent` is that of the saved trims with just these outputs."""
    reader, factors = rig.trim_reader, np.ones(len(outputs))
    for trim in rig.trims:
        if trim.has_same_outputs(outputs):
            factors *= trim.factors
    letters = reader.colours(outputs)
    firsts = [reader.letters[outputs].tolist().index(letter) for letter in letters] or [0]
    return {
        "label": label,
        "to": ", ".join(targets_for(outputs, rig.controls)),
        "colours": [COLOURS[letter] for letter in letters] or ["Light"],
        "percent": [round(100 * factor, 1) for factor in factors[firsts].tolist()],
    }
