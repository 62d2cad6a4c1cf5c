"""A curve in both directions, for working out the levels that give some light."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from bridge.patch.curves import Curves
from drivers.description.steps import Floats

LEVELS = np.linspace(0, 1, 256)


class CurveTable:
    """Levels and light are from 0 to 1. It is exact at the 8-bit levels, and straight between."""

    def __init__(self, curve: str | float) -> None:
        curves = Curves([curve])
        self._lights = np.array([curves.light(0, 257 * level) for level in range(256)])

    def light(self, levels: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(levels, float), LEVELS, self._lights))

    def level(self, lights: ArrayLike) -> Floats:
        """More than full light gives the full level."""
        return np.asarray(np.interp(np.asarray(lights, float), self._lights, LEVELS))


curve_table = lru_cache(maxsize=64)(CurveTable)
