"""Channels whose winner has gone, and the streams that its going bars from them.

    any          -> TAKEN     when a source that claims it is not barred
    TAKEN        -> FREE      when the last such source gives it up through 0xDD
    TAKEN        -> HELD      when its winner goes
    HELD         -> LOST      when nobody claims it, which may be at once
    HELD, LOST   -> FREE      when its winner is back and does not claim it
    FREE         -> LOST      along with the last claimed channel, until any is TAKEN again,
                              unless a look is recalled or the universe resumes
    LOST         -> FREE      if the universe resumes: 60 s after its winner timed out, or at once

A recalled look only borrows the channels that are LOST by then. They stay LOST beneath it.

A stream is barred from a channel

    - if the channel's winner timed out, until the stream proves that it did not fall silent with
      it: by a packet after the winner's longest rest had passed, or by having begun after the
      winner's last packet;
    - for 1.5 s after a silence of the channel's streams ends, if the winner from before outranks it
      and is not back, and for as long as that winner is back but WAITING.
"""

import math
from collections.abc import Hashable, Iterable, Mapping
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from universes.merging.fades import Fades
from universes.merging.glide import NO_SLOTS, Exact, Glide
from universes.merging.held import Held, Holdings
from universes.merging.merge import Merged
from universes.merging.presence import LONG_AGO
from universes.merging.source import (
    GRACE,
    Kind,
    Mask,
    Ranks,
    Source,
    as_levels,
    claimed_by,
)
from universes.spec import SLOTS

HOLD_BEFORE_RESUMING = 60.0  # seconds, so that a loose cable does not end a live show

Claims = Mapping[Source, Ranks]


class ChannelState(IntEnum):
    FREE = 0  # nobody sets it
    TAKEN = 1  # it has the merge of the sources that claim it and are not barred
    HELD = 2  # its winner is GONE, and all who claim it are barred: it keeps its level
    LOST = 3  # its winner is GONE, and nobody claims it: it follows `on_loss` from its level


class Vacancies:
    def __init__(self, fades: Fades) -> None:
        self._fades = fades
        self._states = np.full(SLOTS, ChannelState.FREE, np.uint8)
        self.levels = Glide()  # of the vacant channels
        self._left_by: dict[Hashable, Mask] = {}  # by the winner's key, until a stream follows it
        self._lost_along = NO_SLOTS  # FREE channels that were LOST with the last claimed one
        self.lent = NO_SLOTS  # LOST channels on which a recalled look shows
        self.covered = NO_SLOTS  # those that the lasting look has, once all above it have gone
        self._winner_rank = np.zeros(SLOTS, np.uint8)  # of a winner that may still be back
        self._winner_heard = np.full(SLOTS, LONG_AGO)  # of the last winner that timed out
        self._winner_overdue = np.full(SLOTS, LONG_AGO)  # when its longest rest had passed
        self._resumes_at = np.full(SLOTS, LONG_AGO)

    def _in(self, state: ChannelState) -> Mask:
        return np.equal(self._states, state.value)

    @property
    def lost(self) -> Mask:
        return self._in(ChannelState.LOST)

    @property
    def lost_in_view(self) -> Mask:
        return self.lost & ~self.lent

    @property
    def vacant(self) -> Mask:
        return np.greater_equal(self._states, ChannelState.HELD.value)  # or LOST

    @property
    def awaited(self) -> Mask:
        """The channels whose winner may still be back."""
        return self._winner_rank > 0

    @property
    def fades_end(self) -> float:
        return self.levels.end(self.lost_in_view)

    @property
    def next_resuming(self) -> float:
        return float(self._resumes_at.min(where=self.lost, initial=math.inf))

    def due_to_resume(self, now: float) -> Mask:
        due: Mask = self.lost & (self._resumes_at <= now)
        return due

    def over(self, beneath: Exact, own: Exact) -> Exact:
        return np.where(self.vacant & ~self.lent, own, beneath)

    # Bars

    def unbarred(
        self,
        claims: Claims,
        waiting: Iterable[Source],
        silence_ended: NDArray[np.float64],
        now: float,
    ) -> dict[Source, Ranks]:
        """The claims that count."""
        in_grace = (self._winner_heard < silence_ended) & (now < silence_ended + GRACE)
        for source in waiting:
            in_grace |= self._left_by.get(source.key, NO_SLOTS)
        awaited_rank = self._winner_rank * in_grace
        return {
            source: ranks * (self._has_proof(source) & (ranks >= awaited_rank))
            if source.kind is Kind.STREAM
            else ranks
            for source, ranks in claims.items()
        }

    def _has_proof(self, source: Source) -> Mask:
        outlived: Mask = source.last_heard > self._winner_overdue
        return outlived | (source.first_heard > self._winner_heard)

    def proof_due(self, source: Source) -> float:
        """The time after which a packet from this source lifts a bar."""
        barred = ~self._has_proof(source)
        return float(self._winner_overdue.min(where=barred, initial=math.inf))

    # Transitions

    def leave(self, source: Source, merged: Merged, timed_out: bool, now: float) -> None:
        won, levels = merged.won_by(source), as_levels(merged.levels)
        self._stop_awaiting(won)
        self._left_by[source.key] = won | self._left_by.get(source.key, NO_SLOTS)
        self._states[won & ~self.lost] = ChannelState.HELD
        self.levels.aim(won, levels, levels, 0, 0)
        self._resumes_at[won] = now + HOLD_BEFORE_RESUMING * timed_out
        if timed_out:
            self._winner_rank[won] = source.ranks()[won]
            self._winner_heard[won] = source.last_heard
            self._winner_overdue[won] = source.last_heard + source.longest_rest

    def welcome_back(self, sources: Iterable[Source]) -> None:
        """Any winner among these is back, and awaited no longer."""
        for source in sources:
            if (left := self._left_by.get(source.key)) is not None:
                self._stop_awaiting(left)
                if source.kind is not Kind.MESSAGES:
                    self.free(left)

    def take(self, unbarred: Claims) -> None:
        taken = claimed_by(unbarred.values())
        streams = (ranks for source, ranks in unbarred.items() if source.kind is Kind.STREAM)
        frames = (ranks for source, ranks in unbarred.items() if source.kind is not Kind.MESSAGES)
        self._stop_awaiting(claimed_by(streams))
        if claimed_by(frames).any():
            self.free(self._lost_along)
        self.free(self._in(ChannelState.TAKEN) | taken)
        self._states[taken] = ChannelState.TAKEN

    def lose_unclaimed(
        self, claimed: Mask, free_levels: Exact, may_go_along: Mask, now: float
    ) -> None:
        """`claimed` also has the claims that are barred."""
        newly_lost = self._in(ChannelState.HELD) & ~claimed
        seconds = self._fades.spec.fade_seconds
        self.lose(newly_lost, self.levels.target, now, seconds)
        if newly_lost.any() and not (claimed.any() or self._fades.spec.resumes):
            along = may_go_along & ~self.vacant
            self._lost_along = self._lost_along | along
            self.lose(along, free_levels, now, seconds)

    def lose(self, slots: Mask, levels: Exact, now: float, fade_seconds: float) -> None:
        if slots.any():
            self._fades.on_loss(self.levels, slots, levels.copy(), now, fade_seconds)
            self._states[slots] = ChannelState.LOST

    def free(self, slots: Mask) -> None:
        self._states[slots] = ChannelState.FREE
        self._lost_along = self._lost_along & ~slots
        self.take_back(slots)

    def take_back(self, slots: Mask) -> None:
        self.lent, self.covered = self.lent & ~slots, self.covered & ~slots

    def held(self, now: float) -> Held:
        return Held(self.levels.rounded(now), self.vacant)

    def hold(self, slots: Mask, held: Held, kept: Holdings, seconds: float, now: float) -> None:
        """Fixtures have brought these levels along. A live source keeps its own channels."""
        slots, levels = slots & ~self._in(ChannelState.TAKEN), held.levels.astype(float)
        self._resumes_at[slots & ~self.vacant] = now + HOLD_BEFORE_RESUMING
        self.free(slots & ~held.slots)
        self.levels.aim(slots, levels, levels, 0, 0)
        self.lose(slots & held.slots & ~self._in(ChannelState.HELD), levels, now, seconds)
        self.lent = np.where(slots, kept.lent.slots & self.lost, self.lent)
        self.covered = np.where(slots, kept.covered.slots & self.lost, self.covered)

    def _stop_awaiting(self, slots: Mask) -> None:
        self._winner_rank[slots] = 0
        rests = ((key, left & ~slots) for key, left in self._left_by.items())
        self._left_by = {key: rest for key, rest in rests if rest.any()}
