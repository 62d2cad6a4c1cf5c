"""Reads one serial device on a thread of its own, since opening USB hardware can block."""

import errno
import logging
import re
import termios
import threading
from functools import partial

import serial

from universes.merging.hub import Hub
from universes.merging.source import Source
from universes.merging.universe import Universe
from universes.net.loop import Loop
from universes.protocols.dmx.codec import Decoder, Outcome, UartDecoder, UsbProDecoder
from universes.protocols.dmx.line import SerialLine
from universes.protocols.dmx.port import open_alone

log = logging.getLogger(__name__)

SOURCE_KEY = "dmx"  # a universe has only one line
TIMEOUT = 1.25
RETRY_SECONDS = 0.5
PLUG_IN = "plug it in, or see `ls /dev/serial/by-id`"
TURN_ON = (
    "turn that UART on in /boot/firmware/config.txt and reboot (on a Raspberry Pi 5, the one on"
    " GPIO 14 and 15 takes dtparam=uart0=on). `sudo chiplight prepare RIG` adds the line for you"
)


class DmxSource(Source):
    def __init__(self, device: str) -> None:
        super().__init__("dmx", SOURCE_KEY, TIMEOUT, device)


class DmxReader(threading.Thread):
    def __init__(self, line: SerialLine, hub: Hub, loop: Loop) -> None:
        super().__init__(name=f"dmx {line.device}", daemon=True)
        self.universes: list[Universe] = []
        self.problem: str | None = None
        self._line = line
        self._hub = hub
        self._loop = loop
        self._stopping = threading.Event()

    def stop(self) -> None:
        self.universes = []
        self._stopping.set()

    def run(self) -> None:
        while not self._stopping.is_set():
            try:
                with open_alone(self._line) as port:
                    self._read(port)
            except (OSError, ValueError, termios.error) as error:
                if self.problem is None:
                    log.warning("%s", self._explain(error))
                self.problem = self._explain(error)
                self._stopping.wait(RETRY_SECONDS)

    def _explain(self, error: Exception) -> str:
        is_built_in = re.search(r"/(ttyAMA|ttyS|serial)\d+$", self._line.device)
        causes: dict[int | None, str] = {
            errno.ENOENT: f"does not exist; {TURN_ON if is_built_in else PLUG_IN}",
            errno.EACCES: "needs permission; run `sudo usermod -aG dialout $USER` and log in again",
            errno.EAGAIN: "is in use by another chiplight or serial program; stop that program",
            errno.EBUSY: (
                "is held by another program, most likely olad, which takes every USB serial port."
                " Stop olad, or turn its usbserial plugin off. Or let olad receive the DMX, and"
                " take olad's universe with `ola = N`"
            ),
        }
        cause = causes.get(getattr(error, "errno", None), f"cannot be read ({error})")
        return f"DMX input {self._line.device} {cause}. Waiting for the device."

    def _read(self, port: serial.Serial) -> None:
        decoder: Decoder
        if self._line.interface == "uart":
            _mark_breaks(port.fileno())
            decoder = UartDecoder()
        else:
            port.write(UsbProDecoder.SEND_EVERY_FRAME)
            decoder = UsbProDecoder()
        if self.problem:
            log.info("DMX input %s is open", self._line.device)
        self.problem = None
        while not self._stopping.is_set():
            data = port.read(1)
            if outcomes := decoder.feed(data + port.read(port.in_waiting)):
                self._loop.call_soon(self._deliver, outcomes)

    def _deliver(self, outcomes: list[Outcome]) -> None:
        now = self._loop.now()
        new_source = partial(DmxSource, self._line.device)
        for outcome in outcomes:
            self._hub.traffic.count("dmx")
            if not isinstance(outcome, bytes):
                self._hub.traffic.drop("dmx", str(outcome))
                continue
            for universe in self.universes:
                with self._hub.traffic.counting_drops("dmx"):
                    self._hub.feed(universe, SOURCE_KEY, new_source, outcome, now)


def _mark_breaks(fd: int) -> None:
    """pyserial clears PARMRK whenever a setting changes, so nothing may be set after this."""
    attributes = termios.tcgetattr(fd)
    attributes[0] &= ~(termios.IGNBRK | termios.BRKINT | termios.IGNPAR | termios.ISTRIP)
    attributes[0] |= termios.PARMRK | termios.INPCK
    termios.tcsetattr(fd, termios.TCSAFLUSH, attributes)
