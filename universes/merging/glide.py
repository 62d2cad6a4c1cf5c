"""Runs from level to level, each slot in its own time, for fades and for smoothing."""

import math
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from universes.merging.source import Levels, Mask, as_levels
from universes.spec import DARK, SLOTS

Exact = NDArray[np.float64]  # levels from 0 to 255, with their fractions

ALL_SLOTS, NO_SLOTS = np.ones(SLOTS, bool), np.zeros(SLOTS, bool)
EVEN = 0.5


class Glide:
    def __init__(self, frame: bytes = DARK) -> None:
        self.target = as_exact(frame)
        self._start = self.target.copy()
        self.ends = np.full(SLOTS, -math.inf)
        self._seconds = np.ones(SLOTS)
        self._leans: Exact | None = None

    def aim(
        self,
        slots: Mask,
        start: Levels | Exact,
        target: Levels | Exact,
        now: float,
        seconds: float | NDArray[np.float64],
        leans: Exact | None = None,
    ) -> None:
        """A slot's lean is the share of its way that is left at half time. It is usually EVEN."""
        timed = slots & (seconds > 0)
        self.target[slots], self._start[slots] = target[slots], start[slots]
        self.ends[slots] = -math.inf
        np.copyto(self.ends, now + seconds, where=timed)
        np.copyto(self._seconds, seconds, where=timed)
        if leans is not None or self._leans is not None:
            before = EVEN if self._leans is None else self._leans
            self._leans = np.where(slots, EVEN if leans is None else leans, before)

    def finish(self, slots: Mask) -> None:
        self.ends[slots] = -math.inf

    def rounded(self, now: float) -> Levels:
        return np.rint(self.exact(now)).astype(np.uint8)

    def moving(self, now: float) -> Mask:
        moving: Mask = (self._start != self.target) & (now < self.ends)
        return moving

    def end(self, slots: Mask = ALL_SLOTS) -> float:
        """When the last of these stops moving."""
        moving = slots & (self._start != self.target)
        return float(self.ends.max(where=moving, initial=-math.inf))

    def exact(self, now: float) -> Exact:
        return self.towards(self.target, now)

    def towards(self, target: Exact, now: float) -> Exact:
        """Where it is, if it aims at levels that themselves move."""
        left = np.clip((self.ends - now) / self._seconds, 0, 1)
        if self._leans is not None:
            behind, ahead = left * self._leans, (1 - left) * (1 - self._leans)
            np.divide(behind, behind + ahead, out=left, where=behind + ahead > 0)
        exact: Exact = target + (self._start - target) * left
        return exact


def as_frame(exact: Exact, coarse_slots: Collection[int]) -> bytes:
    levels = np.rint(exact)
    offsets = np.minimum(np.rint((exact - levels) * 257), 127)
    # A coarse and a fine byte travel as one number, or the value would saw up and down.
    coarse = np.fromiter(coarse_slots, np.intp)
    wide = np.rint(exact[coarse] * 256 + exact[coarse + 1])
    levels[coarse], levels[coarse + 1] = np.divmod(wide, 256)
    offsets[coarse] = offsets[coarse + 1] = 0
    frame: bytes = levels.astype(np.uint8).tobytes()
    return frame + offsets.astype(np.int8).tobytes() if offsets.any() else frame


def as_exact(frame: bytes) -> Exact:
    offsets = np.frombuffer(frame[SLOTS:] or DARK, np.int8)
    exact: Exact = as_levels(frame[:SLOTS]) + offsets / 257
    return exact
