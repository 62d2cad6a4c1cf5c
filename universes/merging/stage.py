"""One universe's sources, and the levels that they give. Inputs tell it what they hear.

`presence.py` knows who is there, `layers.py` and `vacancies.py` decide who has each channel, and
`merge.py` merges those sources. A packet that only brings new levels needs just the last of these.
It reads no clock. docs/loss.md gives the same rules for operators.
"""

import math
from collections.abc import Collection, Hashable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from hotpath.runs import renew
from universes.merging.glide import as_frame
from universes.merging.held import NOT_HELD, Held, Holdings
from universes.merging.ignored import IgnoredLevels
from universes.merging.layers import Course, Departure, Layers, Origin
from universes.merging.masters import Masters
from universes.merging.merge import NOBODY, Merged
from universes.merging.messages import OSC, MessageSource
from universes.merging.news import Bell
from universes.merging.presence import LONG_AGO, Presence
from universes.merging.source import GRACE, SAME_PRIORITY, Kind, Mask, Source, as_levels
from universes.merging.turnover import Move, Roll
from universes.spec import SLOTS, Fade, Look, UniverseSpec

UNSENT = -1

S = TypeVar("S", bound=Source)


class Stage:
    def __init__(self, spec: UniverseSpec, bell: Bell, masters: Masters) -> None:
        """`bell` is rung whenever `merge` may give something new."""
        self._presence = Presence()
        self._layers = Layers(spec, self._presence, masters)
        self.sources, self.departed = self._presence.sources, self._presence.departed
        self._spec, self._latest_wins = spec, spec.latest_wins
        self._bell = bell
        self.ignored = IgnoredLevels(self._presence, spec.shutters)
        self.roll = Roll(spec.name, self._bell.news.turnovers)
        self.comings_and_goings = 0  # while this stays the same, so do its sources
        self._turn = 0
        self._course: Course
        self._is_settled = self._has_changed = False
        self._next_expiry = self._presence.next_expiry()  # may be early, as packets put expiry off
        self._settle(LONG_AGO, LONG_AGO)
        self.merge(LONG_AGO)
        self._known_levels, self._known_course = bytearray(self.merger.levels), self._course
        self._is_off_course = False

    # Events

    def find(self, key: Hashable, kind: type[S], now: float) -> S | None:
        self.advance(now)
        source = self.sources.get(key)
        return source if isinstance(source, kind) else None

    def admit(self, source: Source, now: float, may_wait: bool = True) -> None:
        """A newcomer never displaces a live source. Raises Dropped if there is no room."""
        self.advance(now)
        self._presence.check_room(source.protocol)
        self._settle_if_due(now)
        source.set_priority(self._spec.priority(source.protocol))
        source.ignored = self.ignored.current()
        self._presence.admit(source, may_wait, now)
        self.roll.note(Move.ARRIVED, source)
        self.comings_and_goings += 1
        self._next_expiry = self._presence.next_expiry()
        self._unsettle()

    def hear(self, source: Source, now: float) -> None:
        """A packet of levels has come, whether they are shown now or held for sync."""
        if source.is_silent(now):
            self._presence.resume(source, now)
            self._give_up_on_the_silent(source, GRACE, now)
            self._unsettle()
        source.hear(now)
        if now > source.proof_due:
            self._unsettle()

    def show(self, source: Source, priority: int, written: list[int] | None, now: float) -> None:
        """Its received levels go on stage. `written` are the slots that a message has set."""
        is_first, news = not source.has_levels, self._bell.news
        news.is_behind = news.is_behind or source.last_round == news.round
        source.last_round = news.round
        if source.take_claim(priority, written, now):
            self._unsettle()
        if source.ignored:
            source.leave_out_ignored()
        if self._latest_wins:
            self._turn += 1
            source.stamp_changes(written, self._turn)
        if source.show_received(now) or written is not None:
            self._has_changed = True
        self._bell.ring()
        if is_first:
            self._give_up_on_the_silent(source, GRACE if source.has_returned else 0, now)

    def take_slot_priorities(
        self, source: Source, packet: bytes, start: int, count: int, now: float
    ) -> None:
        if source.take_slot_priorities(packet, start, count, now):
            source.stop_waiting(now)
            self._unsettle()

    def set_timeout(self, source: Source, timeout: float) -> None:
        source.set_timeout(timeout)
        self._next_expiry = self._presence.next_expiry()

    def end(self, sources: Collection[Source], now: float) -> None:
        """These will not be back, so the others take over with no proof and no delay."""
        self.advance(now)
        live = [source for source in sources if self.sources.get(source.key) is source]
        self._remove(live, now, now, timed_out=False)
        self.advance(now)  # their channels may resume at once

    def release_messages(self) -> None:
        """Their channels are as if no message had ever set them."""
        for source in list(self.sources.values()):
            if source.kind is Kind.MESSAGES:
                self._presence.remove(source, timed_out=False)
                self.comings_and_goings += 1
        self._layers.drop_messages()
        self._unsettle()

    def cover_loss(self, slots: Mask, has_lasting_look: bool, now: float) -> None:
        """Those that are lost by now are the new lasting look's. Follow it with `recall`."""
        self.advance(now)
        self._settle_if_due(now)
        self._layers.cover_loss(slots, has_lasting_look)

    def recall(
        self,
        slots: Mask,
        look: Look | None,
        is_passing: bool,
        seconds: float,
        now: float,
        under_way: Sequence[Fade] = (),
    ) -> None:
        """Fade these to a look, or to having none. A passing one also borrows all that is lost.

        If the look's own fades are `under_way`, the channels catch up with those.
        """
        self.advance(now)
        self._settle_if_due(now)
        lent = self._layers.lent
        if self._layers.recall(slots, look, is_passing, seconds, now, under_way):
            if (lent != self._layers.lent).any():
                self._unsettle()
            else:  # to settle hundreds of universes would hold up a frame
                self._follow_unclaimed()
                self._is_off_course = self._bell.news.is_stirred = True

    def move_recalled(self, slots: Mask, look: Look, seconds: float, now: float) -> None:
        """A show has new levels. No channel changes hands, so the settlement stands."""
        self._settle_if_due(now)
        if self._layers.move_recalled(slots, look, seconds, now):
            self._follow_unclaimed()

    def move(self, origin: Origin, look: Look, seconds: float, now: float) -> None:
        """The same, for a show that is the power-on or the failsafe look."""
        self._settle_if_due(now)
        if self._layers.move(origin, look, seconds, now):
            self._follow_unclaimed()

    def _follow_unclaimed(self) -> None:
        self._next_merger.lay_over(self._layers.unclaimed_at_rest())
        self._course = self._layers.course(self._next_merger.claimed)
        self.fades_end, self._has_changed = self._course.fades_end, True
        self._bell.ring()

    def looks_in_use(self, now: float) -> dict[Origin, str | None]:
        self._settle_if_due(now)
        return self._layers.looks_in_use()

    def set_look(self, look: Held) -> None:
        if self._layers.set_look(look):
            self._unsettle()

    def advance(self, now: float) -> None:
        """Play what has fallen due, in the order that it did."""
        while self._next_expiry <= now or self._next_review <= now:
            self._play(min(self._next_expiry, self._next_review), now)

    def next_due(self) -> float:
        """When `advance` next has something to play, if no packet comes."""
        self._next_expiry = self._presence.next_expiry()
        return min(self._next_expiry, self._next_review)

    def set_aside(self) -> dict[Hashable, Source]:
        """Take all its sources away, with no effect on the light."""
        self.ignored.update()
        sources = self.sources.copy()
        self.sources.clear()
        self.comings_and_goings += 1
        return sources

    def bring_back(self, sources: dict[Hashable, Source]) -> None:
        self.sources.update(sources)
        self.comings_and_goings += 1

    def configure(self, spec: UniverseSpec, now: float) -> None:
        """Take a reloaded rig's settings, keeping each source whose input is unchanged."""
        before, self._spec, self._latest_wins = self._spec, spec, spec.latest_wins
        self.roll.universe = spec.name
        self._layers.configure(spec, now)
        if spec.rests_like(before) and spec.merges_like(before):
            return
        moved = {protocol for protocol, _ in spec.inputs.items() ^ before.inputs.items()}
        self._presence.forget_departed(moved)
        for source in self.sources.values():
            if source.protocol in spec.priorities:
                source.set_priority(spec.priority(source.protocol))
        if self.sources or not spec.rests_like(before):
            self._unsettle()
        if leaving := [source for source in self.sources.values() if source.protocol in moved]:
            self.end(leaving, now)

    # Following fixtures to their new channels, after `configure`

    def has_holdings(self, now: float) -> bool:
        self._settle_if_due(now)
        return OSC in self.sources or now < self.fades_end or self._layers.has_holdings()

    def holdings(self, now: float) -> Holdings:
        self._settle_if_due(now)
        source, by_name = self.sources.get(OSC), NOT_HELD
        if isinstance(source, MessageSource):
            by_name = source.held_by_name()
        return self._layers.holdings(by_name, now)

    def hold(self, slots: Mask, holdings: Holdings, fade_seconds: float, now: float) -> None:
        """In place of what it kept for these slots. Fades have that long left to run."""
        source = self.find(OSC, MessageSource, now)
        if source is None and (slots & holdings.by_name.slots).any():
            self.admit(source := MessageSource(math.inf), now)
        if source is not None:
            source.hold_by_name(slots, holdings.by_name)
            self.show(source, SAME_PRIORITY, source.end_writes(self._spec), now)
        self._settle(now, now)
        self._layers.hold(slots, holdings, fade_seconds, now)
        self._settle(now, now)

    def finish_fades(self, slots: Mask, now: float) -> None:
        """They would go on from levels that meant something else."""
        self._layers.finish_fades(slots)
        if now < self.fades_end:
            self._unsettle()

    def open_new_shutters(self) -> None:
        if changed := self.ignored.configure(self._spec.shutters):
            new = list(changed & self._spec.shutters)
            self._layers.drop_held_levels(np.isin(np.arange(SLOTS), new))
            self._unsettle()

    # What is on stage

    def merge(self, now: float) -> None:
        """Bring `merger` up to date. There, a fading channel has the level at which it ends."""
        self._settle_if_due(now)
        if self._has_changed:
            self._next_merger.merge()
            self.merger, self._has_changed, self._is_unseen = self._next_merger, False, True

    @property
    def merged(self) -> Merged:
        """As last merged. Any thread may ask."""
        return self.merger.as_merged()

    def origins(self) -> NDArray[np.int_]:
        """Each slot's `Origin`. Any thread may ask."""
        return self._layers.origins(self.merger.claimed)

    def sent_level(self, slot: int) -> int:
        """As last merged, or UNSENT unless a live source has that channel and has sent it."""
        return self.merger.levels[slot] if self.merger.is_sent(slot) else UNSENT

    def own_look(self) -> bytes:
        return self._layers.own_look()

    def departure_from(self, slot: int) -> Departure | None:
        return self._layers.departure_from(slot)

    @property
    def is_merging(self) -> bool:
        return len(self._next_merger.contenders) > 1

    def has_news(self, now: float) -> bool:
        """Whether the light has changed course since this was last asked."""
        self.merge(now)
        has_news = self._is_unseen and renew(self._known_levels, self.merger.levels, 0, SLOTS)
        self._is_unseen = False
        if self._is_off_course:
            has_news = has_news or self._course != self._known_course
            self._known_course, self._is_off_course = self._course, False
        return has_news

    def fading_levels(self, now: float) -> bytes:
        """The merge, with its fades as far as they have come."""
        merged = self.merged
        if now >= self.fades_end:
            return merged.levels
        fading = self._layers.unclaimed_at(now)
        exact = np.where(merged.winners == NOBODY, fading, as_levels(merged.levels))
        return as_frame(exact, self._spec.coarse_slots)

    # Keeping the settlement current

    def _change(self) -> None:
        self._has_changed = self._bell.news.is_stirred = True
        self._bell.ring()

    def _unsettle(self) -> None:
        self._is_settled = False
        self._change()

    def _settle_if_due(self, now: float) -> None:
        if not self._is_settled:
            self._settle(now, now)

    def _settle(self, now: float, fades_from: float) -> None:
        settled = self._settled = self._layers.settle(now, fades_from)
        # Every packet reads these, so they are fields of their own.
        self._next_merger, self._is_off_course = settled.merger, True
        self._next_merger.lay_over(settled.unclaimed)
        self._course, self.fades_end = settled.course, settled.course.fades_end
        self._next_review = settled.next_review
        for source in self.sources.values():
            source.proof_due = settled.proofs_due.get(source, math.inf)
        self.lost, self._is_settled = settled.is_lost, True
        self.roll.follow(self.sources.values(), settled.lacks_signal)
        self._change()

    def _play(self, due: float, now: float) -> None:
        if expired := [source for source in self.sources.values() if source.expires <= due]:
            self._remove(expired, due, now, timed_out=True)
        if self._next_review <= due:
            self._settle(due, due)
        self._next_expiry = self._presence.next_expiry()

    def _give_up_on_the_silent(self, source: Source, patience: float, now: float) -> None:
        self._presence.give_up_on_the_silent(source, patience, now)
        self._next_expiry = self._presence.next_expiry()
        self.advance(now)

    def _remove(self, sources: list[Source], due: float, now: float, timed_out: bool) -> None:
        self.ignored.update()
        self._settle_if_due(due)
        self._layers.vacate(sources, self._settled, timed_out, due)
        for source in sources:
            self._presence.remove(source, timed_out)
            self.roll.note(Move.TIMED_OUT if timed_out else Move.ENDED, source)
            self.comings_and_goings += 1
        self._settle(due, fades_from=now)
