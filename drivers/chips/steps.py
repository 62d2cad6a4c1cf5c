"""A chip's real duty steps, and the one rounding from light to a step."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Codes = NDArray[np.unsignedinteger[Any]]
Floats = NDArray[np.float64]


class Steps:
    """`duties[code]` is the share of time for which an output is on. It rises with the code."""

    def __init__(self, duties: Floats, *, passes_bytes: bool = False) -> None:
        self.duties = duties
        self.top = len(duties) - 1
        self.dtype = np.dtype(np.uint8 if self.top < 256 else np.uint16)
        self._passes_bytes = passes_bytes
        self._even = bool(np.allclose(np.diff(duties), duties[1]))
        self._midpoints = (duties[1:] + duties[:-1]) / 2 / duties[-1]

    def pack(self, codes: Codes) -> bytes:
        """Codes travel as bytes, because on a show's path each NumPy call costs a cache refill."""
        return codes.astype(self.dtype, copy=False).tobytes()

    def unpack(self, packed: bytes) -> Codes:
        return np.frombuffer(packed, self.dtype)

    def nearest(self, light: Floats) -> Codes:
        """The closest steps to `light`, where 1 is the most that the chip can do."""
        if self._even:
            return np.rint(light * self.top).astype(np.uint16)
        return np.searchsorted(self._midpoints, light).astype(np.uint16)

    def nearest_for_bytes(self, light: Floats) -> Codes:
        """As `nearest`, but n/255 stays code n where the register counts in 256ths."""
        if not self._passes_bytes:
            return self.nearest(light)
        codes = np.rint(light * 255).astype(np.uint16)
        codes[codes == 255] = self.top
        return codes

    def at_most(self, duties: Floats) -> Codes:
        return (np.searchsorted(self.duties, duties, side="right") - 1).astype(np.uint16)

    def raw(self, levels: Floats, bits: int) -> Codes:
        """Levels taken as register codes. An 8-bit register takes a 16-bit level's coarse byte."""
        codes = np.rint(levels).astype(np.uint16)
        if bits == 16 and self.top < 0xFFFF:
            codes >>= 8
        return np.minimum(codes, np.uint16(self.top))
