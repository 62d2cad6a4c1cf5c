"""Who has the stage in one universe: sources, takeovers and loss. It reads no clock.

docs/protocols.md gives the same rules for operators.

A SOURCE is in one of four states.

    WAITING    new, and its slot priorities (0xDD) may still follow
    STANDBY    live, but outranked or barred on every channel
    ON STAGE   in the merge of at least one channel
    GONE       timed out or ended; one that timed out is remembered in `departed`

    first packet -> WAITING   if it is sACN, and another has been ON STAGE for 1.5 s
                 -> STANDBY or ON STAGE   otherwise
    WAITING      -> STANDBY or ON STAGE   on 0xDD, after 1.5 s, or with nobody left ON STAGE
    STANDBY     <-> ON STAGE  as priorities and the other sources change
    any          -> GONE      on its timeout, its termination or a reload that moves its input
    ON STAGE     -> GONE      early, if it stays away when a silence ends: at once for a new
                              sender, 1.5 s after one that returns, never during a normal rest

A CHANNEL is in one of four states.

    FREE       nobody sets it: the recalled look; with none, the power-on look until it is TAKEN
    TAKEN      the merge of the sources that claim it and are not barred
    HELD       its winner is GONE, and all who claim it are barred: it keeps its level
    LOST       its winner is GONE, and nobody claims it: it follows `on_loss` from its level

    any          -> TAKEN     when a source that claims it is not barred
    TAKEN        -> FREE      when the last such source gives it up through 0xDD
    TAKEN        -> HELD      when its winner goes
    HELD         -> LOST      when nobody claims it, which may be at once
    HELD, LOST   -> FREE      when its winner is back and does not claim it
    LOST         -> FREE      when a look is recalled
    FREE         -> LOST      along with the last claimed channel, until any is TAKEN again,
                              unless a look is recalled

A stream is BARRED from a channel

    - while it is WAITING;
    - if the channel's winner timed out, until the stream proves that it did not fall silent with
      it: by a packet over 1.2 s after the winner's last, or by having begun after that one;
    - for 1.5 s after a silence of the channel's streams ends, if the winner from before outranks it
      and is not back, and for as long as that winner is back but WAITING.

OSC is a layer above all this, with HELD and LOST channels of its own. Nothing beneath depends on
it, so a release only has to drop that layer.
"""

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from universes.merging.glide import Exact, Glide, as_exact, as_frame
from universes.merging.merge import NOBODY, Merged, Merger
from universes.merging.source import SILENCE, Frame, Kind, Mask, Ranks, Source, as_levels
from universes.spec import PROTOCOLS, SLOTS, UniverseSpec
from universes.traffic import Dropped

MOST_SOURCES = 16  # of one protocol, so that a flood on one leaves room for the others
MOST_DEPARTED = 32
GRACE = 1.5  # seconds in which a console that is there has sent both its levels and its 0xDD
SLOT_PRIORITY_TIMEOUT = 2.5

NEVER = math.inf

S = TypeVar("S", bound=Source)


class Course(NamedTuple):
    """Where unclaimed channels are heading. While this stays the same, only time moves them."""

    taken: bytes
    fades_end: float
    diversions: int  # releases of OSC and recalls, which may start another fade to the same end


class Stage:
    def __init__(self, spec: UniverseSpec, on_change: Callable[[], None]) -> None:
        """`on_change` is called whenever `merge` may give something new."""
        self.sources: dict[Hashable, Source] = {}
        self.departed: dict[Hashable, Source] = {}
        self.lost = False  # whether the loss rule applies to any channel
        self.fades_end = -math.inf
        self._spec, self._latest_wins = spec, spec.latest_wins
        self._on_change = on_change
        self._ever_taken = np.zeros(SLOTS, bool)
        self._look: bytes | None = None  # the recalled one
        self._free = Glide()
        self._silence_ended = np.full(SLOTS, -math.inf)  # of each channel's streams
        self._full_silence_ended = -math.inf  # of all streams
        self._beneath, self._above = _Vacancies(), _Vacancies()  # left by streams, and by OSC
        self._turn = self._diversions = 0
        self._is_settled = self._has_changed = False
        self._proof_due: dict[Source, float] = {}
        self._next_expiry = math.inf  # may be early, as packets put expiry off
        self._settle(-math.inf)
        self.merged = self._merger.merge(self._unclaimed)  # any thread may read this
        self._known_levels, self._known_course = self.merged.levels, self._course

    # Events

    def find(self, key: Hashable, kind: type[S], now: float) -> S | None:
        self.advance(now)
        source = self.sources.get(key)
        return source if isinstance(source, kind) else None

    def admit(self, source: Source, now: float, may_wait: bool = True) -> None:
        """A newcomer never displaces a live source. Raises Dropped if there is no room."""
        self.advance(now)
        if sum(each.protocol == source.protocol for each in self.sources.values()) >= MOST_SOURCES:
            raise Dropped("too many sources")
        self._settle_if_due(now)
        source.priority = self._spec.priority(source.protocol)
        former = self.departed.pop(source.key, None)
        if former:
            source.received = former.received
        if former and self._was_full_silence_since(former.last_heard, now):
            source.has_returned = True
            source.slot_priorities, source.slot_priorities_expire = former.slot_priorities, math.inf
        self._end_silence(source, now)
        is_back_with_the_rest = source.has_returned and now < self._full_silence_ended + GRACE
        is_known = is_back_with_the_rest or source.slot_priorities is not None
        if source.may_send_slot_priorities and may_wait and not is_known and self._is_lit(now):
            source.waits_until = now + GRACE
        source.first_heard = source.last_heard = now
        self.sources[source.key] = source
        self._next_expiry = min(self._next_expiry, source.expires)
        self._unsettle()

    def hear(self, source: Source, now: float) -> None:
        """A packet of levels has come, whether they are shown now or held for sync."""
        if source.is_silent(now):
            self._resume(source, now)
        source.last_heard, source.given_up_at = now, NEVER
        if now > self._proof_due.get(source, NEVER):
            self._unsettle()

    def show(self, source: Source, frame: Frame, now: float) -> None:
        is_first = source.levels is None
        if is_first:
            self._unsettle()
        elif frame.priority not in (None, source.priority):
            source.slot_priorities_expire = min(
                source.slot_priorities_expire, now + SLOT_PRIORITY_TIMEOUT
            )
            self._unsettle()
        if frame.priority is not None:
            source.priority = frame.priority
        # Only levels let slot priorities lapse, or a dying source would gain channels.
        if source.slot_priorities is not None and now >= source.slot_priorities_expire:
            source.slot_priorities = None
            self._unsettle()
        if frame.written is not None and source.claim(frame.written):
            self._unsettle()
        if self._latest_wins:
            self._turn += 1
            source.stamp_changes(frame, self._turn)
        source.take_levels(frame.levels, now)
        self._change()
        if is_first:
            self._give_up_on_the_silent(source, now, GRACE if source.has_returned else 0)

    def set_slot_priorities(self, source: Source, priorities: bytes, now: float) -> None:
        source.slot_priorities_expire = now + SLOT_PRIORITY_TIMEOUT
        if priorities != source.slot_priorities:
            source.slot_priorities, source.waits_until = priorities, -math.inf
            self._unsettle()

    def set_timeout(self, source: Source, timeout: float) -> None:
        source.timeout = timeout
        self._next_expiry = min(self._next_expiry, source.expires)

    def end(self, sources: Collection[Source], now: float) -> None:
        """These will not be back, so the others take over with no proof and no delay."""
        self.advance(now)
        live = [each for each in sources if self.sources.get(each.key) is each]
        self._remove(live, now, now, timed_out=False)

    def release_osc(self) -> None:
        self.sources = {key: s for key, s in self.sources.items() if s.kind is not Kind.OSC}
        self._above = _Vacancies()
        self._diversions += 1
        self._unsettle()

    def recall(self, look: bytes | None, seconds: float, now: float) -> None:
        """Fade the FREE and the LOST channels to a look, or the FREE ones to having none."""
        self.advance(now)
        self._settle_if_due(now)
        start, layers = (
            self._unclaimed_at(now),
            () if look is None else (self._beneath, self._above),
        )
        lost = _claimed(layer.free_the_lost() for layer in layers)
        self._look = look
        target = self._free_levels()
        is_too_slow = self._free.ends.max() > now + seconds
        if is_too_slow or lost.any() or (target != self._free.target).any():
            self._free.aim(~_NO_SLOTS, start, target, now, seconds)
            self._diversions += 1
            self._unsettle()

    def set_look(self, look: bytes | None) -> None:
        if look != self._look:
            self._look = look
            self._unsettle()

    def advance(self, now: float) -> None:
        """Play what has fallen due, in the order that it did."""
        while self._next_expiry <= now or self._next_unbarring <= now:
            self._play(min(self._next_expiry, self._next_unbarring), now)

    def configure(self, spec: UniverseSpec, now: float) -> None:
        """Take a reloaded rig's settings, keeping each source whose input is unchanged."""
        before, self._spec, self._latest_wins = self._spec, spec, spec.latest_wins
        if spec == before:
            return
        if spec.loss_look not in (None, before.loss_look):
            for layer in self._beneath, self._above:
                layer.lose(layer.lost, layer.levels.exact(now), now, spec)
        moved = [name for name in PROTOCOLS if getattr(spec, name) != getattr(before, name)]
        self.departed = {k: each for k, each in self.departed.items() if each.protocol not in moved}
        for source in self.sources.values():
            if source.protocol in spec.priorities:
                source.priority = spec.priority(source.protocol)
        self._unsettle()
        if leaving := [each for each in self.sources.values() if each.protocol in moved]:
            self.end(leaving, now)

    # What is on stage

    def merge(self, now: float) -> Merged:
        """A fading channel has here the level at which its fade ends."""
        self._settle_if_due(now)
        if self._has_changed:
            self.merged, self._has_changed = self._merger.merge(self._unclaimed), False
        return self.merged

    @property
    def is_merging(self) -> bool:
        return len(self._merger.contenders) > 1

    def has_news(self, now: float) -> bool:
        """Whether the light has changed course since this was last asked."""
        merged = self.merge(now)
        has_news = merged.levels != self._known_levels or self._course != self._known_course
        self._known_levels, self._known_course = merged.levels, self._course
        return has_news

    def levels(self, now: float) -> bytes:
        merged = self.merge(now)
        if now >= self.fades_end:
            return merged.levels
        exact = np.where(
            merged.winners == NOBODY, self._unclaimed_at(now), as_levels(merged.levels)
        )
        return as_frame(exact, self._spec.coarse_slots)

    def _unclaimed_at(self, now: float) -> Exact:
        levels = self._free.exact(now)
        for layer in self._beneath, self._above:
            levels = layer.over(levels, layer.levels.exact(now))
        return levels

    def _free_levels(self) -> Exact:
        if self._look is not None:
            return as_exact(self._look)
        return as_exact(self._spec.power_on_look) * ~self._ever_taken

    # Transitions

    def _change(self) -> None:
        self._has_changed = True
        self._on_change()

    def _unsettle(self) -> None:
        self._is_settled = False
        self._change()

    def _settle_if_due(self, now: float) -> None:
        if not self._is_settled:
            self._settle(now)

    def _play(self, due: float, now: float) -> None:
        if expired := [each for each in self.sources.values() if each.expires <= due]:
            self._remove(expired, due, now, timed_out=True)
        if self._next_unbarring <= due:
            self._settle(due)
        self._next_expiry = min((each.expires for each in self.sources.values()), default=NEVER)

    def _is_lit(self, now: float) -> bool:
        sources = self.sources.values()
        return any(now >= s.on_stage_since + GRACE and not s.is_overdue(now) for s in sources)

    def _silent_channels(self, now: float) -> Mask:
        streams = (each for each in self.sources.values() if each.kind is Kind.STREAM)
        talking = (each for each in streams if each.levels is not None and not each.is_silent(now))
        return ~_claimed(each.ranks() for each in talking)

    def _was_full_silence_since(self, time: float, now: float) -> bool:
        return self._full_silence_ended > time or bool(self._silent_channels(now).all())

    def _end_silence(self, source: Source, now: float) -> None:
        if source.kind is Kind.STREAM:
            silent = self._silent_channels(now)
            if silent.all():
                self._full_silence_ended = now
            silent &= (now >= self._silence_ended + GRACE) & (source.ranks() > 0)
            self._silence_ended[silent] = now

    def _resume(self, source: Source, now: float) -> None:
        """A stream speaks again before its timeout."""
        was_silence = self._was_full_silence_since(source.last_heard, now)
        if source.slot_priorities_expire - SLOT_PRIORITY_TIMEOUT <= source.last_heard + SILENCE:
            source.slot_priorities_expire = math.inf if was_silence else now + SLOT_PRIORITY_TIMEOUT
        if was_silence and source.is_overdue(now):
            source.on_stage_since = math.inf
        self._end_silence(source, now)
        self._give_up_on_the_silent(source, now, GRACE)
        self._unsettle()

    def _give_up_on_the_silent(self, source: Source, now: float, patience: float) -> None:
        """Of those that had `source`'s channels before a silence, and have not come back."""
        if source.kind is not Kind.STREAM:
            return
        ended = np.where(source.ranks() > 0, self._silence_ended, -math.inf)
        for other in self.sources.values():
            is_missed = other is not source and other.is_silent(now) and other.on_stage_since < now
            if is_missed and (ended[other.ranks() > 0] > other.last_heard).any():
                latest = max(now + patience, other.last_heard + other.longest_rest)
                other.given_up_at = min(other.given_up_at, latest)
                self._next_expiry = min(self._next_expiry, other.expires)
        self.advance(now)

    def _remove(self, sources: Collection[Source], due: float, now: float, timed_out: bool) -> None:
        self._settle_if_due(due)
        beneath = self._stream_merger.merge(self._unclaimed)
        above = self._merger.merge(self._unclaimed)
        for source in sources:
            if source.kind is Kind.OSC:
                self._above.leave(source, above, timed_out)
            else:
                self._beneath.leave(source, beneath, timed_out)
            del self.sources[source.key]
            if timed_out and source.kind is Kind.STREAM:
                self.departed[source.key] = source
        while len(self.departed) > MOST_DEPARTED:
            del self.departed[next(iter(self.departed))]
        self._settle(due, fades_from=now)

    def _settle(self, now: float, fades_from: float | None = None) -> None:
        """Put every source and every channel in the state that the rules give it at `now`."""
        spec, beneath, above = self._spec, self._beneath, self._above
        claims = {s: s.ranks() for s in self.sources.values() if s.levels is not None}
        osc = {source: claims.pop(source) for source in list(claims) if source.kind is Kind.OSC}

        streams = self._unbarred(claims, now)
        if not _claimed(streams.values()).any():
            for source in claims:
                source.waits_until = -math.inf
            streams = self._unbarred(claims, now)
        self._stream_merger = Merger(streams, spec)
        on_stage = {each.source for each in self._stream_merger.contenders}
        for source in claims:
            since = min(source.on_stage_since, now)
            source.on_stage_since = since if source in on_stage else math.inf
        self._ever_taken |= self._stream_merger.claimed
        free = self._free_levels()
        self._free.aim(free != self._free.target, free, free, 0, 0)

        ranks = above.unbarred(streams | osc, (), self._silence_ended, now)
        listed = {each: ranks.get(each, _NO_CLAIM) for each in self.sources.values()}
        self._merger = Merger(listed, spec)

        claimed, start = _claimed(claims.values()), now if fades_from is None else fades_from
        may_go_along = np.full(SLOTS, self._look is None)
        beneath.settle(streams, claimed, free, may_go_along, start, spec)
        above.settle(ranks, claimed, free, may_go_along & ~beneath.vacant, start, spec)
        unclaimed = free
        for layer in beneath, above:
            unclaimed = layer.over(unclaimed, layer.levels.target)
        self._unclaimed = unclaimed.astype(np.uint8).tobytes()
        self.fades_end = max(beneath.fades_end, above.fades_end, float(self._free.ends.max()))
        self._course = Course(self._merger.claimed.tobytes(), self.fades_end, self._diversions)
        self.lost = bool(beneath.lost.any() or (above.lost.any() and not osc))

        self._proof_due = {s: min(beneath.proof_due(s), above.proof_due(s)) for s in claims}
        graces = self._silence_ended[beneath.awaited | above.awaited] + GRACE
        ends = [*np.unique(graces).tolist(), *(each.waits_until for each in self.sources.values())]
        self._next_unbarring = min((end for end in ends if end > now), default=math.inf)
        self._is_settled = True
        self._change()

    def _unbarred(self, claims: Mapping[Source, Ranks], now: float) -> dict[Source, Ranks]:
        ready = {source: ranks for source, ranks in claims.items() if now >= source.waits_until}
        waiting = claims.keys() - ready.keys()
        return self._beneath.unbarred(ready, waiting, self._silence_ended, now)


class _Vacancies:
    """One layer's HELD and LOST channels, and whom their winners' going bars from them."""

    def __init__(self) -> None:
        self.vacant = np.zeros(SLOTS, bool)  # HELD or LOST
        self.lost = np.zeros(SLOTS, bool)
        self.levels = Glide()
        self._left_by: dict[Hashable, Mask] = {}  # by the winner's key, until a stream follows it
        self._lost_along = _NO_SLOTS  # FREE channels that were LOST with the last claimed one
        self._winner_rank = np.zeros(SLOTS, np.uint8)  # of a winner that may still be back
        self._winner_heard = np.full(SLOTS, -math.inf)  # of the last winner that timed out

    @property
    def awaited(self) -> Mask:
        return self._winner_rank > 0

    @property
    def fades_end(self) -> float:
        return float(self.levels.ends.max(where=self.lost, initial=-math.inf))

    def over(self, beneath: Exact, own: Exact) -> Exact:
        return np.where(self.vacant, own, beneath)

    def leave(self, source: Source, merged: Merged, timed_out: bool) -> None:
        won, levels = merged.won_by(source), as_levels(merged.levels)
        self._forget(won)
        self._left_by[source.key] = won | self._left_by.get(source.key, _NO_SLOTS)
        self.vacant |= won
        self.levels.aim(won, levels, levels, 0, 0)
        if timed_out:
            self._winner_rank[won] = source.ranks()[won]
            self._winner_heard[won] = source.last_heard

    def unbarred(
        self,
        claims: Mapping[Source, Ranks],
        waiting: Iterable[Source],
        silence_ended: NDArray[np.float64],
        now: float,
    ) -> dict[Source, Ranks]:
        """The claims that count. A winner that is among them is back, and awaited no longer."""
        for source in claims:
            if (left := self._left_by.get(source.key)) is not None:
                self._forget(left)
                if source.kind is not Kind.OSC:
                    self._fill(left)
        in_grace = (self._winner_heard < silence_ended) & (now < silence_ended + GRACE)
        for source in waiting:
            in_grace |= self._left_by.get(source.key, _NO_SLOTS)
        awaited_rank = self._winner_rank * in_grace
        return {
            source: ranks * (self._has_proof(source) & (ranks >= awaited_rank))
            if source.kind is Kind.STREAM
            else ranks
            for source, ranks in claims.items()
        }

    def _has_proof(self, source: Source) -> Mask:
        heard = self._winner_heard
        outlived: Mask = source.last_heard > heard + SILENCE
        return outlived | (source.first_heard > heard)

    def proof_due(self, source: Source) -> float:
        """The time after which a packet from this source lifts a bar."""
        barred = ~self._has_proof(source)
        return float(self._winner_heard.min(where=barred, initial=math.inf)) + SILENCE

    def settle(
        self,
        ranks: Mapping[Source, Ranks],
        claimed: Mask,
        free_levels: Exact,
        may_go_along: Mask,
        now: float,
        spec: UniverseSpec,
    ) -> None:
        """`ranks` are the claims that count, and `claimed` also has those that are barred."""
        self._fill(_claimed(ranks.values()))
        self._forget(_claimed(own for each, own in ranks.items() if each.kind is Kind.STREAM))
        if any(own.any() for each, own in ranks.items() if each.kind is not Kind.OSC):
            self._fill(self._lost_along)
        newly_lost = self.vacant & ~self.lost & ~claimed
        self.lose(newly_lost, self.levels.target, now, spec)
        if newly_lost.any() and not claimed.any():
            along = may_go_along & ~self.vacant
            self._lost_along = self._lost_along | along
            self.lose(along, free_levels, now, spec)

    def lose(self, slots: Mask, levels: Exact, now: float, spec: UniverseSpec) -> None:
        look = levels if spec.loss_look is None else as_exact(spec.loss_look)
        self.levels.aim(slots, levels.copy(), look, now, spec.fade_seconds)
        self.vacant |= slots
        self.lost |= slots

    def free_the_lost(self) -> Mask:
        lost = self.lost.copy()
        self._fill(lost)
        return lost

    def _fill(self, slots: Mask) -> None:
        self.vacant &= ~slots
        self.lost &= ~slots
        self._lost_along = self._lost_along & ~slots

    def _forget(self, slots: Mask) -> None:
        self._winner_rank[slots] = 0
        rests = ((key, left & ~slots) for key, left in self._left_by.items())
        self._left_by = {key: rest for key, rest in rests if rest.any()}


_NO_SLOTS = np.zeros(SLOTS, bool)
_NO_CLAIM = np.zeros(SLOTS, np.uint8)


def _claimed(claims: Iterable[Ranks | Mask]) -> Mask:
    claimed = np.zeros(SLOTS, bool)
    for ranks in claims:
        claimed |= ranks > 0
    return claimed
