"""The shutter. Its phase comes from the clock alone, so fixtures at one level flash together."""

import math

FIRST_FLASHING = 10
SLOWEST_HZ, FASTEST_HZ = 1, 25
_NEVER = math.inf
_FIRST, _SLOWEST, _HZ_A_LEVEL = (
    FIRST_FLASHING,
    SLOWEST_HZ,
    (FASTEST_HZ - SLOWEST_HZ) / (255 - FIRST_FLASHING),
)


def rate(level: int) -> float:
    """Flashes a second, or 0 while it stays open."""
    return 0 if level < _FIRST else _SLOWEST + (level - _FIRST) * _HZ_A_LEVEL


def is_open(level: int, now: float) -> bool:
    return _half_periods(level, now) % 2 == 0


def next_change(level: int, now: float) -> float:
    return (_half_periods(level, now) + 1) / (2 * rate(level)) if rate(level) else _NEVER


def _half_periods(level: int, now: float) -> int:
    return int(now * 2 * rate(level))
