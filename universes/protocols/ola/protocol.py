"""OLA's record, its link to olad, and its ports."""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from universes.merging.hub import Hub
from universes.net.loop import Loop
from universes.protocols.ola.records import PortRecords
from universes.protocols.ola.settings import (
    DEVICE,
    LINK_PREFIX,
    MOST_PORTS,
    OlaSettings,
    device_universes,
)
from universes.protocols.record import Input, Objection, Protocol
from universes.spec import InputsSpec

if TYPE_CHECKING:
    from universes.protocols.ola.client import OladLink
    from universes.protocols.ola.device import Ports
    from universes.protocols.ola.port import OlaPort, RdmCall


class OlaInput(Input):
    """Its owner sets `records` and `on_rdm` before it is given a rig."""

    def __init__(self, protocol: Protocol, hub: Hub, loop: Loop) -> None:
        super().__init__(protocol, hub, loop)
        self.records = PortRecords(Path("rig.toml").absolute())
        self.on_rdm: Callable[[RdmCall], None] = lambda _: None
        self._link: OladLink | None = None
        self._prepared: OladLink | None = None
        self._ports: Ports | None = None

    def prepare(self, spec: InputsSpec, undo: ExitStack) -> None:
        port = spec.settings(OlaSettings).port
        if not spec.numbers("ola"):
            self._prepared = None
        elif self._link and self._link.connection.port == port:
            self._prepared = self._link
        else:
            from universes.protocols.ola.client import OladLink

            self._prepared = OladLink(port, self.records, self.hub, self.loop)
        if device_universes(spec) and not self._ports:
            from universes.protocols.ola.device import Ports

            self._ports = Ports(self.records, self.hub, self.loop, self.on_rdm)

    def configure(self, spec: InputsSpec, now: float) -> None:
        if self._link and self._link is not self._prepared:
            self._link.close(now)
        self._link = self._prepared
        if self._link:
            self._link.configure(now)
        if self._ports:
            settings = spec.settings(OlaSettings)
            folder = settings.folder(self.records.rig.parent)
            self._ports.configure(device_universes(spec), folder, settings.port, now)

    def port_of(self, universe: str) -> "OlaPort | None":
        return self._ports.by_universe.get(universe) if self._ports else None

    def tick(self, now: float) -> None:
        if self._link:
            self._link.connection.tick(now)
        if self._ports:
            self._ports.tick(now)

    def next_due(self, now: float) -> float:
        link_due = self._link.connection.next_due() if self._link else math.inf
        return min(link_due, self._ports.next_due() if self._ports else math.inf)

    def problems(self) -> list[str]:
        problems = self._ports.problems() if self._ports else []
        link = self._link
        problem = link.connection.problem if link else None
        return [problem, *problems] if problem and problem not in problems else problems


def _read_word(table: Any, _: Path) -> str:
    if table.ola.strip().lower() != DEVICE:
        cure = f'use the number of a universe in olad, without quotes, or "{DEVICE}"'
        raise Objection("ola", "is not allowed", cure, table.ola)
    return DEVICE


def _objections(spec: InputsSpec) -> Iterator[Objection]:
    first_too_many = device_universes(spec)[MOST_PORTS : MOST_PORTS + 1]
    for universe in spec.universes:
        if universe.name in first_too_many:
            cause = f"a rig may have {MOST_PORTS} ports in olad, and this rig has more"
            cure = f'give the other universes their number in olad in place of "{DEVICE}"'
            yield Objection(f"universes.{universe.table}.ola", cause, cure)
        if LINK_PREFIX in str(universe.inputs.get("dmx")):
            cause = "this is one of chiplight's own ports in olad"
            yield Objection(f"universes.{universe.table}.dmx", cause, "name a DMX512 interface")


PROTOCOL = Protocol(
    "ola",
    label="OLA",
    key_label="OLA universe",
    key_note=f"the universe's number in olad, or {DEVICE} to be a port there",
    settings=OlaSettings,
    input=OlaInput,
    numbers=range(2**31),
    first=1,
    read_text=_read_word,
    numbers_bring_priority=True,
    objections=_objections,
)
