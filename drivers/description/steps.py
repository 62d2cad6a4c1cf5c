"""A chip's real duty steps, and the one rounding from light to a step."""

from array import array
from typing import Any

import numpy as np
from numpy.typing import NDArray

Codes = NDArray[np.unsignedinteger[Any]]
Floats = NDArray[np.float64]

SLACK = 1 + 1e-10  # for a duty that is exactly a step but for a float's last bits


def rounded(value: float) -> int:
    """As `round`, for values from 0 up, and without the interpreter."""
    whole = int(value)
    rest = value - whole
    return whole + (rest > 0.5 or (rest == 0.5 and whole % 2 == 1))


class Steps:
    """`duties[code]` is the share of time for which an output is on. It rises with the code."""

    def __init__(self, duties: Floats, *, passes_bytes: bool = False) -> None:
        self.duties = duties
        self.top = len(duties) - 1
        self.fullest = float(duties[self.top])
        self._bits = (self.top - 1).bit_length()  # the top step may be a full-on bit's
        self._passes_bytes = passes_bytes
        self._is_even = bool(np.allclose(np.diff(duties), duties[1]))
        self._duties = array("d", duties.tobytes())
        midpoints = (duties[1:] + duties[: self.top]) / 2 / self.fullest
        self._midpoints = array("d", midpoints.tobytes())

    def duty(self, code: int) -> float:
        return code * self._duties[1] if self._is_even else self._duties[code]

    def nearest(self, light: float) -> int:
        """The closest step to `light`, where 1 is the most that the chip can do."""
        if self._is_even:
            return rounded(light * self.top)
        low, high = 0, self.top
        while low < high:
            middle = (low + high) >> 1
            if self._midpoints[middle] < light:
                low = middle + 1
            else:
                high = middle
        return low

    def nearest_for_byte(self, light: float) -> int:
        """As `nearest`, but n/255 stays code n where the register counts in 256ths."""
        if not self._passes_bytes:
            return self.nearest(light)
        code = rounded(light * 255)
        return self.top if code == 255 else code

    def duty_for_byte(self, light: float) -> float:
        """What `nearest_for_byte` rounds."""
        return light * self.duty(255) if self._passes_bytes and light < 1 else light * self.fullest

    def place(self, duty: float) -> float:
        """As a code, with the fraction of the way to the next."""
        if self._is_even:
            return duty / self._duties[1]
        code = min(self.at_most(duty), self.top - 1)
        return code + (duty - self._duties[code]) / (self._duties[code + 1] - self._duties[code])

    def duty_at(self, place: float) -> float:
        code = int(min(place, self.top - 1))
        return self.duty(code) + (place - code) * (self.duty(code + 1) - self.duty(code))

    def at_most(self, duty: float) -> int:
        """The highest step that gives no more than `duty`."""
        if self._is_even:
            return int(min(duty * SLACK / self._duties[1], self.top))
        low, high = 0, self.top
        while low < high:
            middle = (low + high + 1) >> 1
            if self._duties[middle] <= duty * SLACK:
                low = middle
            else:
                high = middle - 1
        return low

    def raw(self, level: float, bits: int) -> int:
        """A level taken as a code. A register with fewer bits takes the level's highest."""
        return min(rounded(level) >> max(bits - self._bits, 0), self.top)

    def duty_for_raw(self, level: float, bits: int) -> float:
        """What `raw` rounds."""
        return self.duty_at(min(level / (1 << max(bits - self._bits, 0)), self.top))

    def codes_for(self, lights: Floats) -> Codes:
        shares, codes = array("d", lights.astype(float).tobytes()), array("H", [0]) * len(lights)
        for at in range(len(shares)):
            codes[at] = self.nearest(shares[at])
        return np.array(codes, np.uint16)

    def codes_for_bytes(self) -> list[int]:
        return [self.nearest_for_byte(level / 255) for level in range(256)]
