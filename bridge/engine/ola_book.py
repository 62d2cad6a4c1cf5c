"""The file in which the ports in olad are remembered, beside the state file."""

import logging
import threading
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from bridge.engine.background import BackgroundThread
from bridge.mistakes import Mistake
from bridge.rig.rig import Rig
from bridge.rig.side_file import SideFile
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
    is_removed: bool = False


class _Stored(Table):
    version: Literal[1] = 1
    boot: str = ""  # a look is held through a restart of the bridge, but not of the board
    ports: dict[str, _Port] = Field(default_factory=dict)
    heard: dict[int, float] = Field(default_factory=dict)  # by the clock of that boot

    def entries(self, boot: str) -> dict[str, Entry]:
        entries = {}
        for name, port in self.ports.items():
            held = bytes.fromhex(port.held) if boot == self.boot else b""
            entries[name] = Entry(port.serial, port.patched_to, held, port.is_removed)
        return entries


def _boot_id() -> str:
    with suppress(OSError):
        return BOOT_ID.read_text().strip()
    return ""


class BookFile:
    def __init__(self, rig: Rig, background: BackgroundThread) -> None:
        loss = "after a restart, the levels from olad may be missing until it finds the ports"
        self._file = SideFile(rig.path, rig.state.path.parent, "ola", loss)
        self._lock = threading.Lock()
        self._boot = _boot_id()
        self._stored = self._read()
        self.book = PortBook(rig.path.absolute(), self._stored.entries(self._boot))
        self.book.heard.update(self._stored.heard if self._stored.boot == self._boot else {})
        self.book.on_change = lambda: background.add(self.save)

    def _read(self) -> _Stored:
        if not self._file.path.exists():
            return _Stored()
        try:
            stored = _Stored.model_validate_json(read_data(self._file.path, LARGEST_FILE))
            if len({port.serial for port in stored.ports.values()}) == len(stored.ports):
                return stored
        except (Mistake, ValueError):
            pass
        log.warning(
            "%s is damaged. If you have renamed a universe, patch its port again in olad.",
            self._file.path,
        )
        return _Stored()

    def save(self) -> None:
        """For any thread. It leaves a file alone that already says the same."""
        with self._lock:
            ports = {
                name: _Port.model_validate(vars(entry) | {"held": entry.held.hex()})
                for name, entry in self.book.entries.items()
            }
            stored = _Stored(boot=self._boot, ports=ports, heard=self.book.heard.copy())
            is_news = bool(ports or stored.heard) and stored != self._stored
            if is_news and self._file.write(stored.model_dump_json(indent=2)):
                self._stored = stored
