"""Who is present in one universe: sources as they arrive, fall silent, return and go.

first packet -> WAITING   if it may send 0xDD, and another has been ON_STAGE for 1.5 s
             -> STANDBY   otherwise
WAITING      -> STANDBY   on 0xDD, after 1.5 s, or with nobody left ON_STAGE
STANDBY     <-> ON_STAGE  as priorities and the other sources change
any          -> GONE      on its timeout, its termination or a reload that moves its input
ON_STAGE     -> GONE      early, if it stays away when a silence ends: at once for a new
                          sender, 1.5 s after one that returns, never during a normal rest
"""

import math
from collections.abc import Collection, Hashable

import numpy as np

from universes.merging.source import GRACE, Kind, Mask, Source, SourceState, claimed_by
from universes.spec import SLOTS
from universes.traffic import Dropped

MOST_SOURCES = 16  # of one protocol, so that a flood on one leaves room for the others
MOST_DEPARTED = 32
LONG_AGO = -math.inf


class Presence:
    def __init__(self) -> None:
        self.sources: dict[Hashable, Source] = {}
        self.departed: dict[Hashable, Source] = {}  # streams that timed out, and may be back
        self.silence_ended = np.full(SLOTS, LONG_AGO)  # of each channel's streams
        self._full_silence_ended = LONG_AGO  # of all streams

    # Arriving

    def check_room(self, protocol: str) -> None:
        if sum(source.protocol == protocol for source in self.sources.values()) >= MOST_SOURCES:
            raise Dropped("too many sources")

    def admit(self, source: Source, may_wait: bool, now: float) -> None:
        if former := self.departed.pop(source.key, None):
            source.follow_on_from(former, self._was_full_silence_since(former.last_heard, now))
        self._end_silence(source, now)
        is_back_with_the_rest = source.has_returned and now < self._full_silence_ended + GRACE
        is_known = is_back_with_the_rest or source.slot_priorities is not None
        waits = source.may_send_slot_priorities and may_wait and not is_known and self._is_lit(now)
        source.arrive(SourceState.WAITING if waits else SourceState.STANDBY, now)
        self.sources[source.key] = source

    def _is_lit(self, now: float) -> bool:
        return any(
            source.has_been(SourceState.ON_STAGE, GRACE, now) and not source.is_overdue(now)
            for source in self.sources.values()
        )

    def waits_ends(self) -> list[float]:
        return [source.since + GRACE for source in self._in(SourceState.WAITING)]

    def end_due_waits(self, now: float) -> None:
        for source in self.sources.values():
            if source.has_been(SourceState.WAITING, GRACE, now):
                source.stop_waiting(now)

    def put_on_stage(self, chosen: Collection[Source], now: float) -> None:
        """The others that were there go to standby."""
        for source in self._in(SourceState.ON_STAGE):
            if source not in chosen:
                source.enter(SourceState.STANDBY, now)
        for source in chosen:
            source.enter(SourceState.ON_STAGE, now)

    def _in(self, state: SourceState) -> list[Source]:
        return [source for source in self.sources.values() if source.state is state]

    # Silence

    def resume(self, source: Source, now: float) -> None:
        """A silent stream speaks again before its timeout."""
        was_full_silence = self._was_full_silence_since(source.last_heard, now)
        source.renew_slot_priorities(was_full_silence, now)
        if was_full_silence and source.is_overdue(now) and source.state is SourceState.ON_STAGE:
            source.enter(SourceState.STANDBY, now)
        self._end_silence(source, now)

    def give_up_on_the_silent(self, source: Source, patience: float, now: float) -> None:
        """Of those that had `source`'s channels before a silence, and have not come back."""
        if source.kind is not Kind.STREAM:
            return
        ended = np.where(source.ranks() > 0, self.silence_ended, LONG_AGO)
        for other in self._in(SourceState.ON_STAGE):
            is_missed = other is not source and other.is_silent(now) and other.since < now
            if is_missed and (ended[other.ranks() > 0] > other.last_heard).any():
                other.give_up_at(now + patience)

    def _silent_channels(self, now: float) -> Mask:
        return ~claimed_by(
            source.ranks()
            for source in self.sources.values()
            if source.kind is Kind.STREAM and source.has_levels and not source.is_silent(now)
        )

    def _was_full_silence_since(self, time: float, now: float) -> bool:
        return self._full_silence_ended > time or bool(self._silent_channels(now).all())

    def _end_silence(self, source: Source, now: float) -> None:
        if source.kind is Kind.STREAM:
            silent = self._silent_channels(now)
            if silent.all():
                self._full_silence_ended = now
            silent &= (now >= self.silence_ended + GRACE) & (source.ranks() > 0)
            self.silence_ended[silent] = now

    # Going

    def next_expiry(self) -> float:
        return min((source.expires for source in self.sources.values()), default=math.inf)

    def remove(self, source: Source, timed_out: bool) -> None:
        del self.sources[source.key]
        source.go()
        if timed_out and source.kind is Kind.STREAM:
            self.departed[source.key] = source
            if len(self.departed) > MOST_DEPARTED:
                del self.departed[next(iter(self.departed))]

    def forget_departed(self, protocols: Collection[str]) -> None:
        for source in list(self.departed.values()):
            if source.protocol in protocols:
                del self.departed[source.key]
