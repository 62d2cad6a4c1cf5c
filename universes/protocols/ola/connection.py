"""A connection to olad as its client, which is made again whenever it breaks."""

import logging
import math
import socket
import struct
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from ola import Ola_pb2
from ola.OlaClient import OlaClient, OLADNotRunningException
from ola.rpc import Rpc_pb2

from universes.net.loop import Loop
from universes.traffic import Traffic

log = logging.getLogger(__name__)

RETRY_SECONDS = 0.5
FAILURES = (OSError, OLADNotRunningException)
HEADER = struct.Struct("=I")  # a version in the top four bits, and the size of the message
VERSION, SIZE_BITS, LARGEST_MESSAGE = 1, 28, 1 << 20


class _CheckedSocket:
    """Lets through only whole messages that olad could send.

    The package's client believes any header, never notices a closed connection, and at an unknown
    request spoils its message class for the whole process.
    """

    def __init__(self, connection: socket.socket) -> None:
        self._recv, self.send, self.close = connection.recv, connection.send, connection.close
        self._unread = b""

    def recv(self, most: int) -> bytes:
        if not (data := self._recv(most)):
            raise ConnectionResetError
        stream, at = self._unread + data, 0
        while at + HEADER.size <= len(stream):
            version, size = divmod(HEADER.unpack_from(stream, at)[0], 1 << SIZE_BITS)
            if version != VERSION or not 0 < size <= LARGEST_MESSAGE:
                raise ValueError("not a header of OLA's")
            if (end := at + HEADER.size + size) > len(stream):
                break
            message = Rpc_pb2.RpcMessage.FromString(stream[at + HEADER.size : end])
            if message.type == Rpc_pb2.REQUEST and message.name != "UpdateDmxData":
                raise ValueError("not a request of olad's")
            at = end
        self._unread = stream[at:]
        return stream[:at]


class _Client(OlaClient):  # type: ignore[misc]
    """The package's own frame handlers call array.fromstring, which Python no longer has."""

    def __init__(self, connection: socket.socket, on_frame: Callable[[Any, bool], None]) -> None:
        """`on_frame` is also told whether the frame is new, or one that olad had kept."""
        super().__init__(_CheckedSocket(connection))
        self._on_frame = on_frame

    def UpdateDmxData(self, controller: Any, request: Any, callback: Any) -> None:
        self._on_frame(request, True)
        callback(Ola_pb2.Ack())

    def _GetDmxComplete(self, callback: Any, controller: Any, response: Any) -> None:
        if not controller.Failed():
            self._on_frame(response, False)


class Patch(NamedTuple):
    """Of a serial device's output."""

    alias: int  # olad's number for the device
    universe: int | None


class _Open(NamedTuple):
    socket: socket.socket
    client: _Client


class Connection:
    def __init__(
        self,
        port: int,
        traffic: Traffic,
        loop: Loop,
        on_frame: Callable[[Any, bool], None],
        on_end: Callable[[float], None],
    ) -> None:
        self.port = port
        self.problem: str | None = None
        self.has_answered = False
        self.numbers: frozenset[int] = frozenset()  # of the universes that it follows
        self._traffic, self._loop, self._on_frame, self._on_end = traffic, loop, on_frame, on_end
        self._open: _Open | None = None
        self._next_try = 0.0

    def follow(self, numbers: Collection[int], now: float) -> None:
        """Each of these universes gives the frame that olad has kept, and then its updates."""
        before, self.numbers = self.numbers, frozenset(numbers)
        if self._open:
            try:
                for number in before - self.numbers:
                    self._open.client.RegisterUniverse(number, OlaClient.UNREGISTER, None)
                self._register(self._open.client)
            except FAILURES:
                self._lose(now)

    def ask_for_patches(self, take: Callable[[dict[str, Patch]], None], now: float) -> None:
        """`take` gets them by each device's description."""

        def answered(status: object, devices: list[Any] | None) -> None:
            self._note_answer(status)
            take(
                {
                    device.name: Patch(device.alias, port.universe if port.active else None)
                    for device in devices or ()
                    for port in device.output_ports
                }
            )

        if self._open:
            try:
                self._open.client.FetchDevices(answered, Ola_pb2.OLA_PLUGIN_USBPRO)
            except FAILURES:
                self._lose(now)

    def fetch(self, universe: int) -> None:
        """The frame that olad holds. It is for the `take` of `ask_for_patches`, as `patch` is."""
        if self._open:
            self._open.client.FetchDmx(universe, None)

    def patch(self, alias: int, universe: int) -> None:
        """For the `take` of `ask_for_patches`, where a failure ends the connection."""
        if self._open:
            self._open.client.PatchPort(alias, 0, True, OlaClient.PATCH, universe, None)

    def tick(self, now: float) -> None:
        if self._open or now < self._next_try:
            return
        self._next_try = now + RETRY_SECONDS
        try:
            connection = socket.socket()
            self._open = _Open(connection, _Client(connection, self._on_frame))
            self._loop.watch(connection, self._read)
            connection.setblocking(False)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            # On loopback the handshake is over when this returns; if not, the first send fails.
            connection.connect_ex(("127.0.0.1", self.port))
            self._register(self._open.client)
        except FAILURES:
            self._lose(now)

    def next_due(self) -> float:
        return math.inf if self._open else self._next_try

    def _note_answer(self, _: object) -> None:
        if not self.has_answered:
            self.has_answered, self.problem = True, None
            log.info("connected to olad")

    def _register(self, client: _Client) -> None:
        for number in self.numbers:
            client.RegisterUniverse(number, OlaClient.REGISTER, None, self._note_answer)
            client.FetchDmx(number, None)  # registering sends no current frame

    def _read(self) -> None:
        assert self._open is not None
        try:
            self._open.client.SocketReady()
        except BlockingIOError:
            pass
        except FAILURES:
            self._lose(self._loop.now())
        except Exception:  # the client trusts its peer, and raises anything at a malformed reply
            self._traffic.drop("ola", "malformed reply")
            self._lose(self._loop.now(), "sends unreadable messages")

    def _lose(self, now: float, cause: str = "is not answering") -> None:
        self.close()
        self._on_end(now)
        if self.problem is None:
            self.problem = f"olad {cause} on port {self.port}. Waiting for it."
            log.warning("%s", self.problem)

    def close(self) -> None:
        if self._open:
            self._loop.unwatch(self._open.socket)
            self._open.socket.close()
            self._open, self.has_answered = None, False
