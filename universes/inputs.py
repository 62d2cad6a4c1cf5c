"""Opens what a rig's universes listen to, and follows a reloaded rig with the least change."""

from contextlib import ExitStack, suppress
from threading import Thread
from typing import NamedTuple, TypeVar

from universes.merging.held import Repatch
from universes.merging.hub import Hub
from universes.net import interfaces
from universes.net.loop import Loop
from universes.protocols.record import Input
from universes.protocols.registry import PROTOCOLS
from universes.protocols.udp import SCAN_SECONDS, UdpInput
from universes.spec import InputsSpec

THREAD_STOP_SECONDS = 0.5

T = TypeVar("T", bound=Input)


class UdpPort(NamedTuple):
    number: int
    protocol: str
    key: str  # of the rig, which chooses it


def ports_for(spec: InputsSpec) -> list[UdpPort]:
    """The UDP ports that a rig names. Port 0, which is any free one, is not among them."""
    return [
        UdpPort(number, name, key)
        for name, protocol in PROTOCOLS.items()
        if issubclass(protocol.input, UdpInput)
        for number, key in protocol.input.ports(protocol, spec).items()
        if number
    ]


class Inputs:
    def __init__(self, hub: Hub, loop: Loop) -> None:
        self._hub, self._last_tick = hub, 0.0
        self._inputs = [protocol.input(protocol, hub, loop) for protocol in PROTOCOLS.values()]
        self._on_udp = {
            input.protocol.name: input for input in self._inputs if isinstance(input, UdpInput)
        }
        self._loop, self._changes = loop, interfaces.changes()
        loop.on_absence = hub.excuse_silence
        if self._changes:
            loop.watch(self._changes, self._note_changes)

    def _note_changes(self) -> None:
        assert self._changes
        with suppress(OSError):  # even an overflow means that something has changed
            self._changes.recv(1 << 16)
        for input in self._on_udp.values():
            input.scan_soon()
        self._hub.stir()

    def of(self, kind: type[T]) -> T:
        return next(input for input in self._inputs if isinstance(input, kind))

    def configure(self, spec: InputsSpec, now: float) -> None:
        self.prepare(spec)
        self.switch_to(spec, now)

    def prepare(self, spec: InputsSpec, may_wait: bool = False) -> None:
        """All that can fail, so that PortError and the like leave everything as it was.

        With `may_wait`, a port that cannot be had is tried again.
        """
        ports = ports_for(spec)
        with ExitStack() as undo:
            for name, on_udp in self._on_udp.items():
                on_udp.give_up_ports({port.number for port in ports if port.protocol != name}, undo)
            if not may_wait:
                for on_udp in self._on_udp.values():
                    on_udp.open_new_ports(spec, undo)
            for input in self._inputs:
                input.prepare(spec, undo)
            undo.pop_all()

    def switch_to(self, spec: InputsSpec, now: float, repatch: Repatch | None = None) -> None:
        """Right after `prepare`."""
        self._hub.configure(spec, now, repatch)
        for input in self._inputs:
            input.configure(spec, now)
        self.tick(now)

    def eavesdrop(self, spec: InputsSpec, now: float) -> None:
        """With no universe patched, all that arrives is noted as unpatched."""
        self.configure(InputsSpec(tables=spec.tables), now)
        for input in self._on_udp.values():
            input.eavesdrop(spec)

    def tick(self, now: float) -> None:
        self._last_tick = now
        for input in self._inputs:
            input.tick(now)
        self._hub.tick(now)

    def next_due(self, now: float) -> float:
        """When a tick is needed, if no packet comes."""
        due = min(self._hub.next_due(), *(input.next_due(now) for input in self._inputs))
        return due if self._changes else min(due, self._last_tick + SCAN_SECONDS)

    def open_ports(self) -> list[tuple[str, int]]:
        """The name of the protocol and the number, for each port."""
        return sorted(
            (name, listener.port)
            for name, input in self._on_udp.items()
            for listener in input.listeners.values()
        )

    def awaited_ports(self) -> list[str]:
        """For each port that cannot be opened, the reason."""
        return [why for input in self._on_udp.values() for why in input.awaited.values()]

    def threads(self) -> list[Thread]:
        return [thread for input in self._inputs for thread in input.threads()]

    def problems(self) -> list[str]:
        return [problem for input in self._inputs for problem in input.problems()]

    def hints(self) -> list[str]:
        return [hint for input in self._inputs for hint in input.hints()]

    def close(self, now: float) -> None:
        threads = self.threads()
        self.configure(InputsSpec(), now)
        if self._changes:
            self._loop.unwatch(self._changes)
            self._changes.close()
        for thread in threads:
            thread.join(THREAD_STOP_SECONDS)  # so that it gives its device back
