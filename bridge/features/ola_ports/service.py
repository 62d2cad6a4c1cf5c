"""The file in which the ports in olad are remembered, beside the state file."""

import threading
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from bridge.engine.engine import Engine
from bridge.engine.service import Service
from bridge.rig.change import Change
from bridge.rig.load import last_rig
from bridge.rig.rig import Rig
from bridge.schema import Table
from bridge.store.side_file import SideFile, side_path
from universes.protocols.ola.protocol import OlaInput
from universes.protocols.ola.records import SERIALS, PortRecord, PortRecords
from universes.protocols.ola.settings import device_universes

BOOT_ID = Path("/proc/sys/kernel/random/boot_id")


class _Port(Table):
    serial: Annotated[int, Field(ge=0, lt=SERIALS)]
    patched_to: Annotated[int, Field(ge=0, lt=2**31)] | None = None
    held: Annotated[str, Field(pattern=r"^([0-9a-f]{2})*$")] = ""
    is_removed: bool = False


class _Stored(Table):
    version: Literal[1] = 1
    boot: str = ""  # a look is held through a restart of the bridge, but not of the board
    ports: dict[str, _Port] = Field(default_factory=dict)
    heard: dict[int, float] = Field(default_factory=dict)  # by the clock of that boot

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len({port.serial for port in self.ports.values()}) < len(self.ports):
            raise ValueError("two ports have one serial number")
        return self

    def entries(self, boot: str) -> dict[str, PortRecord]:
        entries = {}
        for name, port in self.ports.items():
            held = bytes.fromhex(port.held) if boot == self.boot else b""
            entries[name] = PortRecord(port.serial, port.patched_to, held, port.is_removed)
        return entries


def _boot_id() -> str:
    with suppress(OSError):
        return BOOT_ID.read_text().strip()
    return ""


class OlaPorts(Service):
    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        rig, self._boot, self._lock = engine.rig, _boot_id(), threading.Lock()
        loss = "the port of a renamed universe may have to be patched again in olad"
        self._file = SideFile(side_path(rig.path, rig.state.path, "ola"), _Stored, rig.path, loss)
        stored = self._file.read() or _Stored()
        self._records = records = PortRecords(rig.path.absolute(), stored.entries(self._boot))
        records.heard.update(stored.heard if stored.boot == self._boot else {})
        records.on_change = lambda: engine.background.add(self._save)
        in_use = [name for name, port in stored.ports.items() if not port.is_removed]
        records.rename(_renamed_while_stopped(in_use, rig))
        engine.inputs.of(OlaInput).records = records

    def _save(self) -> None:
        with self._lock:
            ports = {
                name: _Port.model_validate(vars(entry) | {"held": entry.held.hex()})
                for name, entry in self._records.entries.items()
            }
            if (heard := self._records.heard.copy()) or ports:
                self._file.write(_Stored(boot=self._boot, ports=ports, heard=heard))

    def close(self) -> None:
        if self.engine.revision:  # a bridge that was refused must leave another's file alone
            self._save()


def _renamed_while_stopped(in_use: list[str], rig: Rig) -> dict[str, str]:
    """If no version of the last rig was kept, new names take the old ones' ports in order."""
    names = device_universes(rig.network)
    gone, added = [own for own in in_use if own not in names], [n for n in names if n not in in_use]
    if gone and added and (last := last_rig(rig)) is not rig:
        return Change(last, rig).universes
    return dict(zip(gone, added, strict=False))


SERVICE = OlaPorts
