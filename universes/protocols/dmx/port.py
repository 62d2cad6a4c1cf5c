"""Opens a serial port so that no other program reads it."""

import errno
import fcntl
import os
import sys
import termios
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial

from universes.protocols.dmx.line import SerialLine

READ_SECONDS = 0.2
BAUD = {"uart": 250_000, "usbpro": 115_200}  # a USB Pro ignores it
TIOCGEXCL = 0x80045440  # Linux; termios lacks it


@contextmanager
def open_alone(line: SerialLine) -> Iterator[serial.Serial]:
    """pyserial's `exclusive` is flock, which olad ignores. olad heeds and sets TIOCEXCL."""
    _refuse_if_held(line.device)
    device, baud = line.device, BAUD[line.interface]
    with serial.Serial(
        device, baud, stopbits=2, timeout=READ_SECONDS, write_timeout=1, exclusive=True
    ) as port:
        fcntl.ioctl(port.fileno(), termios.TIOCEXCL)
        try:
            yield port
        finally:
            with suppress(OSError):
                fcntl.ioctl(port.fileno(), termios.TIOCNXCL)


def _refuse_if_held(device: str) -> None:
    """The kernel lets root open a held port, and setting it up would disturb its holder."""
    if sys.platform != "linux" or os.geteuid():
        return
    probe = os.open(device, os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK)
    try:
        if any(fcntl.ioctl(probe, TIOCGEXCL, bytes(4))):
            raise OSError(errno.EBUSY, os.strerror(errno.EBUSY))
    finally:
        os.close(probe)
