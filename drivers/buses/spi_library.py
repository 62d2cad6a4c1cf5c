"""SPI through the `spidev` library, for a chiplight that runs interpreted."""

import time
from contextlib import ExitStack

import hotpath
from drivers.errors import DeviceError
from drivers.framing.frames import Link
from drivers.wiring import Framing, Wiring

SELECT_HOLD_US = 1
LONGEST_EXCHANGE = 4096  # the library's own limits
LONGEST_WRITE = 65_535


class LibraryLink(Link):
    """It makes the same transfers as `kernel.SpiLink`, with a call for each."""

    def __init__(self, device: str, speed_hz: int, wiring: Wiring, opened: ExitStack) -> None:
        super().__init__(self._write_frames)
        try:
            from spidev import SpiDev

            self._spi = SpiDev()
            open_path = self._spi.open_path
        except (ImportError, AttributeError):  # the second is from a spidev before 3.7
            raise DeviceError(
                f"{device} needs the extra `spi`, because chiplight runs interpreted:"
                f" {hotpath.why_interpreted()}. Run `pip install '.[spi]'` in its folder, or"
                " `sudo apt install gcc python3-dev` and install it again."
            ) from None
        opened.callback(self._spi.close)
        open_path(device)
        self._spi.bits_per_word, self._spi.max_speed_hz = 8, speed_hz
        self._speed_hz, self._wiring, self._quiet_until = speed_hz, wiring, 0.0

    def set_mode(self, select_high: bool) -> None:
        self._spi.cshigh, self._spi.mode, self._spi.lsbfirst = select_high, 0, False

    def _write_frames(self, frames: list[bytes]) -> None:
        if self._wiring.framing is Framing.SELECT:
            for frame in frames:
                self._spi.xfer2(list(frame), self._speed_hz, SELECT_HOLD_US)
        elif self._wiring.framing is Framing.PAUSE:
            for frame in frames:
                time.sleep(max(self._quiet_until - time.monotonic(), 0))
                self._spi.writebytes2(frame)
                self._quiet_until = time.monotonic() + self._wiring.gap_seconds
        else:
            self._spi.writebytes2(b"".join(frames))

    def exchange(self, data: bytes, speed_hz: int) -> bytes:
        hz, reply = min(speed_hz, self._speed_hz), bytearray()
        for start in range(0, len(data), LONGEST_EXCHANGE):
            reply += bytes(self._spi.xfer2(list(data[start : start + LONGEST_EXCHANGE]), hz))
        return bytes(reply)
