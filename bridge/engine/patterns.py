"""Test patterns, as overlays. They need no console and no patch."""

from bisect import bisect_right
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from bridge.patch.controls import Control
from bridge.rig.rig import Rig
from drivers.bank import Overlay
from drivers.description.steps import Floats

STILL_COLOURS = {"red": "R", "green": "G", "blue": "B", "white": None}
PATTERNS = (*STILL_COLOURS, "colours", "ramp", "chase", "walk")
COLOUR_SECONDS, RAMP_SECONDS, CHASE_SECONDS, WALK_SECONDS = 1.0, 4.0, 0.25, 0.5
CHASE_SPACING = 24
PATTERN_STEP = 1 / 25

Mask = NDArray[np.bool_]


def overlay(rig: Rig, bus: str, light: Floats, chosen: Mask | None = None) -> Overlay:
    bank = rig.buses[bus].bank
    codes = rig.patches[bus].pattern_codes(light)
    return bank.overlay(np.ones(len(light), bool) if chosen is None else chosen, codes)


class Patterns:
    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._chips = [chip for chips in rig.groups.values() for chip in chips]
        self._firsts = [0, *accumulate(len(chip.pins) for chip in self._chips)]
        colours = rig.controls.with_usual_colours(rig.colours)
        self._colours = {name: colours[rig.control_index.outputs_on(name)] for name in rig.buses}

    def walked(self, seconds: float) -> Control | None:
        """The one output that the walk has lit this long after it began."""
        if not self._chips:
            return None
        step = int(seconds / WALK_SECONDS) % self._firsts[-1]
        at = bisect_right(self._firsts, step) - 1
        return Control(self._chips[at], step - self._firsts[at])

    def light(self, pattern: str, bus: str, seconds: float) -> Floats:
        """Each output's light, from 0 to 1, this long after the pattern began."""
        colours = self._colours[bus]
        if pattern == "colours":
            pattern = list(STILL_COLOURS)[int(seconds / COLOUR_SECONDS) % len(STILL_COLOURS)]
        if pattern == "walk" and (walked := self.walked(seconds)):
            own_bus, at = self._rig.control_index.locate(walked)
            return np.where(np.arange(len(colours)) == at, float(bus == own_bus), 0.0)
        if pattern == "ramp":
            return np.full(len(colours), (1 - abs(2 * (seconds / RAMP_SECONDS % 1) - 1)) ** 2)
        if pattern == "chase":
            step = int(seconds / CHASE_SECONDS) % CHASE_SPACING
            return np.where(np.arange(len(colours)) % CHASE_SPACING == step, 1.0, 0.0)
        letter = STILL_COLOURS[pattern]
        return (colours == letter).astype(float) if letter else np.ones(len(colours))
