"""SPI through the kernel's spidev."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING

import hotpath
from drivers.buses import spidev
from drivers.buses.advice import explained
from drivers.buses.base import Bus, BusSpec, spi_controller
from drivers.buses.lock import DeviceLock
from drivers.buses.spi_library import LibraryLink
from drivers.framing.frames import Link, frames_of

if TYPE_CHECKING:
    from drivers.buses.kernel import SpiLink

log = logging.getLogger(__name__)


class SpiBus(Bus):
    def __init__(self, spec: BusSpec) -> None:
        assert spec.device is not None
        with explained("spi", spec.device), ExitStack() as opened:
            opened.callback((device := DeviceLock(spec.device)).close)
            if spec.wiring.hears_everything:
                for sibling in _siblings(spec.device):
                    opened.callback(DeviceLock(sibling).close)
            self._link = _new_link(spec, device, opened)
            self._set_mode(spec.device, spec.select_pin_high)
            self._opened = opened.pop_all()

    def _set_mode(self, device: str, select_high: bool) -> None:
        """Where chip select is a GPIO, as on a Raspberry Pi, the kernel ignores its polarity."""
        try:
            self._link.set_mode(select_high)
        except OSError:
            self._link.set_mode(False)
            log.info("%s takes its chip-select polarity from the device tree", device)

    def link(self) -> Link:
        return self._link

    def write(self, frames: Sequence[bytes]) -> None:
        self._link.write(frames_of(frames))

    def exchange(self, data: bytes, speed_hz: int) -> bytes:
        return self._link.exchange(data, speed_hz)

    def close(self) -> None:
        self._opened.close()


def _new_link(spec: BusSpec, device: DeviceLock, opened: ExitStack) -> "SpiLink | LibraryLink":
    if hotpath.why_interpreted():
        return LibraryLink(str(spec.device), spec.speed_hz, spec.wiring, opened)
    from drivers.buses.kernel import SpiLink

    return SpiLink(device.fd, spec.speed_hz, spidev.buffer_size(), spec.wiring)


def _siblings(device: str) -> list[str]:
    """The controller's other nodes: chips with no select line would hear their traffic too."""
    stem = spi_controller(device)
    nodes = stem.parent.glob(f"{stem.name}.[0-9]") if stem else ()
    return [str(node) for node in nodes if node.is_char_device() and not node.samefile(device)]
