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


class BookFile:
    def __init__(self, rig: Rig, background: BackgroundThread) -> None:
        self._path, self._rig = rig.state.path.with_name(f"{rig.path.stem}.ola.json"), rig.path
        self._lock, self._has_failed, self._boot = threading.Lock(), False, ""
        with suppress(OSError):
            self._boot = BOOT_ID.read_text().strip()
        self._stored = self._read()
        is_same_boot = self._stored.boot == self._boot
        entries = {
            name: Entry(own.serial, own.patched_to, bytes.fromhex(own.held * is_same_boot))
            for name, own in self._stored.ports.items()
        }
        self.book = PortBook(rig.path.absolute(), entries)
        self.book.on_change = lambda: background.add(self.save)

    def _read(self) -> _Stored:
        if not self._path.exists():
            return _Stored()
        try:
            stored = _Stored.model_validate_json(read_data(self._path, LARGEST_FILE))
            if len({own.serial for own in stored.ports.values()}) == len(stored.ports):
                return stored
        except (Mistake, ValueError):
            pass
        log.warning("%s is damaged, so a port that was renamed needs its patch again", self._path)
        return _Stored()

    def save(self) -> None:
        """For any thread."""
        with self._lock:
            ports = {
                name: _Port(serial=own.serial, patched_to=own.patched_to, held=own.held.hex())
                for name, own in self.book.entries.items()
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
                words = "%s cannot be written (%s), so after a restart olad's levels may be late"
                log.warning(words, self._path, error.strerror)
            self._has_failed = True
