"""One universe's sources, and the levels that they give. Inputs tell it what they hear.

`presence.py` knows who is there, `layers.py` and `vacancies.py` decide who has each channel, and
`merge.py` merges those sources. A packet that only brings new levels needs just the last of these.
It reads no clock. docs/protocols.md gives the same rules for operators.
"""

from collections.abc import Callable, Collection, Hashable
from typing import TypeVar

import numpy as np

from universes.merging.glide import as_frame
from universes.merging.layers import Layers
from universes.merging.merge import NOBODY, Merged
from universes.merging.presence import LONG_AGO, Presence
from universes.merging.source import GRACE, Frame, Kind, Source, as_levels
from universes.spec import UniverseSpec

S = TypeVar("S", bound=Source)


class Stage:
    def __init__(self, spec: UniverseSpec, on_change: Callable[[], None]) -> None:
        """`on_change` is called whenever `merge` may give something new."""
        self._presence = Presence()
        self._layers = Layers(spec, self._presence)
        self.sources, self.departed = self._presence.sources, self._presence.departed
        self._spec, self._latest_wins = spec, spec.latest_wins
        self._on_change = on_change
        self._turn = 0
        self._is_settled = self._has_changed = False
        self._next_expiry = self._presence.next_expiry()  # may be early, as packets put expiry off
        self._settle(LONG_AGO, LONG_AGO)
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
        self._presence.check_room(source.protocol)
        self._settle_if_due(now)
        source.set_priority(self._spec.priority(source.protocol))
        self._presence.admit(source, may_wait, now)
        self._next_expiry = self._presence.next_expiry()
        self._unsettle()

    def hear(self, source: Source, now: float) -> None:
        """A packet of levels has come, whether they are shown now or held for sync."""
        if source.is_silent(now):
            self._presence.resume(source, now)
            self._give_up_on_the_silent(source, GRACE, now)
            self._unsettle()
        source.hear(now)
        if now > self._proofs_due.get(source, now):
            self._unsettle()

    def show(self, source: Source, frame: Frame, now: float) -> None:
        is_first = source.levels is None
        if source.take_claim(frame, now):
            self._unsettle()
        if self._latest_wins:
            self._turn += 1
            source.stamp_changes(frame, self._turn)
        source.take_levels(frame.levels, now)
        self._change()
        if is_first:
            self._give_up_on_the_silent(source, GRACE if source.has_returned else 0, now)

    def set_slot_priorities(self, source: Source, priorities: bytes, now: float) -> None:
        if source.set_slot_priorities(priorities, now):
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

    def release_messages(self) -> None:
        """Their channels are as if no message had ever set them."""
        for source in list(self.sources.values()):
            if source.kind is Kind.MESSAGES:
                self._presence.remove(source, timed_out=False)
        self._layers.drop_messages()
        self._unsettle()

    def recall(self, look: bytes | None, seconds: float, now: float) -> None:
        """Fade the FREE and the LOST channels to a look, or the FREE ones to having none."""
        self.advance(now)
        self._settle_if_due(now)
        if self._layers.recall(look, seconds, now):
            self._unsettle()

    def set_look(self, look: bytes | None) -> None:
        if look != self._layers.look:
            self._layers.look = look
            self._unsettle()

    def advance(self, now: float) -> None:
        """Play what has fallen due, in the order that it did."""
        while self._next_expiry <= now or self._next_unbarring <= now:
            self._play(min(self._next_expiry, self._next_unbarring), now)

    def configure(self, spec: UniverseSpec, now: float) -> None:
        """Take a reloaded rig's settings, keeping each source whose input is unchanged."""
        before, self._spec, self._latest_wins = self._spec, spec, spec.latest_wins
        self._layers.configure(spec, now)
        if spec == before:
            return
        moved = {protocol for protocol, _ in spec.inputs.items() ^ before.inputs.items()}
        self._presence.forget_departed(moved)
        for source in self.sources.values():
            if source.protocol in spec.priorities:
                source.set_priority(spec.priority(source.protocol))
        self._unsettle()
        if leaving := [source for source in self.sources.values() if source.protocol in moved]:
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
        fading = self._layers.unclaimed_at(now)
        exact = np.where(merged.winners == NOBODY, fading, as_levels(merged.levels))
        return as_frame(exact, self._spec.coarse_slots)

    # Keeping the settlement current

    def _change(self) -> None:
        self._has_changed = True
        self._on_change()

    def _unsettle(self) -> None:
        self._is_settled = False
        self._change()

    def _settle_if_due(self, now: float) -> None:
        if not self._is_settled:
            self._settle(now, now)

    def _settle(self, now: float, fades_from: float) -> None:
        settled = self._settled = self._layers.settle(now, fades_from)
        # Every packet reads these, so they are fields of their own.
        self._merger, self._unclaimed = settled.merger, settled.unclaimed
        self._course, self.fades_end = settled.course, settled.course.fades_end
        self._proofs_due, self._next_unbarring = settled.proofs_due, settled.next_unbarring
        self.lost, self._is_settled = settled.is_lost, True
        self._change()

    def _play(self, due: float, now: float) -> None:
        if expired := [source for source in self.sources.values() if source.expires <= due]:
            self._remove(expired, due, now, timed_out=True)
        if self._next_unbarring <= due:
            self._settle(due, due)
        self._next_expiry = self._presence.next_expiry()

    def _give_up_on_the_silent(self, source: Source, patience: float, now: float) -> None:
        self._presence.give_up_on_the_silent(source, patience, now)
        self._next_expiry = self._presence.next_expiry()
        self.advance(now)

    def _remove(self, sources: list[Source], due: float, now: float, timed_out: bool) -> None:
        self._settle_if_due(due)
        self._layers.vacate(sources, self._settled, timed_out)
        for source in sources:
            self._presence.remove(source, timed_out)
        self._settle(due, fades_from=now)
