"""Merges sources into one frame. It knows no protocol and reads no clock.

For each slot the highest priority wins; among equals, the highest level (HTP) or the latest change
(LTP). The two slots of a 16-bit value are compared as one number.
"""

from array import array
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from universes.merging.source import Mask, Ranks, Source
from universes.spec import SLOTS, UniverseSpec

NOBODY = -1
UNWON = 0xFF  # NOBODY, as a byte


class Merged:
    def __init__(self, levels: bytes, sources: tuple[Source, ...], winners: bytearray) -> None:
        self.levels = levels
        self.sources = sources
        self._winners = winners

    @property
    def winners(self) -> NDArray[np.int8]:
        """For each slot, a place in `sources`, or NOBODY."""
        return np.frombuffer(self._winners, np.int8)

    def won_by(self, source: Source) -> Mask:
        if source not in self.sources:
            return np.zeros(SLOTS, bool)
        return np.equal(self.winners, self.sources.index(source))

    def is_winner(self, source: Source) -> bool:
        return source in self.sources and self.sources.index(source) in self._winners


class Contender:
    def __init__(self, source: Source, place: int, slots: Mask, contested: Mask) -> None:
        """`slots` are those where no other source outranks it."""
        self.source = source
        self.place = place
        self.own_slots = array("H", np.flatnonzero(slots & ~contested).tolist())
        self.shared_slots = array("H", np.flatnonzero(slots & contested).tolist())


class Merger:
    """Ranks change seldom and levels all the time, so ranks are compared once, here."""

    def __init__(self, ranks: Mapping[Source, Ranks], spec: UniverseSpec) -> None:
        self.sources = tuple(ranks)
        highest = np.max([np.zeros(SLOTS, np.uint8), *ranks.values()], axis=0)
        self.claimed: Mask = highest > 0
        leads = [self.claimed & (own == highest) for own in ranks.values()]
        contested = np.sum([np.zeros(SLOTS, int), *leads], axis=0) > 1
        self.contenders = []
        winners = np.full(SLOTS, UNWON, np.uint8)
        for place, (source, slots) in enumerate(zip(ranks, leads, strict=True)):
            if slots.any():
                self.contenders.append(Contender(source, place, slots, contested))
                winners[slots & ~contested] = place
        self._unopposed = winners.tobytes()
        self._latest_wins, self._is_coarse = spec.latest_wins, spec.is_coarse
        self._best = array("q", [0]) * SLOTS  # the merit of each slot's winner so far

    def merge(self, unclaimed: bytes) -> Merged:
        levels, winners = bytearray(unclaimed), bytearray(self._unopposed)
        for contender in self.contenders:
            self._contend(contender, levels, winners)
        return Merged(bytes(levels), self.sources, winners)

    def _contend(self, contender: Contender, levels: bytearray, winners: bytearray) -> None:
        source, is_coarse = contender.source, self._is_coarse
        own, own_slots, shared_slots = source.levels, contender.own_slots, contender.shared_slots
        assert own is not None
        for at in range(len(own_slots)):
            slot = own_slots[at]
            levels[slot] = own[slot]
        for at in range(len(shared_slots)):
            slot = shared_slots[at]
            first = slot - 1 if slot and is_coarse[slot - 1] else slot
            last = first + is_coarse[first]
            if self._latest_wins:
                merit = max(source.changed[first], source.changed[last])
            else:
                merit = own[first] << 8 | own[last]
            if winners[slot] == UNWON or merit > self._best[slot]:
                levels[slot], winners[slot], self._best[slot] = own[slot], contender.place, merit
