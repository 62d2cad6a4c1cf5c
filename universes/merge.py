"""Merges a universe's sources. It knows no protocol and reads no clock.

For each slot the highest priority wins; among equals, the highest level (HTP) or the latest change
(LTP). The two slots of a 16-bit value are compared as one number.
"""

import math
from collections.abc import Collection, Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from universes.spec import DARK, DEFAULT_PRIORITY, SLOTS

MOST_SOURCES = 16  # of one protocol, so that a flood on one leaves room for the others
SLOWEST_STREAM = 1.0  # seconds; a longer gap is a pause, not a frame rate
BURST = 0.002  # seconds; closer packets are parts of one update
_EVERY_SLOT = np.arange(SLOTS)


class Source:
    """One sender's say in one universe. Receivers subclass it to keep their own state."""

    def __init__(self, protocol: str, key: Hashable, address: str = "", name: str = "") -> None:
        self.protocol = protocol
        self.key = key
        self.address = address
        self.name = name
        self.priority = DEFAULT_PRIORITY
        self.slot_priorities: bytes | None = None  # in place of `priority`; 0 is "not mine"
        self.named: bytearray | None = None  # of a source that sets single slots: 1 for each
        self.levels: bytes | None = None
        self.expires = math.inf
        self.waiting_until = 0.0  # until then it counts only if no other sends whole frames
        self.changed = np.zeros(SLOTS, np.int64)  # for LTP: the turn of each slot's last change
        self.updated = -math.inf
        self.period = 0.0  # the usual time between its updates; 0 until known

    def ranks(self) -> NDArray[np.int64]:
        """For each slot, its priority plus one, or 0 for no claim."""
        if (own := self.slot_priorities) is not None:
            priorities = np.frombuffer(own, np.uint8).astype(np.int64)
            return priorities + (priorities > 0)
        if self.named is not None:
            return np.frombuffer(self.named, np.uint8).astype(np.int64) * (self.priority + 1)
        return np.full(SLOTS, self.priority + 1, np.int64)


class Merger:
    def __init__(self) -> None:
        self.sources: dict[Hashable, Source] = {}
        self.configure(False, ())
        self._turn = 0

    def configure(self, latest_wins: bool, coarse_slots: Collection[int]) -> None:
        self._latest_wins = latest_wins
        self._coarse = np.array(sorted(coarse_slots), np.intp)

    def admit(self, source: Source) -> bool:
        """A newcomer never displaces a live source."""
        if sum(each.protocol == source.protocol for each in self.sources.values()) >= MOST_SOURCES:
            return False
        self.sources[source.key] = source
        return True

    def update(
        self, source: Source, levels: bytes, now: float, written: Sequence[int] | None = None
    ) -> None:
        """`written` lists the slots that count as changed even if they kept their level."""
        if self._latest_wins and len(self.sources) > 1:
            self._turn += 1
            if written is not None:
                source.changed[list(written)] = self._turn
            elif source.levels is None:
                source.changed[:] = self._turn
            elif levels != source.levels:
                source.changed[_array(levels) != _array(source.levels)] = self._turn
        source.levels = levels
        gap = now - source.updated
        if gap > BURST:
            source.updated = now
            if gap <= SLOWEST_STREAM:
                source.period += (gap - source.period) * (0.25 if source.period else 1)

    def contenders(self, now: float) -> list[Source]:
        live = [each for each in list(self.sources.values()) if each.levels is not None]
        ready = [source for source in live if now >= source.waiting_until]
        return ready if any(source.named is None for source in ready) else live

    def merge(self, now: float, unclaimed: bytes = DARK) -> bytes:
        """The merged frame. Slots that no source claims take their level from `unclaimed`."""
        sources = self.contenders(now)
        if not sources:
            return unclaimed
        if all(each.slot_priorities is None and each.named is None for each in sources):
            highest = max(each.priority for each in sources)
            sources = [each for each in sources if each.priority == highest]
            if len(sources) == 1:
                return sources[0].levels or DARK
        rows = np.stack([_array(each.levels or DARK) for each in sources] + [_array(unclaimed)])
        return rows[self._winning_rows(sources), _EVERY_SLOT].tobytes()

    def winners(self, now: float) -> tuple[list[Source], list[int]]:
        """The contending sources, and for each slot its winner's place among them, or -1.

        Another thread may ask this while the merger runs.
        """
        sources = self.contenders(now)
        if len(sources) == 1 and sources[0].slot_priorities is sources[0].named is None:
            return sources, [0] * SLOTS
        return sources, self._winning_rows(sources).tolist() if sources else [-1] * SLOTS

    def _winning_rows(self, sources: list[Source]) -> NDArray[np.intp]:
        ranks = np.stack([source.ranks() for source in sources])
        coarse, fine = self._coarse, self._coarse + 1
        if self._latest_wins:
            merit = np.stack([source.changed for source in sources])
            merit[:, coarse] = merit[:, fine] = np.maximum(merit[:, coarse], merit[:, fine])
        else:
            merit = np.stack([_array(each.levels or DARK) for each in sources]).astype(np.int64)
            merit[:, coarse] = merit[:, fine] = merit[:, coarse] << 8 | merit[:, fine]
        return np.where(ranks.any(axis=0), (ranks << 48 | merit).argmax(axis=0), -1)


def _array(levels: bytes) -> NDArray[np.uint8]:
    return np.frombuffer(levels, np.uint8)
