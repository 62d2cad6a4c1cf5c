"""Opens what a rig's universes listen to, and follows a reloaded rig with the least change."""

import logging
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from threading import Thread
from typing import TYPE_CHECKING, NamedTuple

from universes.listener import Listener
from universes.merging.hub import Hub
from universes.net.interfaces import NO_ADDRESS, is_loopback, mac_of
from universes.net.loop import Loop
from universes.net.multicast import Memberships
from universes.protocols.artnet.receiver import ArtnetReceiver
from universes.protocols.artnet.routes import NO_ROUTE, Unreachable
from universes.protocols.ddp.receiver import DdpReceiver
from universes.protocols.osc.receiver import OscReceiver
from universes.protocols.receiver import Receiver
from universes.protocols.sacn.codec import multicast_group
from universes.protocols.sacn.receiver import SacnReceiver
from universes.spec import InputsSpec, SerialLine

if TYPE_CHECKING:
    from universes.protocols.dmx.reader import DmxReader
    from universes.protocols.ola_client import OlaInput

log = logging.getLogger(__name__)

SCAN_SECONDS = 1.0
READER_STOP_SECONDS = 0.5
SHARED_PORTS = ("sacn", "artnet")


class ProtocolPort(NamedTuple):
    protocol: str
    number: int  # as the rig gives it, where 0 is any free port


def ports_for(spec: InputsSpec) -> set[ProtocolPort]:
    ports = set()
    for universe in spec.universes:
        if universe.sacn is not None:
            ports.add(ProtocolPort("sacn", spec.sacn.port))
        if universe.artnet is not None:
            ports.add(ProtocolPort("artnet", spec.artnet.port))
        if universe.ddp is not None:
            ports.add(ProtocolPort("ddp", spec.ddp.port))
        if universe.osc is not None:
            ports.add(ProtocolPort("osc", spec.osc.port))
            ports.add(ProtocolPort("osc", spec.osc.port and spec.osc.port + universe.osc))
    if spec.osc_bindings or spec.osc_recalls_looks:
        ports.add(ProtocolPort("osc", spec.osc.port))
    return ports


class Inputs:
    def __init__(self, hub: Hub, loop: Loop) -> None:
        self._hub = hub
        self._loop = loop
        self._spec = InputsSpec()
        self.artnet = ArtnetReceiver(hub, self)
        self.osc = OscReceiver(hub)
        self._sacn = SacnReceiver(hub)
        self._receivers: dict[str, Receiver] = {
            each.protocol: each for each in (self._sacn, self.artnet, self.osc, DdpReceiver(hub))
        }
        self.listeners: dict[ProtocolPort, Listener] = {}
        self._memberships = Memberships()
        self._osc_memberships = Memberships()
        self._joined: set[int] = set()
        self._ola: OlaInput | None = None
        self._readers: dict[SerialLine, DmxReader] = {}
        self._port_problems: dict[ProtocolPort, str] = {}
        self._unreachable = Unreachable()
        self._next_scan = 0.0
        self.extra_groups: set[int] = set()  # sACN universes to join without patching them

    def configure(
        self, spec: InputsSpec, now: float, extra_ports: Iterable[ProtocolPort] = ()
    ) -> None:
        """What can fail comes first, so that PortError and the like leave everything as it was."""
        ports = ports_for(spec).union(extra_ports)
        lines = {each.dmx for each in spec.universes if each.dmx}
        with ExitStack() as undo:
            listeners = {port: self._listener_for(port, spec, undo) for port in sorted(ports)}
            readers = {line: self._reader_for(line, undo) for line in lines}
            ola = self._ola_for(spec)
            undo.pop_all()
        for port in self.listeners.keys() - ports:
            self.listeners[port].close()
        for line in self._readers.keys() - lines:
            self._readers[line].stop()
        if self._ola and self._ola is not ola:
            self._ola.close(now)
        self._spec, self.listeners, self._readers, self._ola = spec, listeners, readers, ola
        self._route(now)

    def _listener_for(self, port: ProtocolPort, spec: InputsSpec, undo: ExitStack) -> Listener:
        if port in self.listeners:
            return self.listeners[port]
        protocol, number = port
        endpoint, receiver = (
            replace(getattr(spec, protocol), port=number),
            self._receivers[protocol],
        )
        listener = Listener(endpoint, receiver, self._loop, shared=protocol in SHARED_PORTS)
        undo.callback(listener.close)
        return listener

    def _reader_for(self, line: SerialLine, undo: ExitStack) -> "DmxReader":
        if line in self._readers:
            return self._readers[line]
        from universes.protocols.dmx.reader import DmxReader

        (reader := DmxReader(line, self._hub, self._loop)).start()
        undo.callback(reader.stop)
        return reader

    def _ola_for(self, spec: InputsSpec) -> "OlaInput | None":
        if all(each.ola is None for each in spec.universes):
            return None
        if self._ola and self._ola.port == spec.ola_port:
            return self._ola
        from universes.protocols.ola_client import OlaInput

        return OlaInput(spec.ola_port, self._hub, self._loop)

    def _route(self, now: float) -> None:
        for (protocol, _), listener in self.listeners.items():
            listener.move(getattr(self._spec, protocol))
        self._hub.configure(self._spec, now)
        for receiver in self._receivers.values():
            receiver.configure(self._spec)
        for line, universes in self._hub.routes("dmx").items():
            self._readers[line].universes = universes
        if self._ola:
            self._ola.configure(now)
        self._next_scan = 0.0
        self.tick(now)

    def tick(self, now: float) -> None:
        for receiver in self._receivers.values():
            receiver.tick(now)
        self._hub.tick(now)
        self._unreachable.tick(now)
        if self._ola:
            self._ola.tick(now)
        scan = now >= self._next_scan
        if scan:
            self._next_scan = now + SCAN_SECONDS
            self._scan_ports()
            self._join_osc_group()
        self._join_groups(scan)

    def _scan_ports(self) -> None:
        before, self._port_problems = self._port_problems, {}
        for port, listener in self.listeners.items():
            try:
                listener.scan()
                problem = listener.problem
            except OSError as error:
                problem = str(error)
            if problem:
                self._port_problems[port] = problem
                if problem != before.get(port):
                    log.warning("%s", problem)

    def _join_osc_group(self) -> None:
        listener, group = self._listener("osc"), self._spec.osc.group
        if listener and group and sys.platform == "linux":
            self._osc_memberships.keep([group], listener.present)
        else:
            self._osc_memberships.close()

    def _join_groups(self, interfaces_scanned: bool) -> None:
        listener = self._listener("sacn")
        if listener is None or sys.platform != "linux" or is_loopback(self._spec.sacn.interface):
            self._memberships.close()
            return
        groups = self._sacn.groups() | self.extra_groups
        if interfaces_scanned or groups != self._joined:
            self._joined = groups
            self._memberships.keep(list(map(multicast_group, groups)), listener.present)

    def _listener(self, protocol: str) -> Listener | None:
        return next(
            (each for port, each in self.listeners.items() if port.protocol == protocol), None
        )

    def send(self, packet: bytes, to: str) -> None:
        if listener := self._listener("artnet"):
            try:
                listener.send(packet, to)
            except OSError as error:  # for any other cause, the controller asks again
                if error.errno in NO_ROUTE:
                    self._unreachable.note(to, time.monotonic())

    def identity(self, toward: str) -> tuple[str, bytes]:
        listener = self._listener("artnet")
        address = listener.address_toward(toward) if listener else NO_ADDRESS
        self._unreachable.judge(toward, address, time.monotonic())
        return address, mac_of(address)

    def threads(self) -> list[Thread]:
        return list(self._readers.values())

    def problems(self) -> Iterator[str]:
        yield from list(self._port_problems.values())
        yield from self._unreachable.problems
        for receiver in self._receivers.values():
            yield from receiver.problems
        yield from (each.problem for each in list(self._readers.values()) if each.problem)
        if self._ola and self._ola.problem:
            yield self._ola.problem

    def hints(self) -> list[str]:
        """What is legal, but probably not meant."""
        return [hint for receiver in self._receivers.values() for hint in receiver.hints]

    def close(self, now: float) -> None:
        readers = self.threads()
        self.configure(InputsSpec(), now)
        for reader in readers:
            reader.join(READER_STOP_SECONDS)  # so that it gives its port back
