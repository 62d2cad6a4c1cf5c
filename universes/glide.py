"""A straight run from one frame to another, for fades and for smoothing."""

from collections.abc import Collection

import numpy as np


class Glide:
    def __init__(
        self, start: bytes, target: bytes, now: float, seconds: float, coarse_slots: Collection[int]
    ) -> None:
        self.target = target
        self.ends = now + seconds if start != target else now
        self._start = start
        self._seconds = seconds
        self._coarse_slots = coarse_slots

    @classmethod
    def still(cls, frame: bytes) -> "Glide":
        return cls(frame, frame, float("-inf"), 0, ())

    def at(self, now: float) -> bytes:
        if now >= self.ends:
            return self.target
        coarse = np.fromiter(self._coarse_slots, np.intp)
        start, target = (
            np.frombuffer(f, np.uint8).astype(float) for f in (self._start, self.target)
        )
        exact = target + (start - target) * min((self.ends - now) / self._seconds, 1)
        levels = np.rint(exact)
        # A coarse and a fine byte travel as one number, or the value would saw up and down.
        wide = np.rint(exact[coarse] * 256 + exact[coarse + 1])
        levels[coarse], levels[coarse + 1] = np.divmod(wide, 256)
        return bytes(levels.astype(np.uint8))
