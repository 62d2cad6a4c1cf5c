"""I2C through the kernel's i2c-dev."""

import errno
from collections.abc import Sequence
from contextlib import ExitStack

from smbus2 import SMBus, i2c_msg

from drivers.buses.access import DeviceLock, explained
from drivers.buses.base import Bus, BusSpec

NO_ACKNOWLEDGE = (errno.EREMOTEIO, errno.ENXIO)  # controllers differ in which they give


class I2cBus(Bus):
    def __init__(self, spec: BusSpec) -> None:
        assert spec.device is not None
        with explained("i2c", spec.device), ExitStack() as opened:
            opened.callback(DeviceLock(spec.device).close)
            self._bus = SMBus()
            opened.callback(self._bus.close)
            self._bus.open(spec.device)
            self._opened = opened.pop_all()

    def write(self, frames: Sequence[bytes]) -> None:
        tried, refused = set(), set()
        # One call for each frame, because a NAK fails every message of a call.
        for frame in frames:
            address = frame[0] >> 1
            tried.add(address)
            try:
                self._bus.i2c_rdwr(i2c_msg.write(address, frame[1:]))
            except OSError as error:
                if error.errno not in NO_ACKNOWLEDGE:
                    raise
                refused.add(address)
        self.unanswered = self.unanswered - tried | refused

    def close(self) -> None:
        self._opened.close()
