"""Test patterns, as overlays. They need no console and no patch."""

from bisect import bisect_right
from functools import cached_property
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from bridge.patch.controls import Control, Numbers
from bridge.patch.picture import HOLE
from bridge.rig.rig import Rig
from drivers.bank import Overlay
from drivers.description.steps import Floats

STILL_COLOURS = {"red": "R", "green": "G", "blue": "B", "white": None}
PATTERNS = (*STILL_COLOURS, "colours", "ramp", "chase", "walk", "map")
COLOUR_SECONDS, RAMP_SECONDS, CHASE_SECONDS, WALK_SECONDS = 1.0, 4.0, 0.25, 0.5
CHASE_SPACING = 24
SWEEP_SECONDS = 2.0  # across, and the same again down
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
        if pattern == "map":
            return self._map_light(bus, seconds)
        if pattern == "ramp":
            return np.full(len(colours), (1 - abs(2 * (seconds / RAMP_SECONDS % 1) - 1)) ** 2)
        if pattern == "chase":
            step = int(seconds / CHASE_SECONDS) % CHASE_SPACING
            return np.where(np.arange(len(colours)) % CHASE_SPACING == step, 1.0, 0.0)
        letter = STILL_COLOURS[pattern]
        return (colours == letter).astype(float) if letter else np.ones(len(colours))

    @cached_property
    def _spots(self) -> Numbers:
        """Four rows: each output's column and row, and its block's width and height, or else 0."""
        spots = np.zeros((4, self._rig.controls.count), np.intc)
        for block in self._rig.blocks:
            shape = block.finest_shape
            pixels, repeats, leds = np.nonzero(shape.outputs != HOLE)
            outputs, width = shape.outputs[pixels, repeats, leds], shape.columns
            spots[:2, outputs] = pixels % width, pixels // width
            spots[2:, outputs] = [[width], [shape.pixels // width]]
        return spots

    def _map_light(self, bus: str, seconds: float) -> Floats:
        """A red corner at the top left, and a white line that sweeps to the right and then down."""
        outputs = self._rig.control_index.outputs_on(bus)
        column, row, width, height = self._spots[:, outputs]
        sweeps, share = divmod(seconds / SWEEP_SECONDS, 1)
        place, size = (row, height) if sweeps % 2 else (column, width)
        thickness = np.ceil(size * PATTERN_STEP / SWEEP_SECONDS)  # so that it skips no pixel
        behind = np.floor(share * size) - place
        on_line = (behind >= 0) & (behind < thickness) & (size > 1)
        corner = np.maximum(np.minimum(width, height) // 8, 1)
        in_corner = (width > 0) & (column < corner) & (row < corner)
        is_red = np.isin(self._rig.colours[outputs], ("R", ""))
        is_red |= not (is_red & in_corner).any()  # white LEDs show the corner as they can
        return np.where(in_corner, is_red, on_line).astype(float)
