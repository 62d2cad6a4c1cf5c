"""The file in which the ports in olad are remembered, beside the state file."""

import logging
import threading
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from bridge.engine.background import BackgroundThread
from bridge.mistakes import Mistake
from bridge.rig.drafts import drafted
from bridge.rig.rig import Rig
from bridge.rig.text import read_data
from bridge.schema import Table
from universes.protocols.ola.book import SERIALS, Entry, PortBook

log = logging.getLogger(__name__)

BOOT_ID = Path("/proc/sys/kernel/random/boot_id")
LARGEST_FILE = 1 << 20


class _Port(Table):
    serial: Annotated[int, Field(ge=0, lt=SERIALS)]
    patched_to: Annotated[int, Field(ge=0, lt=2**31)] | None = None
    held: Annotated[str, Field(pattern=r"^([0-9a-f]{2})*$")] = ""


class _Stored(Table):
    version: Literal[1] = 1
    boot: str = ""  # a look is held through a restart of the bridge, but not of the board
    ports: dict[str, _Port] = Field(default_factory=dict)

    def entries(self, boot: str) -> dict[str, Entry]:
        entries = {}
        for name, port in self.ports.items():
            held = bytes.fromhex(port.held) if boot == self.boot else b""
            entries[name] = Entry(port.serial, port.patched_to, held)
        return entries


def _boot_id() -> str:
    with suppress(OSError):
        return BOOT_ID.read_text().strip()
    return ""


class BookFile:
    def __init__(self, rig: Rig, background: BackgroundThread) -> None:
        self._path = rig.state.path.with_name(f"{rig.path.stem}.ola.json")
        self._rig = rig.path
        self._lock = threading.Lock()
        self._has_failed = False
        self._boot = _boot_id()
        self._stored = self._read()
        self.book = PortBook(rig.path.absolute(), self._stored.entries(self._boot))
        self.book.on_change = lambda: background.add(self.save)

    def _read(self) -> _Stored:
        if not self._path.exists():
            return _Stored()
        try:
            stored = _Stored.model_validate_json(read_data(self._path, LARGEST_FILE))
            if len({port.serial for port in stored.ports.values()}) == len(stored.ports):
                return stored
        except (Mistake, ValueError):
            pass
        log.warning(
            "%s is damaged. If you have renamed a universe, patch its port again in olad.",
            self._path,
        )
        return _Stored()

    def save(self) -> None:
        """For any thread. It leaves a file alone that already says the same."""
        with self._lock:
            ports = {
                name: _Port(serial=entry.serial, patched_to=entry.patched_to, held=entry.held.hex())
                for name, entry in self.book.entries.items()
            }
            stored = _Stored(boot=self._boot, ports=ports)
            if ports and stored != self._stored:
                self._write(stored)

    def _write(self, stored: _Stored) -> None:
        try:
            data = stored.model_dump_json(indent=2).encode()
            with drafted(self._path, data, like=self._rig) as put_in_place:
                put_in_place()
            self._stored, self._has_failed = stored, False
        except OSError as error:
            if not self._has_failed:
                log.warning(
                    "%s cannot be written (%s). After chiplight restarts, the levels from olad may"
                    " be missing until olad has found the ports again.",
                    self._path,
                    error.strerror,
                )
            self._has_failed = True
