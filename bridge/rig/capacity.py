"""How many frames a second a bus can carry, from the bytes that its encoder really makes."""

from typing import NamedTuple

import numpy as np

from drivers.output import OutputSpec


class Capacity(NamedTuple):
    frame_bytes: int
    frame_seconds: float

    @property
    def rate(self) -> float:
        return 1 / self.frame_seconds


def capacity(spec: OutputSpec) -> Capacity:
    """The worst case: every register written, and no two chips alike."""
    bank = spec.bank
    codes = bank.steps.pack(np.arange(bank.outputs, dtype=np.uint16) % 251)
    frames = spec.encoder().encode(codes, bank.rest_levels, whole=True)
    return Capacity(sum(map(len, frames)), spec.bus.wire_seconds(frames))
