"""What is known of one sender in one universe. `presence.py` decides what becomes of it."""

import math
from array import array
from collections.abc import Collection, Hashable, Iterable
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from hotpath.runs import copy, fill, mark_changes, renew
from universes.spec import DEFAULT_PRIORITY, HIGHEST_PRIORITY, SLOTS

Levels = NDArray[np.uint8]
Mask = NDArray[np.bool_]
SlotLevel = tuple[int, int]
Ranks = NDArray[np.uint8]  # for each slot, a priority plus one, or 0 for no claim

SILENCE = 1.2  # seconds; a little more than the gap between a resting console's packets
GRACE = 1.5  # seconds in which a console that is there has sent both its levels and its 0xDD
SLOT_PRIORITY_TIMEOUT = 2.5
SLOWEST_STREAM = 1.0  # seconds; a longer gap is a pause, not a frame rate
BURST = 0.002  # seconds; closer packets are parts of one update
LONGEST_SMOOTHING, SMOOTHING_AFTER_REST = 0.5, 0.1
SAME_PRIORITY = -1  # for a frame that carries none
NEVER = math.inf
CAP_PRIORITIES = bytes(min(priority, HIGHEST_PRIORITY) for priority in range(256))
_SILENCE, _SLOWEST_STREAM = SILENCE, SLOWEST_STREAM  # these names are compiled to C


class Kind(Enum):
    STREAM = auto()  # repeats whole frames, so its silence is loss
    CONNECTION = auto()  # sends whole frames, and lives as long as its connection
    MESSAGES = auto()  # sets single slots, as OSC does


class SourceState(Enum):
    WAITING = auto()  # new, and its slot priorities (0xDD) may still follow
    STANDBY = auto()  # live, but outranked or barred on every channel
    ON_STAGE = auto()  # in the merge of at least one channel
    GONE = auto()  # timed out or ended


def as_levels(frame: bytes | bytearray) -> Levels:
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

        self.is_stream = self.kind is Kind.STREAM

        self.received = bytearray(SLOTS)  # its newest levels, which may still wait for sync
        self.reach = SLOTS if self.kind is Kind.MESSAGES else 0  # of its longest frame so far
        self.shown = bytearray(SLOTS)  # those that are merged, once it `has_levels`
        self.ignored: set[SlotLevel] = set()  # each counts as 0 until its level changes
        self._to_show = self.received  # or a copy without the ignored levels
        self.has_levels = False
        self.priority = DEFAULT_PRIORITY
        self.slot_priorities: bytes | None = None  # in place of `priority`; 0 is "not mine"
        self._sent_priorities = bytearray(SLOTS)  # as they were in its packet
        self._sent_count = 0
        self._slot_priorities_lapse = NEVER  # also while a silence has kept them
        self._is_set = bytearray([self.kind is not Kind.MESSAGES]) * SLOTS
        self.changed = array("d", [0]) * SLOTS  # for LTP: the turn of each slot's last change

        self.state, self.since = SourceState.GONE, 0.0  # until it is admitted
        self.is_on_stage = False
        self.proof_due = NEVER  # after this time, a packet from it lifts a bar
        self.last_round = -1  # of reading, in which it last showed a frame
        self.first_heard = self.last_heard = self.expires = 0.0
        self._excused_after = -NEVER  # its last packet before the silence that was excused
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
            self.is_on_stage = state is SourceState.ON_STAGE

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
        self.state, self.is_on_stage = SourceState.GONE, False

    def follow_on_from(self, former: "Source", has_returned: bool) -> None:
        """`former` is the same sender, as it was when it timed out."""
        self.receive_part(0, former.received[: former.reach])
        self.has_returned, self.ignored = has_returned, former.ignored
        if has_returned:
            self.slot_priorities = former.slot_priorities

    def hear(self, now: float) -> None:
        self.last_heard, self.expires = now, now + self.timeout

    def set_timeout(self, timeout: float) -> None:
        self.timeout, self.expires = timeout, self.last_heard + timeout

    def give_up_at(self, time: float) -> None:
        """Unless it is heard again. It always has the time of a normal rest."""
        self.expires = min(self.expires, max(time, self.last_heard + self.longest_rest))

    def excuse(self, now: float) -> None:
        """The bridge was not listening, so it gets the time of a rest: once in each silence."""
        until = now + min(self.longest_rest, self.timeout)
        if self.expires < until and self._excused_after != self.last_heard:
            self.expires, self._excused_after = until, self.last_heard

    def is_silent(self, now: float) -> bool:
        return self.is_stream and now - self.last_heard > _SILENCE

    def is_overdue(self, now: float) -> bool:
        return self.is_stream and now - self.last_heard > self.longest_rest

    # Its claim

    def set_priority(self, priority: int) -> None:
        self.priority = priority

    def take_slot_priorities(self, packet: bytes, start: int, count: int, now: float) -> bool:
        """Return whether they are new."""
        self._slot_priorities_lapse = now + SLOT_PRIORITY_TIMEOUT
        is_repeat = not renew(self._sent_priorities, packet, start, count)
        if is_repeat and 0 < count == self._sent_count and self.slot_priorities is not None:
            return False
        self._sent_count, before = count, self.slot_priorities
        sent = bytes(self._sent_priorities[:count])
        self.slot_priorities = sent.ljust(SLOTS, b"\0").translate(CAP_PRIORITIES)
        return self.slot_priorities != before

    def renew_slot_priorities(self, was_full_silence: bool, now: float) -> None:
        """After a silence. If all streams shared it, they hold until the sender says otherwise."""
        if self._slot_priorities_lapse - SLOT_PRIORITY_TIMEOUT <= self.last_heard + SILENCE:
            self._slot_priorities_lapse = NEVER if was_full_silence else now + SLOT_PRIORITY_TIMEOUT

    def take_claim(self, priority: int, written: list[int] | None, now: float) -> bool:
        """Return whether a frame of this priority, or a message to these slots, changes ranks."""
        has_changed = not self.has_levels
        if priority >= 0 and priority != self.priority:
            if self.has_levels and self._slot_priorities_lapse == NEVER:
                self._slot_priorities_lapse = now + SLOT_PRIORITY_TIMEOUT
            self.priority, has_changed = priority, True
        # Only levels let slot priorities lapse, or a dying source would gain channels.
        if self.slot_priorities is not None and now >= self._slot_priorities_lapse:
            self.slot_priorities, has_changed = None, True
        if written is not None:
            for slot in written:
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

    @property
    def levels(self) -> bytes | None:
        """A copy of those that are merged."""
        return bytes(self.shown) if self.has_levels else None

    def receive(self, packet: bytes, start: int, count: int, holds_the_rest: bool) -> None:
        count = min(count, SLOTS)
        copy(self.received, 0, packet, start, count)
        self.reach = max(self.reach, count)
        if not holds_the_rest:
            fill(self.received, count, SLOTS - count, 0)

    def receive_part(self, slot: int, levels: bytes | bytearray) -> None:
        copy(self.received, slot, levels, 0, len(levels))
        self.reach = max(self.reach, slot + len(levels))

    def ignore_shutters(self, new: Collection[int], present: Collection[int]) -> None:
        """What it sends to a slot that has just become a shutter was meant for something else."""
        for slot, level in self.ignored:
            if slot not in present and self._is_set[slot] and self.received[slot] == level:
                self.shown[slot] = level
        self.ignored = {own for own in self.ignored if own[0] in present}
        self.ignored |= {(slot, self.received[slot]) for slot in new if self.received[slot]}
        self._to_show = self.received
        for slot, _ in self.ignored:
            self.shown[slot] = 0

    def stop_ignoring(self, slot: int) -> None:
        self.ignored = {own for own in self.ignored if own[0] != slot}
        self._to_show = self.received

    def leave_out_ignored(self) -> None:
        """Before `stamp_changes`, if any level is ignored."""
        levels = bytearray(self.received)
        for slot, level in list(self.ignored):
            if self.received[slot] == level:
                levels[slot] = 0
            elif self._is_set[slot]:
                self.ignored.remove((slot, level))
        self._to_show = levels if self.ignored else self.received

    def stamp_changes(self, written: list[int] | None, turn: int) -> None:
        """Before `show_received`. A message changes its slots even if their levels stay."""
        if written is not None:
            for slot in written:
                self.changed[slot] = turn
        elif self.has_levels:
            mark_changes(self.changed, self.shown, self._to_show, turn)
        else:
            for slot in range(SLOTS):
                self.changed[slot] = turn

    def show_received(self, now: float) -> bool:
        """Return whether the levels have changed."""
        has_changed = renew(self.shown, self._to_show, 0, SLOTS) or not self.has_levels
        if has_changed:
            self._time_change(now)
        self.has_levels, gap = True, now - self.updated
        if gap > BURST:
            self.updated = now
            if gap <= _SLOWEST_STREAM:
                self.period += (gap - self.period) * (0.25 if self.period else 1)
        return has_changed

    def _time_change(self, now: float) -> None:
        """A glide should end as the next change is due. After a rest it is short, for a cue."""
        gap, self.last_change = now - self.last_change, now
        if gap > _SLOWEST_STREAM:
            self.smoothing_seconds = min(self.period, SMOOTHING_AFTER_REST)
        elif gap > BURST:
            self.smoothing_seconds = min(gap, self.period or gap, LONGEST_SMOOTHING)
