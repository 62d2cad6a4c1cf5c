"""SPI through the kernel's spidev."""

import ctypes
import logging
import os
import struct
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import spidev

from drivers.buses.access import DeviceLock, explained
from drivers.buses.base import Bus, BusSpec, spi_controller
from drivers.wiring import Framing

log = logging.getLogger(__name__)

BUFSIZ_PARAMETER = Path("/sys/module/spidev/parameters/bufsiz")
DEFAULT_BUFSIZ = 4096
DMA_ALIGNMENT = 128  # on arm64 the kernel rounds each transfer up to this before it counts
MOST_TRANSFERS = 511  # what fits the 14-bit size field of an ioctl number
# struct spi_ioc_transfer: tx_buf, rx_buf, len, speed_hz, delay_usecs, bits_per_word, cs_change
TRANSFER = struct.Struct("=QQIIHBB4x")
SPI_IOC_MESSAGE = 1 << 30 | ord("k") << 8  # the size of the transfers goes in from bit 16
SELECT_HOLD_US = 1

# py-spidev has no call for several transfers, and fcntl.ioctl keeps the GIL for long arguments.
_ioctl = ctypes.CDLL(None, use_errno=True).ioctl
_ioctl.argtypes = [ctypes.c_int, ctypes.c_ulong, ctypes.c_char_p]


def _message_limit() -> int:
    try:
        return int(BUFSIZ_PARAMETER.read_text()) // DMA_ALIGNMENT * DMA_ALIGNMENT
    except (OSError, ValueError):
        return DEFAULT_BUFSIZ


class SpiBus(Bus):
    def __init__(self, spec: BusSpec) -> None:
        assert spec.device is not None
        self._speed_hz = spec.speed_hz
        self._pulsed = spec.wiring.framing is Framing.SELECT
        self._limit = _message_limit()
        with explained("spi", spec.device), ExitStack() as opened:
            opened.callback(DeviceLock(spec.device).close)
            if spec.wiring.framing is Framing.STREAM:
                for sibling in _siblings(spec.device):
                    opened.callback(DeviceLock(sibling).close)
            self._spi = spidev.SpiDev()
            opened.callback(self._spi.close)
            self._spi.open_path(spec.device)
            self._spi.mode = 0
            self._spi.bits_per_word = 8
            self._spi.max_speed_hz = spec.speed_hz
            if self._spi.lsbfirst:
                self._spi.lsbfirst = False
            self._set_select_polarity(spec.device, spec.wiring.select_high)
            self._opened = opened.pop_all()

    def _set_select_polarity(self, device: str, high: bool) -> None:
        if self._spi.cshigh == high:
            return
        try:
            self._spi.cshigh = high
        except OSError:
            # Where chip select is a GPIO, as on a Raspberry Pi, the kernel hides the bit again.
            log.info("%s takes its chip-select polarity from the device tree", device)

    def write(self, frames: Sequence[bytes]) -> None:
        if self._pulsed:
            self._write_pulsed(frames)
        else:
            self._spi.writebytes2(b"".join(frames))  # splits at the kernel's limit

    def _write_pulsed(self, frames: Sequence[bytes]) -> None:
        batch: list[bytes] = []
        used = 0
        for frame in frames:
            padded = len(frame) + -len(frame) % DMA_ALIGNMENT
            if used + padded > self._limit or len(batch) == MOST_TRANSFERS:
                self._send(batch)
                batch, used = [], 0
            batch.append(frame)
            used += padded
        if batch:
            self._send(batch)

    def _send(self, frames: list[bytes]) -> None:
        data = ctypes.create_string_buffer(b"".join(frames))
        at, transfers = ctypes.addressof(data), []
        for count, frame in enumerate(frames, start=1):
            # cs_change releases chip select between transfers, but would hold it after the last.
            release = count < len(frames)
            transfers.append(
                TRANSFER.pack(at, 0, len(frame), self._speed_hz, SELECT_HOLD_US, 8, release)
            )
            at += len(frame)
        message = b"".join(transfers)
        if _ioctl(self._spi.fileno(), SPI_IOC_MESSAGE | len(message) << 16, message) < 0:
            code = ctypes.get_errno()
            raise OSError(code, os.strerror(code))

    def exchange(self, data: bytes, speed_hz: int) -> bytes:
        return bytes(self._spi.xfer3(list(data), min(speed_hz, self._speed_hz)))

    def close(self) -> None:
        self._opened.close()


def _siblings(device: str) -> list[str]:
    """The controller's other nodes: chips with no select line would hear their traffic too."""
    stem = spi_controller(device)
    nodes = stem.parent.glob(f"{stem.name}.[0-9]") if stem else ()
    return [str(node) for node in nodes if node.is_char_device() and not node.samefile(device)]
