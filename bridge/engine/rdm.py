"""Patch blocks as RDM responders. All of this runs on the chores thread."""

import hashlib
import logging
import socket
import time
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from bridge import version
from bridge.engine.engine import Engine
from bridge.patch.block import Channel, Fixture, Role
from bridge.patch.layouts import Layout
from bridge.rig.rig import Rig
from bridge.rig.state import Stored
from universes.protocols.artnet.codec import Rdm, TodRequest
from universes.protocols.artnet.node import port_groups
from universes.protocols.artnet.rdm import answer, tables
from universes.protocols.rdm.codec import Nack, Reason
from universes.protocols.rdm.responder import Description, Responder, Slot, SlotKind, Status
from universes.traffic import Dropped

log = logging.getLogger(__name__)

MOST_CONTROLLERS = 16
MACHINE_ID = Path("/etc/machine-id")
KINDS = {
    "R": SlotKind.RED,
    "G": SlotKind.GREEN,
    "B": SlotKind.BLUE,
    "W": SlotKind.WHITE,
    "A": SlotKind.AMBER,
    "": SlotKind.INTENSITY,
}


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


class RdmDesk:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._rig: Rig | None = None
        self._groups: list[list[int]] = []
        self._controllers: dict[str, None] = {}  # that have asked for a table, the latest last
        self._ports: dict[int, list[Responder]] = {}
        self._responders: dict[str, tuple[Responder, _Fixture]] = {}

    def take(self, packet: TodRequest | Rdm, sender: str) -> None:
        """Called by the Art-Net receiver."""
        if self._engine.chores.is_swamped:
            raise Dropped("too many requests")
        self._engine.chores.add(partial(self._answer, packet, sender))

    def _answer(self, packet: TodRequest | Rdm, sender: str) -> None:
        engine = self._engine
        if engine.rig is not self._rig:
            self._gather(engine.rig)
        try:
            if isinstance(packet, TodRequest):
                self._remember(sender)
                self._send(tables(packet.port_addresses, self._ports, self._groups), sender)
            else:
                self._send(answer(packet, self._ports), sender)
        except Dropped as cause:
            engine.loop.call_soon(engine.hub.traffic.drop, "artnet", str(cause))
        except Exception:
            log.exception("an RDM request failed")

    def announce_changes(self, before: Rig, rig: Rig) -> None:
        """After a reload, give the tables that it changed to the controllers that would ask."""
        controllers = self._controllers.keys() | self._engine.inputs.artnet.node.subscribers.copy()
        if self._rig or controllers:
            self._gather(rig)  # which also lets go of the old rig
        if rig.network.rdm and controllers:
            old, new = _fixture_keys(before) if before.network.rdm else {}, _fixture_keys(rig)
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
            self._engine.loop.call_soon(self._engine.inputs.send, packet, to)

    def _gather(self, rig: Rig) -> None:
        known, self._responders, self._rig = self._responders, {}, rig
        self._groups, self._ports = port_groups(rig.network.universes), {}
        for address, fixtures in _fixtures_by_port(rig).items():
            self._ports[address] = []
            for fixture in fixtures:
                if fixture.key not in known:
                    adapter = _Fixture(self._engine, fixture)
                    known[fixture.key] = Responder(device_id(fixture), adapter), adapter
                responder, adapter = self._responders[fixture.key] = known[fixture.key]
                adapter.fixture = fixture
                self._ports[address].append(responder)


def _fixtures_by_port(rig: Rig) -> dict[int, list[Fixture]]:
    addresses = {each.name: each.artnet for each in rig.network.universes}
    ports: dict[int, list[Fixture]] = {each: [] for each in addresses.values() if each is not None}
    for fixture in rig.fixtures:
        if (address := addresses[fixture.universe]) is not None:
            ports[address].append(fixture)
    return ports


def _fixture_keys(rig: Rig) -> dict[int, set[str]]:
    return {port: {each.key for each in on} for port, on in _fixtures_by_port(rig).items()}


class _Fixture:
    def __init__(self, engine: Engine, fixture: Fixture) -> None:
        self._engine = engine
        self.fixture = fixture

    def describe(self) -> Description:
        fixture, layout = self.fixture, Layout.of(self.fixture)
        slots = []
        for channel, label in zip(fixture.channels, fixture.labels, strict=True):
            slots.append(Slot(label, _kind(channel), channel.default))
            if channel.wide:
                slots.append(Slot(f"{label} fine", _kind(channel), channel.default, fine=True))
        return Description(
            model=layout.model,
            model_id=layout.uuid.int & 0xFFFF,
            software=version(),
            label=fixture.name if fixture.block.label is None else fixture.block.label,
            start_address=fixture.address,
            slots=slots,
            at_defaults=self._stored == Stored(),
            identifying=("fixture", fixture.key) in self._engine.overrides.identified,
        )

    def statuses(self) -> list[tuple[Status, int]]:
        chips = {control.chip for channel in self.fixture.channels for control in channel.controls}
        statuses: dict[tuple[Status, int], None] = {}
        for lane in self._engine.buses.lanes.values():
            health = lane.worker.health
            faults = health.chip_faults(time.monotonic())
            for chip in (each for each in lane.spec.bank.chips if each in chips):
                if health.problem:
                    statuses[Status.BUS_FAULT, 0] = None
                if chip.name in faults or chip.group in faults:
                    statuses[Status.CHIP_FAULT, chip.place] = None
        return list(statuses)

    def set_start_address(self, address: int) -> None:
        if address != self.fixture.address:
            if not self.fixture.block.movable:
                raise Nack(Reason.WRITE_PROTECT)
            own = address == self.fixture.block.moved_from
            self._store(Stored(channel=None if own else address, label=self._stored.label))

    def set_label(self, label: str) -> None:
        self._store(Stored(channel=self._stored.channel, label=label))

    def restore_defaults(self) -> None:
        self.set_identify(False)
        self._store(Stored())

    def set_identify(self, on: bool) -> None:
        engine = self._engine

        def change() -> None:
            engine.overrides.identify("fixture", self.fixture.key, on)
            engine.refresh_overrides()

        engine.submit(change).result()

    @property
    def _stored(self) -> Stored:
        return self._engine.rig.state.of(self.fixture.block)

    def _store(self, stored: Stored) -> None:
        rig = self._engine.rig
        if stored == self._stored:
            return
        try:
            with rig.state.saving(self.fixture.block.key, stored) as state:
                self._engine.switch_to(replace(rig, state=state))
        except OSError as error:
            log.error("an RDM change is refused, as it cannot be run or saved: %s", error)
            if self._engine.rig is not rig:
                self._engine.switch_to(rig)
            raise Nack(Reason.HARDWARE_FAULT) from error


def _kind(channel: Channel) -> SlotKind:
    if channel.gives_light:
        return KINDS[channel.colour]
    return SlotKind.MASTER if channel.role is Role.MASTER else SlotKind.UNDEFINED
