"""The source that stands for all OSC senders to one universe."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from universes.merging.held import Held
from universes.merging.source import Kind, Levels, Mask, Source, as_levels
from universes.spec import SLOTS, UniverseSpec

OSC = "osc"

Slots = NDArray[np.intp]


class MessageSource(Source):
    """After any writes, give `end_writes()` to the stage."""

    kind = Kind.MESSAGES

    def __init__(self, timeout: float) -> None:
        Source.__init__(self, OSC, OSC, timeout)
        self.notes: dict[str, Any] = {}  # on fixtures, to be forgotten along with their levels
        self._asked = bytearray(SLOTS)  # the levels before any dimmer
        self._is_asked, self._is_by_name = bytearray(SLOTS), bytearray(SLOTS)
        self._written: list[int] = []
        self._dimmers: NDArray[np.float64] | None = None  # each slot's, or NaN
        self._yields = bytearray(SLOTS)  # whether a new level ends that dimmer, as on a master

    def write(self, slot: int, level: int, is_by_name: bool, is_by_role: bool) -> None:
        """A level that is sent to a shutter by that word is never one for an earlier mode."""
        self.received[slot] = self._asked[slot] = level
        self._is_asked[slot], self._is_by_name[slot] = True, is_by_name
        self._written.append(slot)
        if is_by_role:
            self.stop_ignoring(slot)
        if self._yields[slot]:
            self.end_dimmer(np.array([slot]), keeps_light=False)

    def write_by_name(self, slots: Slots, levels: Levels) -> None:
        np.asarray(self.received)[slots] = np.asarray(self._asked)[slots] = levels
        np.asarray(self._is_asked)[slots] = np.asarray(self._is_by_name)[slots] = True
        self._written += slots.tolist()

    def write_unless_set(self, slots: Slots, levels: Levels) -> None:
        is_free = np.asarray(self._is_asked)[slots] == 0
        self.write_by_name(slots[is_free], levels[is_free])

    def dim(self, slots: Slots, share: float, is_master: bool) -> None:
        """Scale what these are given, now or later. A master is full beneath its dimmer."""
        if self._dimmers is None:
            self._dimmers = np.full(SLOTS, np.nan)
        self._dimmers[slots], np.asarray(self._yields)[slots] = share, is_master
        if is_master:
            self.write_by_name(slots, np.full(len(slots), 0xFF, np.uint8))
        else:
            self._written += slots[np.asarray(self._is_asked)[slots] > 0].tolist()

    def dimmer_of(self, slot: int) -> float | None:
        if self._dimmers is None or np.isnan(share := self._dimmers[slot]):
            return None
        return float(share)

    def end_dimmer(self, slots: Slots, keeps_light: bool) -> None:
        if self._dimmers is not None:
            slots = slots[~np.isnan(self._dimmers[slots])]
            self._dimmers[slots], np.asarray(self._yields)[slots] = np.nan, False
            received, asked = np.asarray(self.received), np.asarray(self._asked)
            received[slots] = asked[slots] = (received if keeps_light else asked)[slots]

    def end_writes(self, spec: UniverseSpec) -> list[int]:
        """Return the slots that have been written."""
        if self._dimmers is not None:
            self._apply_dimmers(self._dimmers, spec)
        written, self._written = self._written, []
        return written

    def _apply_dimmers(self, dimmers: NDArray[np.float64], spec: UniverseSpec) -> None:
        coarse = np.flatnonzero(as_levels(spec.is_coarse))
        asked = np.asarray(self._asked)
        levels = np.rint(asked * dimmers)
        wide = np.rint((asked[coarse] * 256.0 + asked[coarse + 1]) * dimmers[coarse])
        levels[coarse], levels[coarse + 1] = np.divmod(wide, 256)
        np.copyto(np.asarray(self.received), levels, "unsafe", where=~np.isnan(levels))

    def held_by_name(self) -> Held:
        return Held(as_levels(bytes(self.shown)), np.array(self._is_by_name, bool))

    def hold_by_name(self, slots: Mask, held: Held) -> None:
        """In place of what was sent to these slots by name."""
        for slot in np.flatnonzero(slots & self.held_by_name().slots).tolist():
            self._is_set[slot] = self._is_asked[slot] = self._is_by_name[slot] = False
        for slot in np.flatnonzero(slots & held.slots).tolist():
            level = int(held.levels[slot])
            if level or (slot, self.received[slot]) not in self.ignored:
                self.write(slot, level, is_by_name=True, is_by_role=True)
            else:  # an ignored level is 0 already, and its sender may repeat it
                self.write(slot, self.received[slot], is_by_name=True, is_by_role=False)
