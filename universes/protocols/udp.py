"""An input that reads UDP ports into a receiver."""

import logging
import math
from collections.abc import Collection
from contextlib import ExitStack
from typing import Any

from universes.merging.hub import Hub
from universes.net.loop import Loop
from universes.protocols.listener import Endpoint, Listener
from universes.protocols.receiver import Receiver
from universes.protocols.record import Input, InputSettings, PortNumber, Protocol, Text
from universes.spec import InputsSpec

log = logging.getLogger(__name__)

SCAN_SECONDS = 1.0


class UdpSettings(InputSettings):
    port: PortNumber
    interface: Text | None = None


class UdpInput(Input):
    shares_port = False  # with other programs, as senders on this machine may insist on
    is_commonly_sent = True  # if not, `monitor` does without a port that another program has

    def __init__(self, protocol: Protocol, hub: Hub, loop: Loop) -> None:
        super().__init__(protocol, hub, loop)
        self.receiver = self.new_receiver()
        self.listeners: dict[int, Listener] = {}  # by the rig's number, where 0 is any free port
        self.spec = InputsSpec()
        self._needed: Collection[int] = ()
        self.awaited: dict[int, str] = {}  # needed ports that cannot be had, each with the reason
        self._port_problems: dict[int, str] = {}
        self._next_scan = 0.0

    def new_receiver(self) -> Receiver:
        raise NotImplementedError

    @classmethod
    def ports(cls, protocol: Protocol, spec: InputsSpec) -> dict[int, str]:
        """Those that a rig needs, each with the key that chooses it."""
        settings: Any = spec.settings(protocol.settings)
        is_used = spec.numbers(protocol.name)
        return {settings.port: f"inputs.{protocol.name}.port"} if is_used else {}

    def endpoint(self, spec: InputsSpec) -> Endpoint:
        settings: Any = spec.settings(self.protocol.settings)
        return Endpoint(settings.port, settings.interface)

    @property
    def listener(self) -> Listener | None:
        """On the lowest of its ports."""
        return self.listeners[min(self.listeners)] if self.listeners else None

    def give_up_ports(self, ports: Collection[int], undo: ExitStack) -> None:
        """Close these, which a new rig gives to another protocol."""
        for port in self.listeners.keys() & ports:
            self._close(port)
            undo.callback(self._open, port, self.spec)

    def open_new_ports(self, spec: InputsSpec, undo: ExitStack) -> None:
        """Without this, `scan` opens them as soon as it can."""
        for port in sorted(
            self.ports(self.protocol, spec).keys() - {*self.listeners, *self.awaited}
        ):
            self._open(port, spec)
            undo.callback(self._close, port)

    def eavesdrop(self, spec: InputsSpec) -> None:
        """Listen where this rig would, and on its usual port, with nothing patched."""
        needed = self.ports(self.protocol, spec)
        for port in sorted({*needed, self.endpoint(spec).port}):
            try:
                self._open(port, spec)
            except OSError:
                if needed or self.is_commonly_sent:
                    raise

    def _open(self, port: int, spec: InputsSpec) -> None:
        endpoint = self.endpoint(spec)._replace(port=port)
        self.listeners[port] = Listener(endpoint, self.receiver, self.loop, shared=self.shares_port)

    def _close(self, port: int) -> None:
        self.listeners.pop(port).close()

    def configure(self, spec: InputsSpec, now: float) -> None:
        self._needed = self.ports(self.protocol, spec).keys()
        for port in self.listeners.keys() - self._needed:
            self._close(port)
        for listener in self.listeners.values():
            listener.move(self.endpoint(spec))
        self.spec, self._next_scan = spec, now
        self.receiver.configure(spec)

    def tick(self, now: float) -> None:
        self.receiver.tick(now)
        if now >= self._next_scan:
            self._next_scan = now + SCAN_SECONDS
            self.scan()

    def next_due(self, now: float) -> float:
        is_waiting = self.awaited or self._port_problems
        return min(self.receiver.next_due(now), self._next_scan if is_waiting else math.inf)

    def scan_soon(self) -> None:
        self._next_scan = 0.0

    def scan(self) -> None:
        """Follow the network's interfaces."""
        self._open_awaited_ports()
        problems = {}
        for port, listener in self.listeners.items():
            try:
                listener.scan()
                problem = listener.problem
            except OSError as error:
                problem = str(error)
            if problem:
                problems[port] = problem
                if problem != self._port_problems.get(port):
                    log.warning("%s", problem)
        self._port_problems = problems

    def _open_awaited_ports(self) -> None:
        awaited = {}
        for port in self._needed:
            if port in self.listeners:
                continue
            try:
                self._open(port, self.spec)
            except OSError as error:
                awaited[port] = f"{error} The port is tried again every second."
            if port in awaited and port not in self.awaited:
                log.error("%s", awaited[port], extra={"event": "port_down"})
            elif port in self.awaited and port not in awaited:
                log.info("UDP port %d is open now", port, extra={"event": "port_up"})
        self.awaited = awaited

    def problems(self) -> list[str]:
        return [*self.awaited.values(), *self._port_problems.values(), *self.receiver.problems]

    def hints(self) -> list[str]:
        return self.receiver.hints
