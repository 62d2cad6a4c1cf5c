"""Glides between a slow source's frames. Each slot keeps the pace of the source that moved it."""

import math
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from universes.merging.glide import NO_SLOTS, Glide, as_exact, as_frame
from universes.merging.merge import NOBODY, Merged
from universes.merging.source import Mask


class Smoother:
    def __init__(self, frame: bytes, merged: Merged) -> None:
        self.ends = -math.inf
        self._glide = Glide(frame)
        self._before = merged
        self._jumping = NO_SLOTS

    def jump(self, slots: Mask) -> None:
        """These go to their next levels at once."""
        self._jumping = self._jumping | slots

    def follow(
        self, frame: bytes, merged: Merged, now: float, coarse_slots: Collection[int]
    ) -> bytes:
        """The levels at `now` on the way to `frame`, whose winners are those of `merged`."""
        glide, target = self._glide, as_exact(frame)
        if self._jumping is not NO_SLOTS:
            glide.aim(self._jumping, target, target, now, 0)
            self._jumping = NO_SLOTS
        changed = target != glide.target
        if changed.any():
            coarse = np.fromiter(coarse_slots, np.intp)
            changed[coarse] = changed[coarse + 1] = changed[coarse] | changed[coarse + 1]
            glide.aim(changed, glide.exact(now), target, now, self._seconds(merged))
            self.ends = glide.end()
        self._before = merged
        return as_frame(glide.exact(now), coarse_slots)

    def _seconds(self, merged: Merged) -> NDArray[np.float64]:
        """Where the winner has changed, the pace is that of the one that moved last."""
        (old_moved, old_seconds), (moved, seconds) = _paces(self._before), _paces(merged)
        seconds = np.where(old_moved > moved, old_seconds, seconds)
        return np.where(merged.winners == NOBODY, 0.0, seconds)  # the loss rule has its own timing


def _paces(merged: Merged) -> NDArray[np.float64]:
    """Two rows: when each slot's winner last changed a level, and how long its glides take."""
    paces = [(source.last_change, source.smoothing_seconds) for source in merged.sources]
    paces.append((-math.inf, 0.0))  # NOBODY picks the last
    return np.array(paces).T[:, merged.winners]
