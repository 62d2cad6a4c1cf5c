"""The OLA plugin. olad loads no outside plugins, so this is a client that registers universes."""

import logging
import math
import socket
import struct
from collections.abc import Callable
from typing import Any, NamedTuple

from ola import Ola_pb2
from ola.OlaClient import OlaClient, OLADNotRunningException
from ola.rpc import Rpc_pb2

from universes.merging.hub import Hub
from universes.merging.source import SAME_PRIORITY, Kind, Source
from universes.merging.universe import Universe
from universes.net.loop import Loop
from universes.spec import HIGHEST_PRIORITY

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
        if not controller.Failed() and response.data:
            self._on_frame(response, False)


class _Connection(NamedTuple):
    socket: socket.socket
    client: _Client


class OlaSource(Source):
    """olad may stay silent while a look holds, so it has no timeout unless the rig gives one."""

    kind = Kind.CONNECTION

    def __init__(self, port: int, universe: Universe) -> None:
        super().__init__("ola", "ola", _timeout(universe), f"127.0.0.1:{port}", "olad")


def _timeout(universe: Universe) -> float:
    return universe.spec.ola_timeout or math.inf


class OladLink:
    def __init__(self, port: int, hub: Hub, loop: Loop) -> None:
        self.port = port
        self.problem: str | None = None
        self._hub = hub
        self._loop = loop
        self._routes: dict[int, list[Universe]] = {}
        self._connection: _Connection | None = None
        self._fed: dict[Universe, int] = {}  # on this connection, and from which of its numbers
        self._has_answered = False
        self._next_try = 0.0

    def configure(self, now: float) -> None:
        before, self._routes = self._routes, self._hub.routes("ola")
        self._fed = {own: at for own, at in self._fed.items() if own in self._routes.get(at, ())}
        for universe in self._fed:
            if source := universe.sources.get("ola"):
                universe.stage.set_timeout(source, _timeout(universe))
        if self._connection:
            try:
                for number in before.keys() - self._routes.keys():
                    self._connection.client.RegisterUniverse(number, OlaClient.UNREGISTER, None)
                self._register(self._connection.client)
            except FAILURES:
                self._lose(now)

    def tick(self, now: float) -> None:
        if self._connection or now < self._next_try:
            return
        self._next_try = now + RETRY_SECONDS
        try:
            connection = socket.socket()
            self._connection = _Connection(connection, _Client(connection, self._take_frame))
            self._loop.watch(connection, self._read)
            connection.setblocking(False)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            # On loopback the handshake is over when this returns; if not, the first send fails.
            connection.connect_ex(("127.0.0.1", self.port))
            self._register(self._connection.client)
        except FAILURES:
            self._lose(now)

    def next_due(self) -> float:
        return math.inf if self._connection else self._next_try

    def _note_answer(self, _: object) -> None:
        if not self._has_answered:
            self._has_answered, self.problem = True, None
            log.info("connected to olad")

    def _register(self, client: _Client) -> None:
        for number in self._routes:
            client.RegisterUniverse(number, OlaClient.REGISTER, None, self._note_answer)
            client.FetchDmx(number, None)  # registering sends no current frame

    def _read(self) -> None:
        assert self._connection is not None
        try:
            self._connection.client.SocketReady()
        except BlockingIOError:
            pass
        except FAILURES:
            self._lose(self._loop.now())
        except Exception:  # the client trusts its peer, and raises anything at a malformed reply
            self._hub.traffic.drop("ola", "malformed reply")
            self._lose(self._loop.now(), "sends what cannot be read")

    def _take_frame(self, frame: Any, is_new: bool) -> None:
        self._hub.traffic.count("ola")
        priority = (
            min(frame.priority, HIGHEST_PRIORITY) if frame.HasField("priority") else SAME_PRIORITY
        )
        for universe in self._routes.get(frame.universe, ()):
            # A kept frame says nothing of its sender, and must not undo a timeout.
            if is_new or universe not in self._fed:
                self._fed[universe], source = frame.universe, OlaSource(self.port, universe)
                with self._hub.traffic.counting_drops("ola"):
                    self._hub.feed(universe, source, frame.data, self._loop.now(), priority)

    def _lose(self, now: float, cause: str = "is not answering") -> None:
        self.close(now)
        if self.problem is None:
            self.problem = f"olad {cause} on port {self.port}. Waiting for it."
            log.warning("%s", self.problem)

    def close(self, now: float) -> None:
        if self._connection:
            self._loop.unwatch(self._connection.socket)
            self._connection.socket.close()
            self._connection, self._has_answered, self._fed = None, False, {}
        for universe in self._hub.universes.values():
            if source := universe.sources.get("ola"):
                universe.stage.end([source], now)
