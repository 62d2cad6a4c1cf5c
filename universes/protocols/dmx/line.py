"""Where a universe's DMX512 comes from."""

from typing import NamedTuple


class SerialLine(NamedTuple):
    device: str
    interface: str  # "usbpro" or "uart"

    def __str__(self) -> str:
        return self.device
