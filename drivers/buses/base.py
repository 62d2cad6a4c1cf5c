"""What describes a bus, and what every open bus offers."""

import re
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from drivers.framing.frames import Link
from drivers.wiring import Framing, Wiring

SELECT_GAP = 11e-6  # the kernel's pause at a chip-select change, and our hold time before it
GPIO_HZ = 50_000  # a guess at Python's pace on a Raspberry Pi, used only for estimates


class GpioPins(NamedTuple):
    clock: int
    data: int
    select: int | None = None
    latch: int | None = None
    read: int | None = None


class Strap(NamedTuple):
    """A chip as a board's maker knows it."""

    family: str
    type_name: str
    address: int | None


@dataclass(frozen=True)
class BusSpec:
    """Two equal specs can use the same open bus."""

    type: str
    device: str | None
    speed_hz: int
    wiring: Wiring
    pins: GpioPins | None = None
    simulated: tuple[Strap, ...] = ()
    select_inverted: bool = False  # by a part between the board and the chips

    @property
    def select_pin_high(self) -> bool:
        """The level on the board's own pin that selects the chips."""
        return self.wiring.select_high != self.select_inverted

    @property
    def is_native(self) -> bool:
        """Whether the kernel does its transfers, so that compiled code needs no interpreter."""
        return self.type in ("spi", "i2c")

    def wire_seconds(self, frames: Sequence[bytes]) -> float:
        size, framing = sum(map(len, frames)), self.wiring.framing
        if framing is Framing.I2C:
            return (9 * size + 2 * len(frames)) / self.speed_hz
        if self.type == "gpio":
            return size * (4 if framing is Framing.LATCH_PAIRS else 8) / GPIO_HZ
        gap = SELECT_GAP if framing is Framing.SELECT else self.wiring.gap_seconds
        return 8 * size / self.speed_hz + gap * len(frames)


def spi_controller(device: str) -> Path | None:
    """What the spidevB.* nodes on the same clock and data lines have in common."""
    path = Path(device)
    return path.with_suffix("") if re.fullmatch(r"spidev\d+\.\d+", path.name) else None


class Bus(ABC):
    """Opening raises DeviceError; a failed transfer raises OSError."""

    @property
    def unanswered(self) -> frozenset[int]:
        """I2C addresses that did not acknowledge their latest write."""
        return frozenset()

    def link(self) -> Link:
        return Link(lambda frames: self.write(frames))

    @abstractmethod
    def write(self, frames: Sequence[bytes]) -> None: ...

    def exchange(self, data: bytes, speed_hz: int) -> bytes:
        raise NotImplementedError

    def pause(self, seconds: float) -> None:
        time.sleep(seconds)

    @abstractmethod
    def close(self) -> None: ...
