"""Patch blocks as RDM responders. All of this runs on the background thread."""

import hashlib
import logging
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

from bridge.engine.engine import Engine
from bridge.engine.service import Service
from bridge.features.rdm.fixture import RdmFixture
from bridge.patch.block import Fixture
from bridge.rig.change import Change
from bridge.rig.rdm import on_artnet, on_ola
from bridge.rig.rig import Rig
from universes.protocols.artnet.codec import Rdm, TodRequest
from universes.protocols.artnet.node import port_groups
from universes.protocols.artnet.protocol import ArtnetInput
from universes.protocols.artnet.rdm import answer, tables
from universes.protocols.ola import widget
from universes.protocols.ola.protocol import OlaInput
from universes.protocols.rdm.responder import Responder
from universes.traffic import Dropped

if TYPE_CHECKING:
    from universes.protocols.ola.port import RdmCall

log = logging.getLogger(__name__)

MOST_CONTROLLERS = 16
TOO_MANY = "too many requests"
MACHINE_ID = Path("/etc/machine-id")


@cache
def _machine() -> str:
    with suppress(OSError, ValueError):
        if identity := MACHINE_ID.read_text().strip():
            return identity
    return socket.gethostname()


def device_id(fixture: Fixture) -> int:
    """From the board and the block's targets alone: two boards may run the same rig."""
    digest = hashlib.sha256(f"chiplight\0{_machine()}\0{fixture.key}".encode()).digest()
    return int.from_bytes(digest[:8]) % 0xFFFF_FFFF  # all ones is the broadcast address


class RdmResponders(Service):
    """A fixture has one responder, by whichever input it is asked."""

    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self._artnet = engine.inputs.of(ArtnetInput)
        self._artnet.receiver.on_rdm = self._take
        engine.inputs.of(OlaInput).on_rdm = self._take_from_ola
        self._rig: Rig | None = None
        self._groups: list[list[int]] = []
        self._controllers: dict[str, None] = {}  # that have asked for a table, the latest last
        self._ports: dict[int, list[Responder]] = {}  # by Art-Net's port-address
        self._in_ola: dict[str, list[Responder]] = {}  # by universe
        self._responders: dict[str, tuple[Responder, RdmFixture]] = {}

    def _take(self, packet: TodRequest | Rdm, sender: str) -> None:
        """Called by the Art-Net receiver."""
        if self.engine.background.is_swamped:
            raise Dropped(TOO_MANY)
        self.engine.background.add(partial(self._answer, packet, sender))

    def _take_from_ola(self, call: "RdmCall") -> None:
        """Called by a port. olad asks nothing more until it has had an answer."""
        if self.engine.background.is_swamped:
            self.engine.hub.traffic.drop("ola", TOO_MANY)
            call.reply(widget.NO_ANSWER)
        else:
            self.engine.background.add(partial(self._answer_ola, call))

    def _answer(self, packet: TodRequest | Rdm, sender: str) -> None:
        with self._answering("artnet"):
            if isinstance(packet, TodRequest):
                self._remember(sender)
                self._send(tables(packet.port_addresses, self._ports, self._groups), sender)
            else:
                self._send(answer(packet, self._ports), sender)

    def _answer_ola(self, call: "RdmCall") -> None:
        reply = widget.NO_ANSWER
        with self._answering("ola"):
            responders = self._in_ola.get(call.universe, [])
            reply = widget.answer(call.request, call.discovery, responders)
        self.engine.loop.call_soon(call.reply, reply)

    @contextmanager
    def _answering(self, protocol: str) -> Iterator[None]:
        engine = self.engine
        if engine.rig is not self._rig:
            self._gather(engine.rig)
        try:
            yield
        except Dropped as cause:
            engine.loop.call_soon(engine.hub.traffic.drop, protocol, str(cause))
        except Exception:
            log.exception("an RDM request failed")

    def follow_up(self, change: Change) -> None:
        """Give the tables that a new rig has changed to the controllers that would ask."""
        controllers = self._controllers.keys() | self._artnet.receiver.node.subscribers.copy()
        if self._rig or controllers:
            self._gather(change.new)  # which also lets go of the old rig
        if controllers:
            old, new = _fixture_keys(change.old), _fixture_keys(change.new)
            changed = {address for address, keys in new.items() if keys != old.get(address)}
            packets = tables(changed, self._ports, self._groups)
            for controller in controllers:
                self._send(packets, controller)

    def _remember(self, controller: str) -> None:
        self._controllers.pop(controller, None)
        self._controllers[controller] = None
        if len(self._controllers) > MOST_CONTROLLERS:
            del self._controllers[next(iter(self._controllers))]

    def _send(self, packets: list[bytes], to: str) -> None:
        for packet in packets:
            self.engine.loop.call_soon(self._artnet.send, packet, to)

    def _gather(self, rig: Rig) -> None:
        known, self._responders, self._rig = self._responders, {}, rig

        def responder_of(fixture: Fixture) -> Responder:
            if fixture.key not in known:
                adapter = RdmFixture(self.engine, fixture)
                known[fixture.key] = Responder(device_id(fixture), adapter), adapter
            responder, adapter = self._responders[fixture.key] = known[fixture.key]
            adapter.fixture = fixture
            return responder

        self._groups = port_groups(rig.network.universes)
        self._ports = {
            port: [responder_of(fixture) for fixture in fixtures]
            for port, fixtures in _fixtures_by_port(rig).items()
        }
        self._in_ola = {
            name: [responder_of(fixture) for fixture in rig.fixtures_in.get(name, ())]
            for name in on_ola(rig.network)
        }


def _fixtures_by_port(rig: Rig) -> dict[int, list[Fixture]]:
    ports: dict[int, list[Fixture]] = {}
    for name, address in on_artnet(rig.network).items():
        ports.setdefault(address, []).extend(rig.fixtures_in.get(name, ()))
    return ports


def _fixture_keys(rig: Rig) -> dict[int, set[str]]:
    return {
        port: {fixture.key for fixture in fixtures}
        for port, fixtures in _fixtures_by_port(rig).items()
    }


SERVICE = RdmResponders
