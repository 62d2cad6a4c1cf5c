"""The shutters of one bus. Each is open for half of its period, and closed for the other half.

No half is ever shorter than the level asks for, so a level that moves cannot speed the flashes up.
While the level rests, the halves grow longer until they fall on the clock's own. Fixtures at one
level then flash together, whatever their bus.
"""

import math
from array import array
from collections.abc import Sequence

FIRST_FLASHING = 10
SLOWEST_HZ, FASTEST_HZ = 1, 25
MOST_STRETCH = 0.5  # of a half period, so falling into step takes two periods at most
SLACK = 1e-4  # of a half period, for the last bits of a time
_NEVER = math.inf
_FIRST, _SLOWEST, _HZ_A_LEVEL = (
    FIRST_FLASHING,
    SLOWEST_HZ,
    (FASTEST_HZ - SLOWEST_HZ) / (255 - FIRST_FLASHING),
)


def rate(level: int) -> float:
    """Flashes a second, or 0 while it stays open."""
    return 0 if level < _FIRST else _SLOWEST + (level - _FIRST) * _HZ_A_LEVEL


class Shutters:
    def __init__(self, slots: Sequence[int]) -> None:
        """Given the slot of each shutter's level. They all start open."""
        self.is_closed = bytearray(len(slots))
        self._slots, self._levels = array("i", slots), bytearray(len(slots))
        self._began = array("d", [-_NEVER]) * len(slots)  # the present half
        self._ends = array("d", [_NEVER]) * len(slots)

    def advance(self, slots: bytes | bytearray, now: float) -> float:
        """Open and close those that are due. Return the time at which the next one is."""
        soonest = _NEVER
        for at in range(len(self._slots)):
            if slots[self._slots[at]] != self._levels[at]:
                self._take_level(at, slots[self._slots[at]], now)
            if now >= self._ends[at]:
                self._turn(at, now)
            soonest = min(soonest, self._ends[at])
        return soonest

    def open_all(self) -> None:
        """They stay open until their levels change."""
        for at in range(len(self._slots)):
            self.is_closed[at], self._ends[at] = False, _NEVER

    def continue_from(self, at: int, other: "Shutters", other_at: int) -> None:
        """Go on with the flashes of a shutter of the rig before."""
        self.is_closed[at], self._levels[at] = other.is_closed[other_at], other._levels[other_at]
        self._began[at], self._ends[at] = other._began[other_at], other._ends[other_at]

    def _take_level(self, at: int, level: int, now: float) -> None:
        was_flashing, self._levels[at] = self._levels[at] >= _FIRST, level
        if level < _FIRST:
            if self.is_closed[at]:  # it opens at once, but the next flash comes no sooner for that
                self.is_closed[at], self._began[at] = False, self._ends[at]
            self._ends[at] = _NEVER
        else:
            end = max(self._began[at] + self._half(at), now)
            self._ends[at] = end if was_flashing else self._in_step_from(at, end)

    def _turn(self, at: int, now: float) -> None:
        half = self._half(at)
        # A bus that was busy for a moment stays in step. One that missed a whole half starts anew.
        self._began[at] = self._ends[at] if now < self._ends[at] + half else now
        self.is_closed[at] = not self.is_closed[at]
        end = self._began[at] + half
        self._ends[at] = min(self._in_step_from(at, end), end + MOST_STRETCH * half)

    def _in_step_from(self, at: int, earliest: float) -> float:
        """By the clock, shutters open at the even multiples of a half, and close at the odd."""
        half, odd = self._half(at), 0 if self.is_closed[at] else 1
        periods = int((earliest / half - odd - SLACK) / 2 + 1)
        return (2 * periods + odd) * half

    def _half(self, at: int) -> float:
        return 0.5 / rate(self._levels[at])
