"""What is remembered of olad and of each port from one run to the next."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

SERIALS = 10**8
MOST_REMOVED = 256


@dataclass
class PortRecord:
    serial: int  # olad keeps the port's patch under it
    patched_to: int | None = None  # olad's universe
    held: bytes = b""  # olad forgets a universe that has neither a port nor a sender
    is_removed: bool = False  # from the rig; an undo brings it back


class PortRecords:
    def __init__(self, rig: Path, entries: dict[str, PortRecord] | None = None) -> None:
        self.rig, self.entries = rig, entries or {}  # by universe
        # When a new frame last came, by olad's universe. Only those with a timeout are here.
        self.heard: dict[int, float] = {}
        self.on_change: Callable[[], None] = lambda: None
        self._reported: dict[str, PortRecord] = {}  # copies, as `on_change` last heard of them

    def rename(self, new_names: Mapping[str, str]) -> None:
        """A renamed universe keeps its port, even if a removed one once had its new name."""
        renamed = {
            new_names[name]: entry
            for name, entry in self.entries.items()
            if new_names.get(name, name) != name and not entry.is_removed
        }
        others = {name: own for name, own in self.entries.items() if own not in renamed.values()}
        self.entries = others | renamed

    def assign(self, names: Sequence[str]) -> dict[str, PortRecord]:
        if not names:
            return {}  # the bridge is stopping, or an empty rig stands in
        left = {name: entry for name, entry in self.entries.items() if name not in names}
        taken = {entry.serial for entry in self.entries.values()}
        entries = {}
        for name in names:
            entry = self.entries.get(name) or self._new(name, taken)
            entries[name], entry.is_removed = entry, False
            taken.add(entry.serial)
        removed = {
            name: replace(entry, held=b"", is_removed=True)
            for name, entry in islice(left.items(), MOST_REMOVED)
        }
        self.entries = entries | removed
        self.report_changes()
        return entries

    def report_changes(self) -> None:
        """Ports write in their own entries, so call this after they may have done so."""
        if self.entries != self._reported:
            self._reported = {name: replace(entry) for name, entry in self.entries.items()}
            self.on_change()

    def _new(self, name: str, taken: set[int]) -> PortRecord:
        """The same each time, so that it holds even where the records cannot be saved."""
        seed = f"{self.rig}\0{name}".encode(errors="replace")
        serial = int.from_bytes(hashlib.sha256(seed).digest()) % SERIALS
        while serial in taken:
            serial = (serial + 1) % SERIALS
        return PortRecord(serial)
