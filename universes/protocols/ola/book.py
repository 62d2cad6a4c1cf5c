"""What is remembered of olad and of each port from one run to the next."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

SERIALS = 10**8
MOST_REMOVED = 256


@dataclass
class Entry:
    serial: int  # olad keeps the port's patch under it
    patched_to: int | None = None  # olad's universe
    held: bytes = b""  # olad forgets a universe that has neither a port nor a sender
    is_removed: bool = False  # from the rig; an undo brings it back


class PortBook:
    def __init__(self, rig: Path, entries: dict[str, Entry] | None = None) -> None:
        self.rig, self.entries = rig, entries or {}  # by universe
        # When a new frame last came, by olad's universe. Only those with a timeout are here.
        self.heard: dict[int, float] = {}
        self.on_change: Callable[[], None] = lambda: None
        self._reported: dict[str, Entry] = {}  # copies, as `on_change` last heard of them

    def assign(self, names: Sequence[str]) -> dict[str, Entry]:
        """A new name that takes the place of another is a renamed universe, and keeps its port."""
        if not names:
            return {}  # the bridge is stopping, or an empty rig stands in
        left = {name: entry for name, entry in self.entries.items() if name not in names}
        renamed = [name for name, entry in left.items() if not entry.is_removed]
        taken = {entry.serial for entry in self.entries.values()}
        entries = {}
        in_use = {name for name, entry in self.entries.items() if not entry.is_removed}
        only_renames = len(set(names) - in_use) <= len(renamed)
        for name in names:
            entry = self.entries.get(name)
            if entry is None or (entry.is_removed and only_renames):
                entry = left.pop(renamed.pop(0)) if renamed else self._new(name, taken)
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

    def _new(self, name: str, taken: set[int]) -> Entry:
        """The same each time, so that it holds even where the book cannot be saved."""
        seed = f"{self.rig}\0{name}".encode(errors="replace")
        serial = int.from_bytes(hashlib.sha256(seed).digest()) % SERIALS
        while serial in taken:
            serial = (serial + 1) % SERIALS
        return Entry(serial)
