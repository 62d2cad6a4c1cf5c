"""One UDP port, read into a receiver."""

import errno
import socket
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from universes.net import interfaces
from universes.net.claim import PortError, claim, has_rival
from universes.net.loop import Loop
from universes.net.polling import Reader
from universes.protocols.receiver import Receiver

BUFFER_BYTES = 4 << 20  # a tick of QLC+ OSC is 512 datagrams; the kernel caps this at rmem_max
RIVAL_SECONDS = 5.0
BURST = 32


class Endpoint(NamedTuple):
    port: int  # 0 picks a free one
    interface: str | None = None  # a name or an address; None is every interface
    group: str | None = None  # a multicast address to join


def _reader(listener: socket.socket, receiver: Receiver, loop: Loop) -> Reader | Callable[[], None]:
    def read_one_by_one() -> None:
        now = loop.now()
        with suppress(OSError):
            for _ in range(BURST):
                data, sender = listener.recvfrom(receiver.largest_datagram)
                receiver.receive(data, sender[0], now)

    try:
        from universes.protocols.burst import BurstReader
    except ModuleNotFoundError:  # interpreted, or not Linux
        return read_one_by_one
    return BurstReader(listener, receiver)


class Listener:
    def __init__(
        self, endpoint: Endpoint, receiver: Receiver, loop: Loop, *, shared: bool = False
    ) -> None:
        """`shared` lets other programs bind the port too, as senders on this machine insist on."""
        self.port = endpoint.port
        self.present: dict[int, str] = {}  # the chosen interfaces that exist now
        self._interface, self._group = endpoint.interface, endpoint.group
        self._receiver = receiver
        self._loop = loop
        self._shared = shared and sys.platform == "linux"
        self._sockets: list[socket.socket] = []
        self._has_rival, self._next_rival_check = False, 0.0
        self._claim = claim(endpoint.port)
        try:
            self.scan()
        except OSError:
            self.close()
            raise

    def move(self, endpoint: Endpoint) -> None:
        if (endpoint.interface, endpoint.group) != (self._interface, self._group):
            self._interface, self._group = endpoint.interface, endpoint.group
            self._close_sockets()

    def scan(self) -> None:
        """Follow the interfaces. A chosen one may appear late, or come back with another index."""
        before, self.present = self.present, interfaces.chosen(self._interface)
        if self._interface is None or interfaces.is_loopback(self._interface):
            if not self._sockets:
                self._listen(self._interface or "")
                if self._group and self._interface:  # a socket on one address hears no group
                    self._listen(self._group, self._device)
                if self._shared and self._interface is None:
                    # The closer match keeps local unicast from a sender that binds the port later.
                    with suppress(OSError):
                        self._listen("127.0.0.1")
        elif self.present != before or not self._sockets:
            self._close_sockets()
            if self.present:
                self._listen("", self._device)

    @property
    def _device(self) -> str | None:
        return next(iter(self.present.values()), None) if self._interface else None

    @property
    def problem(self) -> str | None:
        what = f"{self._receiver.protocol} port {self.port}"
        if not self._sockets:
            return f"{what} waits for network interface {self._interface}; see `ip address`."
        if self._shared and (now := time.monotonic()) >= self._next_rival_check:
            self._next_rival_check = now + RIVAL_SECONDS
            self._has_rival = has_rival(self.port, self._sockets)
        if self._has_rival:
            return (
                f"{what} is shared with another program, and unicast reaches only one of the two."
                " If the other program is olad, turn off olad's plugin for this protocol, or take"
                " the universe from olad with `ola = N`."
            )
        return None

    def _listen(self, address: str, device: str | None = None) -> None:
        listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            listener.setblocking(False)
            with suppress(OSError):
                listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, BUFFER_BYTES)
            if self._shared:
                listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            if device:
                listener.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, device.encode())
            listener.bind((address, self.port))
        except OSError as error:
            listener.close()
            what = f"UDP port {self.port} ({self._receiver.protocol})"
            if error.errno == errno.EADDRINUSE:
                raise PortError(
                    f"{what} is in use by another program; `sudo ss -ulpn` shows which. Stop it, or"
                    f" set another port under [inputs.{self._receiver.protocol}]."
                ) from error
            raise PortError(f"{what} cannot be opened: {error.strerror}.") from error
        self.port = listener.getsockname()[1]
        self._sockets.append(listener)
        self._loop.watch(listener, _reader(listener, self._receiver, self._loop))

    def send(self, packet: bytes, to: str, port: int | None = None) -> None:
        """To a port of its own number, unless another is given. Raises OSError."""
        if self._sockets:
            self._sockets[0].sendto(packet, (to, port or self.port))

    def address_toward(self, peer: str) -> str:
        return interfaces.address_toward(peer, self._device)

    def _close_sockets(self) -> None:
        sockets, self._sockets = self._sockets, []
        for listener in sockets:
            self._loop.unwatch(listener)
            listener.close()

    def close(self) -> None:
        self._close_sockets()
        if self._claim:
            self._claim.close()
