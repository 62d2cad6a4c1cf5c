"""Merges sources into one frame. It knows no protocol and reads no clock.

For each slot the highest priority wins; among equals, the highest level (HTP) or the latest change
(LTP). The two slots of a 16-bit value are compared as one number.
"""

from array import array
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from hotpath.runs import copy, copy_masked, raise_masked
from universes.merging.source import Mask, Ranks, Source
from universes.spec import SLOTS, UniverseSpec

NOBODY = -1
UNWON = 0xFF  # NOBODY, as a byte
_UNCHANGED = array("d", [0]) * SLOTS


class Merged:
    """A copy of a merge, for the rules and the dashboard."""

    def __init__(self, levels: bytes, sources: tuple[Source, ...], winners: bytes) -> None:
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


def _as_mask(slots: Mask) -> bytes:
    return (np.uint8(0xFF) * slots).tobytes()


class Contender:
    def __init__(self, source: Source, place: int, slots: Mask, taken: Mask, wide: Mask) -> None:
        """No source outranks it in `slots`. Those in `taken` have an earlier contender too."""
        self.source = source
        self.place, self.places = place, bytes([place]) * SLOTS
        self.slots = _as_mask(slots)
        self.first_slots, self.narrow_slots = _as_mask(slots & ~taken), _as_mask(slots & ~wide)
        self.later_wide_slots = array("H", np.flatnonzero(slots & taken & wide).tolist())


class Merger:
    """Ranks change seldom and levels all the time, so ranks are compared once, here."""

    def __init__(self, ranks: Mapping[Source, Ranks], spec: UniverseSpec) -> None:
        self.sources = tuple(ranks)
        highest = np.max([np.zeros(SLOTS, np.uint8), *ranks.values()], axis=0)
        self.claimed: Mask = highest > 0
        self.contenders: list[Contender] = []
        firsts, coarse = np.full(SLOTS, UNWON, np.uint8), np.frombuffer(spec.is_coarse, bool)
        wide = coarse | np.append(False, coarse[:-1])
        for place, (source, own) in enumerate(ranks.items()):
            slots, taken = self.claimed & (own == highest), firsts != UNWON
            if slots.any():
                self.contenders.append(Contender(source, place, slots, taken, wide))
                firsts[slots & ~taken] = place
        self._firsts = firsts.tobytes()
        self._latest_wins, self._is_coarse = spec.latest_wins, spec.is_coarse
        self.levels, self._winners = bytearray(SLOTS), bytearray(self._firsts)
        self._is_contested = len(self.contenders) > 1
        self._wins = bytearray(SLOTS if self._is_contested else 0)
        self._latest = array("d", [0]) * (len(self._wins) if self._latest_wins else 0)

    def lay_over(self, unclaimed: bytes) -> None:
        """Give it the levels of the slots that no source claims."""
        copy(self.levels, 0, unclaimed, 0, SLOTS)

    def merge(self) -> None:
        """Bring `levels` up to date. Among equals the earlier source keeps a slot."""
        if self._is_contested:
            copy(self._winners, 0, self._firsts, 0, SLOTS)
            copy(self._latest, 0, _UNCHANGED, 0, len(self._latest))
        for contender in self.contenders:
            copy_masked(self.levels, contender.source.shown, contender.first_slots)
            if self._is_contested:
                self._contend_for_narrow_slots(contender)
                self._contend_for_wide_slots(contender)

    def _contend_for_narrow_slots(self, contender: Contender) -> None:
        source = contender.source
        if self._latest_wins:
            raise_masked(self._latest, source.changed, contender.narrow_slots, self._wins)
            copy_masked(self.levels, source.shown, self._wins)
        else:
            raise_masked(self.levels, source.shown, contender.narrow_slots, self._wins)
        copy_masked(self._winners, contender.places, self._wins)

    def _contend_for_wide_slots(self, contender: Contender) -> None:
        source = rival = contender.source
        rivals_place = UNWON
        for at in range(len(contender.later_wide_slots)):
            slot = contender.later_wide_slots[at]
            if rivals_place != self._winners[slot]:
                rivals_place = self._winners[slot]
                rival = self.sources[rivals_place]
            first = slot - 1 if slot and self._is_coarse[slot - 1] else slot
            last = first + self._is_coarse[first]
            if self._merit(source, first, last) > self._merit(rival, first, last):
                self.levels[slot], self._winners[slot] = source.shown[slot], contender.place

    def _merit(self, source: Source, first: int, last: int) -> float:
        """Of one value, which has these slots."""
        if self._latest_wins:
            return max(source.changed[first], source.changed[last])
        return source.shown[first] << 8 | source.shown[last]

    def is_sent(self, slot: int) -> bool:
        """Whether a source contends for it with a level, and not with a short frame's zeros."""
        for contender in self.contenders:
            if contender.slots[slot] and slot < contender.source.reach:
                return True
        return False

    def is_winner(self, source: Source) -> bool:
        for contender in self.contenders:
            if contender.source is source:
                for slot in range(SLOTS):
                    if self._winners[slot] == contender.place:
                        return True
        return False

    def as_merged(self) -> Merged:
        return Merged(bytes(self.levels), self.sources, bytes(self._winners))

    def merged_over(self, unclaimed: bytes) -> Merged:
        self.lay_over(unclaimed)
        self.merge()
        return self.as_merged()
