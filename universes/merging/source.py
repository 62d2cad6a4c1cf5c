"""What is known of one sender in one universe. `presence.py` decides what becomes of it."""

import math
from array import array
from collections.abc import Hashable, Iterable
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from universes.spec import DARK, DEFAULT_PRIORITY, SLOTS

Levels = NDArray[np.uint8]
Mask = NDArray[np.bool_]
Ranks = NDArray[np.uint8]  # for each slot, a priority plus one, or 0 for no claim

SILENCE = 1.2  # seconds; a little more than the gap between a resting console's packets
GRACE = 1.5  # seconds in which a console that is there has sent both its levels and its 0xDD
SLOT_PRIORITY_TIMEOUT = 2.5
SLOWEST_STREAM = 1.0  # seconds; a longer gap is a pause, not a frame rate
BURST = 0.002  # seconds; closer packets are parts of one update
LONGEST_SMOOTHING, SMOOTHING_AFTER_REST = 0.5, 0.1


class Kind(Enum):
    STREAM = auto()  # repeats whole frames, so its silence is loss
    CONNECTION = auto()  # sends whole frames, and lives as long as its connection
    MESSAGES = auto()  # sets single slots, as OSC does


class SourceState(Enum):
    WAITING = auto()  # new, and its slot priorities (0xDD) may still follow
    STANDBY = auto()  # live, but outranked or barred on every channel
    ON_STAGE = auto()  # in the merge of at least one channel
    GONE = auto()  # timed out or ended


class Frame:
    def __init__(
        self, levels: bytes, priority: int | None = None, written: list[int] | None = None
    ) -> None:
        self.levels = levels
        self.priority = priority  # None keeps the source's
        self.written = written  # of messages: the slots set, even to the level that they had


def whole(slots: bytes) -> bytes:
    return slots[:SLOTS].ljust(SLOTS, b"\0")


def as_levels(frame: bytes) -> Levels:
    return np.frombuffer(frame, np.uint8)


def claimed_by(claims: Iterable[Ranks | Mask]) -> Mask:
    claimed = np.zeros(SLOTS, bool)
    for ranks in claims:
        claimed |= ranks > 0
    return claimed


class Source:
    """Receivers subclass it to keep their own state."""

    kind = Kind.STREAM
    longest_rest = SILENCE  # between the packets of a sender that is well
    may_send_slot_priorities = False
    declares_rgb = False  # whether its packets say that they hold RGB pixels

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
        self._slot_priorities_lapse: float | None = None  # None while a silence has kept them
        self._is_set = bytearray([self.kind is not Kind.MESSAGES]) * SLOTS
        self.changed = array("q", [0]) * SLOTS  # for LTP: the turn of each slot's last change

        self.state, self.since = SourceState.GONE, 0.0  # until it is admitted
        self.first_heard = self.last_heard = self.expires = 0.0
        self.has_returned = False  # after a silence of all streams, in which it timed out

        self.updated = self.last_change = -math.inf
        self.period = 0.0  # the usual time between its updates; 0 until known
        self.smoothing_seconds = 0.0

    @property
    def sender(self) -> Hashable:
        """What its sources in other universes have in common."""
        return self.protocol, self.address

    # Its state

    def enter(self, state: SourceState, now: float) -> None:
        if state is not self.state:
            self.state, self.since = state, now

    def has_been(self, state: SourceState, seconds: float, now: float) -> bool:
        return self.state is state and now >= self.since + seconds

    def arrive(self, state: SourceState, now: float) -> None:
        self.enter(state, now)
        self.first_heard = now
        self.hear(now)

    def stop_waiting(self, now: float) -> None:
        if self.state is SourceState.WAITING:
            self.enter(SourceState.STANDBY, now)

    def go(self) -> None:
        self.state = SourceState.GONE

    def follow_on_from(self, former: "Source", has_returned: bool) -> None:
        """`former` is the same sender, as it was when it timed out."""
        self.received, self.has_returned = former.received, has_returned
        if has_returned:
            self.slot_priorities = former.slot_priorities

    def hear(self, now: float) -> None:
        self.last_heard, self.expires = now, now + self.timeout

    def set_timeout(self, timeout: float) -> None:
        self.timeout, self.expires = timeout, self.last_heard + timeout

    def give_up_at(self, time: float) -> None:
        """Unless it is heard again. It always has the time of a normal rest."""
        self.expires = min(self.expires, max(time, self.last_heard + self.longest_rest))

    def is_silent(self, now: float) -> bool:
        return now - self.last_heard > SILENCE and self.kind is Kind.STREAM

    def is_overdue(self, now: float) -> bool:
        return self.kind is Kind.STREAM and now - self.last_heard > self.longest_rest

    # Its claim

    def set_priority(self, priority: int) -> None:
        self.priority = priority

    def set_slot_priorities(self, priorities: bytes, now: float) -> bool:
        """Return whether they are new."""
        self._slot_priorities_lapse = now + SLOT_PRIORITY_TIMEOUT
        are_new, self.slot_priorities = priorities != self.slot_priorities, priorities
        return are_new

    def renew_slot_priorities(self, was_full_silence: bool, now: float) -> None:
        """After a silence. If all streams shared it, they hold until the sender says otherwise."""
        lapse = self._slot_priorities_lapse
        if lapse is not None and lapse - SLOT_PRIORITY_TIMEOUT <= self.last_heard + SILENCE:
            self._slot_priorities_lapse = None if was_full_silence else now + SLOT_PRIORITY_TIMEOUT

    def take_claim(self, frame: Frame, now: float) -> bool:
        """Return whether the frame changes its ranks."""
        has_changed = self.levels is None
        if frame.priority is not None and frame.priority != self.priority:
            if self.levels is not None and self._slot_priorities_lapse is None:
                self._slot_priorities_lapse = now + SLOT_PRIORITY_TIMEOUT
            self.priority, has_changed = frame.priority, True
        # Only levels let slot priorities lapse, or a dying source would gain channels.
        lapse = self._slot_priorities_lapse
        if self.slot_priorities is not None and lapse is not None and now >= lapse:
            self.slot_priorities, has_changed = None, True
        for slot in frame.written or ():
            has_changed = has_changed or not self._is_set[slot]
            self._is_set[slot] = True
        return has_changed

    def ranks(self) -> Ranks:
        if self.slot_priorities is None:
            return np.frombuffer(self._is_set, np.uint8) * np.uint8(self.priority + 1)
        ranks = as_levels(self.slot_priorities).copy()
        ranks[ranks > 0] += 1
        return ranks

    # Its levels

    def receive(self, slots: bytes, holds_the_rest: bool) -> bytes:
        """Return all 512, however many there are."""
        rest = self.received if holds_the_rest else DARK
        self.received = slots[:SLOTS] + rest[len(slots) :]
        return self.received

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
