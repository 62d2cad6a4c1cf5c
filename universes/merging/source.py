"""What is known of one sender in one universe. `stage.py` decides what becomes of it."""

import math
from array import array
from collections.abc import Hashable
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from universes.spec import DARK, DEFAULT_PRIORITY, SLOTS

Levels = NDArray[np.uint8]
Mask = NDArray[np.bool_]
Ranks = NDArray[np.uint8]  # for each slot, a priority plus one, or 0 for no claim

SILENCE = 1.2  # seconds; a little more than the gap between a resting console's packets
SLOWEST_STREAM = 1.0  # seconds; a longer gap is a pause, not a frame rate
BURST = 0.002  # seconds; closer packets are parts of one update
LONGEST_SMOOTHING, SMOOTHING_AFTER_REST = 0.5, 0.1


class Kind(Enum):
    STREAM = auto()  # repeats whole frames, so its silence is loss
    CONNECTION = auto()  # sends whole frames, and lives as long as its connection
    OSC = auto()  # sets single slots


class Frame:
    def __init__(
        self, levels: bytes, priority: int | None = None, written: list[int] | None = None
    ) -> None:
        self.levels = levels
        self.priority = priority  # None keeps the source's
        self.written = written  # of OSC: the slots set, even to the level that they had


def whole(slots: bytes) -> bytes:
    return slots[:SLOTS].ljust(SLOTS, b"\0")


def as_levels(frame: bytes) -> Levels:
    return np.frombuffer(frame, np.uint8)


class Source:
    """Receivers subclass it to keep their own state."""

    kind = Kind.STREAM
    longest_rest = SILENCE  # between the packets of a sender that is well
    may_send_slot_priorities = False

    def __init__(
        self, protocol: str, key: Hashable, timeout: float, address: str = "", name: str = ""
    ) -> None:
        self.protocol = protocol
        self.key = key
        self.timeout = timeout
        self.address = address
        self.name = name

        self.received = DARK  # its newest levels, which may still wait for sync
        self.levels: bytes | None = None
        self.priority = DEFAULT_PRIORITY
        self.slot_priorities: bytes | None = None  # in place of `priority`; 0 is "not mine"
        self.slot_priorities_expire = -math.inf
        self._is_set = bytearray([self.kind is not Kind.OSC]) * SLOTS
        self.changed = array("q", [0]) * SLOTS  # for LTP: the turn of each slot's last change

        self.first_heard = self.last_heard = -math.inf
        self.has_returned = False  # after a silence of all streams, in which it timed out
        self.given_up_at = math.inf
        self.waits_until = -math.inf
        self.on_stage_since = math.inf

        self.updated = self.last_change = -math.inf
        self.period = 0.0  # the usual time between its updates; 0 until known
        self.smoothing_seconds = 0.0

    @property
    def expires(self) -> float:
        return min(self.last_heard + self.timeout, self.given_up_at)

    def is_silent(self, now: float) -> bool:
        return now - self.last_heard > SILENCE and self.kind is Kind.STREAM

    def is_overdue(self, now: float) -> bool:
        return self.kind is Kind.STREAM and now - self.last_heard > self.longest_rest

    def ranks(self) -> Ranks:
        if self.slot_priorities is None:
            return np.frombuffer(self._is_set, np.uint8) * np.uint8(self.priority + 1)
        ranks = as_levels(self.slot_priorities).copy()
        ranks[ranks > 0] += 1
        return ranks

    def claim(self, slots: list[int]) -> bool:
        """Return whether any of them is new to it."""
        is_any_new = False
        for slot in slots:
            is_any_new = is_any_new or not self._is_set[slot]
            self._is_set[slot] = True
        return is_any_new

    def stamp_changes(self, frame: Frame, turn: int) -> None:
        before, levels = self.levels, frame.levels
        if frame.written is not None:
            for slot in frame.written:
                self.changed[slot] = turn
        else:
            for slot in range(len(levels)):
                if before is None or levels[slot] != before[slot]:
                    self.changed[slot] = turn

    def take_levels(self, levels: bytes, now: float) -> None:
        if levels != self.levels:
            self._time_change(now)
        self.levels = levels
        gap = now - self.updated
        if gap > BURST:
            self.updated = now
            if gap <= SLOWEST_STREAM:
                self.period += (gap - self.period) * (0.25 if self.period else 1)

    def _time_change(self, now: float) -> None:
        """A glide should end as the next change is due. After a rest it is short, for a cue."""
        gap, self.last_change = now - self.last_change, now
        if gap > SLOWEST_STREAM:
            self.smoothing_seconds = min(self.period, SMOOTHING_AFTER_REST)
        elif gap > BURST:
            self.smoothing_seconds = min(gap, self.period or gap, LONGEST_SMOOTHING)
