"""The source that stands for all OSC senders to one universe."""

import numpy as np

from universes.merging.held import Held
from universes.merging.source import Kind, Mask, Source, as_levels
from universes.spec import SLOTS

OSC = "osc"


class MessageSource(Source):
    kind = Kind.MESSAGES

    def __init__(self, timeout: float) -> None:
        Source.__init__(self, OSC, OSC, timeout)
        self._is_by_name = bytearray(SLOTS)

    def write(self, slot: int, level: int, is_by_name: bool, is_by_role: bool) -> None:
        """A level that is sent to a shutter by that word is never one for an earlier mode."""
        self.received[slot], self._is_by_name[slot] = level, is_by_name
        if is_by_role:
            self.stop_ignoring(slot)

    def held_by_name(self) -> Held:
        return Held(as_levels(bytes(self.shown)), np.array(self._is_by_name, bool))

    def hold_by_name(self, slots: Mask, held: Held) -> list[int]:
        """In place of what was sent to these slots by name. Return the slots that are now set."""
        for slot in np.flatnonzero(slots & self.held_by_name().slots).tolist():
            self._is_set[slot] = self._is_by_name[slot] = False
        written: list[int] = np.flatnonzero(slots & held.slots).tolist()
        for slot in written:
            level = int(held.levels[slot])
            if level or (slot, self.received[slot]) not in self.ignored:
                self.write(slot, level, is_by_name=True, is_by_role=True)
            else:  # an ignored level is 0 already, and its sender may repeat it
                self._is_by_name[slot] = True
        return written
