"""How fast a bus dithers, and what that gains."""

import math
from typing import NamedTuple

FASTEST_HZ = 500
STEADY_HZ = 60  # what repeats less often than this may be seen to flicker


class DitherPace(NamedTuple):
    rate: float
    bits: int


NO_DITHER = DitherPace(FASTEST_HZ, 0)


def dither_pace(bus_rate: float, pwm_hz: float | None) -> DitherPace:
    """With n extra bits, the slowest pattern takes 2**n frames."""
    rate = min(FASTEST_HZ, bus_rate, pwm_hz or 0)
    return DitherPace(rate, int(math.log2(max(rate / STEADY_HZ, 1))))
