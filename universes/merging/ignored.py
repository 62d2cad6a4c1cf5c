"""The levels that sources were sending to slots when those became shutters."""

from collections.abc import Iterable

from universes.merging.presence import Presence
from universes.merging.source import SlotLevel


class IgnoredLevels:
    """Of one universe. Each is kept until a source asks for it, and is given to every newcomer.

    So a shutter stays open for a sender that comes back under another name, or after a start.
    """

    def __init__(self, presence: Presence, shutters: frozenset[int]) -> None:
        self._presence, self._shutters = presence, shutters
        self._levels: set[SlotLevel] = set()

    def configure(self, shutters: frozenset[int]) -> frozenset[int]:
        """Return the slots that have become shutters or have ceased to be."""
        before, self._shutters = self._shutters, shutters
        if shutters != before:
            sources = *self._presence.sources.values(), *self._presence.departed.values()
            for source in sources:
                source.ignore_shutters(shutters - before, shutters)
            self.expect([*self.current(), *(own for source in sources for own in source.ignored)])
        return shutters ^ before

    def expect(self, levels: Iterable[SlotLevel]) -> None:
        self._levels = {(slot, level) for slot, level in levels if slot in self._shutters}

    def update(self) -> None:
        """From the sources that are there now."""
        for source in self._presence.sources.values():
            if self._levels and (shown := source.levels):
                self._levels = {(at, level) for at, level in self._levels if shown[at] != level}
        for source in self._presence.sources.values():
            self._levels |= source.ignored

    def current(self) -> set[SlotLevel]:
        self.update()
        return self._levels.copy()
