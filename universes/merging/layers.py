"""Decides which sources play on each channel of a universe, and what the other channels show.

From the bottom up, the layers are: the recalled or power-on look, which FREE channels show; whole
frames, from streams and connections; and messages. The last two each have vacancies of their own.
Nothing beneath depends on messages, so a release only has to drop that layer.

To the layers, a show is a look whose levels are replaced from time to time, and a zone is a set of
slots.
"""

import math
from collections.abc import Sequence
from enum import IntEnum, auto
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from universes.merging.fades import Fades, loss_look
from universes.merging.glide import NO_SLOTS, Exact, Glide, as_exact
from universes.merging.held import NOT_HELD, Held, Holdings
from universes.merging.masters import Masters
from universes.merging.merge import Merger
from universes.merging.presence import Presence
from universes.merging.source import (
    GRACE,
    Kind,
    Mask,
    Ranks,
    Source,
    SourceState,
    as_levels,
    claimed_by,
)
from universes.merging.vacancies import Claims, Vacancies
from universes.spec import DARK, SLOTS, Fade, Look, UniverseSpec

ZEROS = np.zeros(SLOTS, np.uint8)
POWER_ON_LOOK: Look = attrgetter("power_on_look")


class Origin(IntEnum):
    """Of a channel's level."""

    SOURCE = auto()
    HELD = auto()  # its winner is gone, and another source has yet to prove itself
    LOST = auto()
    LOOK = auto()
    POWER_ON = auto()
    NOBODY = auto()


class Departure(NamedTuple):
    source: Source
    time: float
    won: Mask


class Course(NamedTuple):
    """Where unclaimed channels are heading. While this stays the same, only time moves them."""

    taken: bytes
    lost: bytes
    fades_end: float
    diversions: int  # releases and recalls, which may start another fade to the same end


class Settlement(NamedTuple):
    """What holds until a source comes, goes or changes its claim, or until a bar is lifted."""

    merger: Merger
    unclaimed: bytes  # a fading channel has here the level at which its fade ends
    course: Course
    is_lost: bool  # whether any channel shows what the loss rule gives it
    lacks_signal: bool  # or would, but for a recalled look
    proofs_due: dict[Source, float]  # after this time, a packet from the source lifts a bar
    next_review: float  # when time alone lifts one, or lets a channel resume


class Layers:
    def __init__(self, spec: UniverseSpec, presence: Presence, masters: Masters) -> None:
        self._spec, self._presence = spec, presence
        self._fades = Fades(spec, masters)
        self._look = NOT_HELD  # of each slot, the recalled one
        self._power_on_look = spec.power_on_look
        self._free = Glide()
        self._lead_in: Glide | None = None  # to `_free`, which meanwhile keeps its own time
        self._fades_on = NO_SLOTS  # to whatever the look has now, after an edit or a move
        self._ever_taken = np.zeros(SLOTS, bool)
        self._frames, self._messages = Vacancies(self._fades), Vacancies(self._fades)
        self._frame_merger = Merger({}, spec)  # as if there were no messages
        self._diversions = 0
        self._departures: list[Departure] = []  # the latest first, each of a channel at least

    def configure(self, spec: UniverseSpec, now: float) -> None:
        before = self._spec
        self._spec = self._fades.spec = spec
        if not spec.power_on_is_show:
            self._power_on_look = spec.power_on_look
        if spec.loss_is_show:
            return
        was, self._fades.loss_levels = self._fades.loss_levels, spec.loss_look
        if spec.loss_look not in (None, was):
            # The same look may now lie on other channels, and a fade would show neither.
            cuts = spec.loss_name is not None and spec.loss_name == before.loss_name
            seconds = 0 if cuts else spec.fade_seconds
            for layer in self._frames, self._messages:
                layer.lose(layer.lost, layer.levels.exact(now), now, seconds)

    def has_holdings(self) -> bool:
        has_power_on_look = self._spec.power_on_is_show or self._power_on_look != DARK
        return bool(self._with_vacancies()) or (has_power_on_look and not self._ever_taken.all())

    def holdings(self, by_name: Held, now: float) -> Holdings:
        frames, messages = self._frames, self._messages
        lent = Held(ZEROS, frames.lent | messages.lent)
        covered = Held(ZEROS, frames.covered | messages.covered)
        ever_taken = Held(ZEROS, self._ever_taken.copy())
        fading = Held(self._free.rounded(now), self._free.moving(now))
        lost = frames.held(now), messages.held(now)
        return Holdings(by_name, *lost, fading, lent, covered, ever_taken)

    def hold(self, slots: Mask, holdings: Holdings, fade_seconds: float, now: float) -> None:
        lost_seconds = fade_seconds or self._spec.fade_seconds
        if self._spec.loss_name and not self._spec.loss_is_show:
            lost_seconds = 0  # `configure` has already put that look on its new channels
        self._frames.hold(slots, holdings.lost_frames, holdings, lost_seconds, now)
        self._messages.hold(slots, holdings.lost_messages, holdings, lost_seconds, now)
        start, fading = holdings.fading.levels, slots & holdings.fading.slots
        self._free.aim(fading, start, start, now, fade_seconds)
        self._fades_on = fading
        self._ever_taken[slots] = holdings.ever_taken.slots[slots]

    def finish_fades(self, slots: Mask) -> None:
        for glide in self._free, self._lead_in, self._frames.levels, self._messages.levels:
            if glide:
                glide.finish(slots)

    def drop_held_levels(self, slots: Mask) -> None:
        for layer in self._frames, self._messages:
            held = slots if self._fades.loss_levels is None else slots & ~layer.lost
            layer.levels.aim(held, ZEROS, ZEROS, 0, 0)

    def vacate(
        self, sources: list[Source], settled: Settlement, timed_out: bool, now: float
    ) -> None:
        beneath = self._frame_merger.merged_over(settled.unclaimed)
        above = settled.merger.merged_over(settled.unclaimed)
        for source in sources:
            if source.kind is Kind.MESSAGES:
                self._messages.leave(source, above, timed_out, now)
            else:
                self._frames.leave(source, beneath, timed_out, now)
            won = (above if source.kind is Kind.MESSAGES else beneath).won_by(source)
            earlier = (other._replace(won=other.won & ~won) for other in self._departures)
            departures = Departure(source, now, won), *earlier
            self._departures = [departure for departure in departures if departure.won.any()]

    def departure_from(self, slot: int) -> Departure | None:
        """For any thread. A channel that nobody had is lost along with the latest."""
        departures = self._departures
        return next((own for own in departures if own.won[slot]), next(iter(departures), None))

    def origins(self, claimed: Mask) -> NDArray[np.int_]:
        """For any thread."""
        free = np.where(self._ever_taken, Origin.NOBODY, Origin.POWER_ON)
        origins = np.where(self._look.slots, Origin.LOOK, free)
        for layer in self._frames, self._messages:
            origins[layer.vacant & ~layer.lent] = Origin.HELD
            origins[layer.lost_in_view] = Origin.LOST
        origins[claimed] = Origin.SOURCE
        return origins

    def drop_messages(self) -> None:
        self._messages = Vacancies(self._fades)
        self._diversions += 1

    def looks_in_use(self) -> dict[Origin, str | None]:
        """The rig's own, which some channel has or will have when a passing look ends."""
        in_use = {}
        if not self._ever_taken.all():
            in_use[Origin.POWER_ON] = self._spec.power_on_name
        if any((own.lost & ~own.covered).any() for own in (self._frames, self._messages)):
            in_use[Origin.LOST] = self._spec.loss_name
        return in_use

    def set_look(self, look: Held) -> bool:
        """With no new fade. Return whether it differs."""
        was, self._look = self._look, look
        if differs := bool(look.differs_from(was).any()):
            self._fades_on = self._fades_on | (look.slots & was.slots)
            for layer in self._frames, self._messages:
                layer.take_back(~look.slots)
        return differs

    def cover_loss(self, slots: Mask, has_lasting_look: bool) -> None:
        """It shows from the next `recall`."""
        for layer in self._frames, self._messages:
            layer.covered = np.where(slots, layer.lost & has_lasting_look, layer.covered)

    @property
    def lent(self) -> Mask:
        return self._frames.lent | self._messages.lent

    def recall(
        self,
        slots: Mask,
        look: Look | None,
        is_passing: bool,
        seconds: float,
        now: float,
        under_way: Sequence[Fade],
    ) -> bool:
        """Return whether any channel changes course."""
        start, changes_hands = self.unclaimed_at(now), False
        for layer in self._frames, self._messages:
            lent = np.where(slots, layer.lost if is_passing else layer.covered, layer.lent)
            changes_hands = changes_hands or bool((lent != layer.lent).any())
            returned, layer.lent = layer.lent & ~lent, lent
            if returned.any():
                target = layer.levels.target.copy()
                self._fades.start(layer.levels, returned, start, target, now, seconds, loss_look)
        self._put_look(slots, None if look is None else look(self._spec))
        target, is_too_slow = self._free_levels(), self._free_ends(slots) > now + seconds
        if under_way:
            self._catch_up(slots, start, under_way, seconds, now)
        elif is_too_slow or changes_hands or (target != self._free.target).any():
            self._fades.start(self._free, slots, start, target, now, seconds, look or POWER_ON_LOOK)
            if self._lead_in:
                self._lead_in.finish(slots)
        else:
            return False
        self._diversions += 1
        return True

    def _catch_up(
        self, slots: Mask, shown: Exact, fades: Sequence[Fade], seconds: float, now: float
    ) -> None:
        """With no `seconds` it is at once where those fades have come to."""
        look, into_show = fades[-1].look, self._fades.replay(self._free, slots, shown, fades)
        if into_show is None:
            self._lead(slots, shown, now, seconds, look)
            return
        first, fade = into_show
        if seconds:
            self._lead(slots, shown, now, max(seconds, fade.ends - now), look)
        else:
            self._lead(slots, first, fade.began, fade.seconds, look)

    def _lead(
        self, slots: Mask, start: Exact, now: float, seconds: float, look: Look | None
    ) -> None:
        """Fade these from `start` to wherever their look or show is by then."""
        self._lead_in = self._lead_in or Glide()
        target = np.where(
            self._free.moving(now), self._free.exact(now + seconds), self._free_levels()
        )
        self._fades.start(self._lead_in, slots, start, target, now, seconds, look)

    def _free_ends(self, slots: Mask) -> float:
        ends = self._free.end(slots)
        if self._lead_in:  # whose aim may move, so it counts even where it has no way to go
            return float(self._lead_in.ends.max(where=slots, initial=ends))
        return ends

    def own_look(self) -> bytes:
        """What it shows with no source: the recalled look, or else the power-on look."""
        return np.where(
            self._look.slots, self._look.levels, as_levels(self._power_on_look)
        ).tobytes()

    def _put_look(self, slots: Mask, levels: bytes | None) -> None:
        self._look = self._look.with_slots(slots, levels)

    def move_recalled(self, slots: Mask, look: Look, seconds: float, now: float) -> bool:
        """Replace the levels of the recalled look. Return whether they differ."""
        was = self._look.levels
        self._put_look(slots, look(self._spec))
        if differs := self._look.levels.tobytes() != was.tobytes():
            self._fades.steer(
                self._free, slots, self._look.levels.astype(float), now, seconds, look
            )
        return differs

    def move(self, origin: Origin, look: Look, seconds: float, now: float) -> bool:
        """The same, for the power-on or the loss look."""
        levels = look(self._spec)
        if origin is Origin.LOST:
            was, self._fades.loss_levels = self._fades.loss_levels, levels
        else:
            was, self._power_on_look = self._power_on_look, levels
        if levels == was:
            return False
        if origin is Origin.LOST:
            for layer in self._frames, self._messages:
                self._fades.steer(layer.levels, layer.lost, as_exact(levels), now, seconds, look)
        else:
            slots = ~self._look.slots
            self._fades.steer(self._free, slots, self._free_levels(), now, seconds, look)
        return True

    def unclaimed_at(self, now: float) -> Exact:
        levels = self._free.exact(now)
        if self._lead_in:
            levels = self._lead_in.towards(levels, now)
        for layer in self._with_vacancies():
            levels = layer.over(levels, layer.levels.exact(now))
        return levels

    def _with_vacancies(self) -> list[Vacancies]:
        """The others add nothing to the unclaimed levels. Lowest first."""
        return [layer for layer in (self._frames, self._messages) if np.count_nonzero(layer.vacant)]

    def _free_levels(self) -> Exact:
        power_on = as_levels(self._power_on_look) * ~self._ever_taken
        return np.where(self._look.slots, self._look.levels, power_on).astype(float)

    def settle(self, now: float, fades_from: float) -> Settlement:
        """Put every source and every channel in the state that the rules give it at `now`."""
        if self._spec.resumes:
            self._resume(now, fades_from)
        sources = list(self._presence.sources.values())
        claims = {source: source.ranks() for source in sources if source.has_levels}
        frames = {source: claims[source] for source in claims if source.kind is not Kind.MESSAGES}
        messages = {source: claims[source] for source in claims if source not in frames}
        playing = self._play_frames(frames, now)
        merger = self._lay_messages_over(playing, messages, now)
        self._lose_unclaimed(frames, fades_from)
        losing = [self._frames] if messages else [self._frames, self._messages]
        return Settlement(
            merger,
            self.unclaimed_at_rest(),
            self.course(merger.claimed),
            any(layer.lost_in_view.any() for layer in losing),
            any(layer.lost.any() for layer in losing),
            {source: self._proof_due(source) for source in frames},
            min(self._next_unbarring(now), self._next_resuming()),
        )

    def _resume(self, now: float, fades_from: float) -> None:
        frames, messages = self._frames.due_to_resume(now), self._messages.due_to_resume(now)
        if (due := frames | messages).any():
            start, in_view = self.unclaimed_at(fades_from), due & ~self.lent
            self._frames.free(frames)
            self._messages.free(messages)
            self._ever_taken &= ~due
            self._lead(in_view, start, fades_from, self._spec.fade_seconds, None)

    def _next_resuming(self) -> float:
        if not self._spec.resumes:
            return math.inf
        return min(self._frames.next_resuming, self._messages.next_resuming)

    def _play_frames(self, claims: Claims, now: float) -> dict[Source, Ranks]:
        """Return the claims that count. A newcomer waits only while another gives light."""
        self._presence.end_due_waits(now)
        playing = self._admit_claims(claims, now)
        if not claimed_by(playing.values()).any():
            for source in claims:
                source.stop_waiting(now)
            playing = self._admit_claims(claims, now)
        self._frames.take(playing)
        merger = self._frame_merger = Merger(playing, self._spec)
        self._presence.put_on_stage({contender.source for contender in merger.contenders}, now)
        self._ever_taken |= merger.claimed
        free = self._free_levels()
        self._fades_on = self._fades_on & (now < self._free.ends)
        np.copyto(self._free.target, free, where=self._fades_on)
        self._free.aim(free != self._free.target, free, free, 0, 0)
        return playing

    def _admit_claims(self, claims: Claims, now: float) -> dict[Source, Ranks]:
        waiting = [source for source in claims if source.state is SourceState.WAITING]
        ready = {source: ranks for source, ranks in claims.items() if source not in waiting}
        self._frames.welcome_back(ready)
        return self._frames.unbarred(ready, waiting, self._presence.silence_ended, now)

    def _lay_messages_over(self, playing: Claims, messages: Claims, now: float) -> Merger:
        claims, presence = {**playing, **messages}, self._presence
        self._messages.welcome_back(claims)
        ranks = self._messages.unbarred(claims, (), presence.silence_ended, now)
        self._messages.take(ranks)
        listed = {source: ranks.get(source, ZEROS) for source in presence.sources.values()}
        return Merger(listed, self._spec)

    def _lose_unclaimed(self, frames: Claims, now: float) -> None:
        claimed, free = claimed_by(frames.values()), self._free.target
        may_go_along = ~self._look.slots
        self._frames.lose_unclaimed(claimed, free, may_go_along, now)
        self._messages.lose_unclaimed(claimed, free, may_go_along & ~self._frames.vacant, now)

    def unclaimed_at_rest(self) -> bytes:
        levels = self._free.target
        for layer in self._with_vacancies():
            levels = layer.over(levels, layer.levels.target)
        return levels.astype(np.uint8).tobytes()

    def course(self, claimed: Mask) -> Course:
        """A fade beneath the `claimed` channels goes on unseen, and needs no frames."""
        ends = [self._free_ends(~claimed), *(layer.fades_end for layer in self._with_vacancies())]
        return Course(claimed.tobytes(), self.lost.tobytes(), max(ends), self._diversions)

    @property
    def lost(self) -> Mask:
        return self._frames.lost | self._messages.lost

    def _proof_due(self, source: Source) -> float:
        return min(self._frames.proof_due(source), self._messages.proof_due(source))

    def _next_unbarring(self, now: float) -> float:
        graces = self._presence.silence_ended[self._frames.awaited | self._messages.awaited] + GRACE
        ends = [*np.unique(graces).tolist(), *self._presence.waits_ends()]
        return min((end for end in ends if end > now), default=math.inf)
