"""I2C through the kernel's i2c-dev."""

from collections.abc import Sequence
from contextlib import ExitStack

from drivers.buses.advice import explained
from drivers.buses.base import Bus, BusSpec
from drivers.buses.kernel import I2cLink
from drivers.buses.lock import DeviceLock
from drivers.framing.frames import Link, frames_of


class I2cBus(Bus):
    def __init__(self, spec: BusSpec) -> None:
        assert spec.device is not None
        with explained("i2c", spec.device), ExitStack() as opened:
            opened.callback((device := DeviceLock(spec.device)).close)
            self._link = I2cLink(device.fd)
            self._opened = opened.pop_all()

    def link(self) -> Link:
        return self._link

    def write(self, frames: Sequence[bytes]) -> None:
        self._link.write(frames_of(frames))

    @property
    def unanswered(self) -> frozenset[int]:
        return frozenset(at for at, silent in enumerate(bytes(self._link.is_silent)) if silent)

    def close(self) -> None:
        self._opened.close()
