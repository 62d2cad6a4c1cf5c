"""From a channel's level to a chip's duty step: exact all the way, and rounded once."""

from typing import NamedTuple

import numpy as np

from drivers.chips.steps import Codes, Floats, Steps

CIE_KNEE, CIE_SLOPE = 0.08, 24389 / 2700  # CIE 1976 lightness, on a scale of 0 to 1


class Response(NamedTuple):
    curve: str | float
    bits: int

    def light(self, levels: Floats) -> Floats:
        """Levels and light both run from 0 to 1."""
        if self.curve in ("linear", "raw"):
            return levels
        if self.curve == "cie":
            return np.where(levels > CIE_KNEE, ((levels + 0.16) / 1.16) ** 3, levels / CIE_SLOPE)
        return levels ** (2 if self.curve == "square" else float(self.curve))

    def shaped(self, levels: Floats, least: Floats | float, most: Floats | float) -> Floats:
        """Light from `least` to `most`. A level of 0 stays off."""
        return (least + (most - least) * self.light(levels)) * (levels > 0)

    def codes(self, light: Floats, steps: Steps) -> Codes:
        if self.curve == "raw":
            return steps.raw(light * ((1 << self.bits) - 1), self.bits)
        if self.curve == "linear" and self.bits == 8:
            return steps.nearest_for_bytes(light)
        return steps.nearest(light)
