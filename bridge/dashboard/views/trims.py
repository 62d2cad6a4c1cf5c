"""The trims that the inspector offers for one pixel."""

import numpy as np

from bridge.dashboard.views.types import TrimChoice
from bridge.patch.block import Block
from bridge.patch.controls import Numbers
from bridge.patch.shape import COLOURS
from bridge.patch.targets import targets_for
from bridge.rig.rig import Rig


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
