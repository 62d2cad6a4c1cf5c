"""From a channel's level, which has 16 bits, to light from 0 to 1."""

from array import array
from collections.abc import Sequence

CIE_KNEE, CIE_SLOPE = 0.08, 24389 / 2700  # CIE 1976 lightness, on a scale of 0 to 1
CIE = 0.0  # in place of a gamma
GAMMAS = {"linear": 1.0, "raw": 1.0, "square": 2.0, "cie": CIE}
FULL, BYTE_STEP = 0xFFFF, 257
UNKNOWN = -1.0


class Curves:
    def __init__(self, curves: Sequence[str | float]) -> None:
        self._gammas = array("d", [GAMMAS[c] if isinstance(c, str) else c for c in curves])
        self._for_bytes = array("d", [UNKNOWN]) * (256 * len(curves))  # a power is slow

    def light(self, curve: int, level: int) -> float:
        if level % BYTE_STEP:
            return self._work_out(curve, level)
        place = 256 * curve + level // BYTE_STEP
        if self._for_bytes[place] == UNKNOWN:
            self._for_bytes[place] = self._work_out(curve, level)
        return self._for_bytes[place]

    def _work_out(self, curve: int, level: float) -> float:
        gamma, share = self._gammas[curve], level / FULL
        if gamma == 1 or share == 1:
            return share
        if gamma == CIE and share <= CIE_KNEE:
            return share / CIE_SLOPE
        if gamma == CIE:
            share, gamma = (share + 0.16) / 1.16, 3
        light: float = share**gamma
        return light
