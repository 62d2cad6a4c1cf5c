"""Decides when each universe's newest frame goes out. It queues no frames and reads no clock."""

import math
from collections.abc import Callable, Iterable

from hotpath.shortlist import Shortlist
from universes.merging.news import News
from universes.merging.picture import Picture
from universes.merging.source import Source
from universes.merging.universe import Universe

# After a late frame the next may follow a little sooner, so that timer jitter loses no rate.
CATCH_UP = 0.9
NEVER = math.inf


class Pacer:
    def __init__(self) -> None:
        self.news = News()
        self.next_time = NEVER  # when `render_due` next has work, unless a bell rings
        self.on_rendered: Callable[[list[Universe], float], None] | None = None  # for a recorder
        self._cue: Callable[[float], None]
        self._cue_time = NEVER
        self._universes: list[Universe] = []
        self._waiting, self._rendered, self._alone = Shortlist(), Shortlist(), Shortlist()
        self._spare_groups = Shortlist()
        self._pieces: list[Shortlist] = []  # each picture's universes
        self._unshown = Shortlist()  # of pictures
        self._turn = 0

    # For a new rig

    def configure(self, universes: list[Universe], pictures: Iterable[list[Universe]]) -> None:
        self._universes, self._pieces, self._unshown = universes, [], Shortlist()
        self._rendered.cut(0)
        self.news.start_over(len(universes))
        for place, universe in enumerate(universes):
            universe.bell.move_to(place)
            universe.join_picture(None)
        for members in pictures:
            picture, pieces = Picture(len(self._pieces)), Shortlist()
            self._pieces.append(pieces)
            for universe in members:
                universe.join_picture(picture)
                pieces.add(universe)

    def forget(self, universe: Universe) -> None:
        """Of a universe that leaves the rig, or whose rate or patch changes."""
        universe.due, universe.wanted_at = -NEVER, NEVER
        group, universe.group = universe.group, None
        if group is not None:
            others = [other for other in group.as_list() if other is not universe]
            group.cut(0)
            for other in others:
                group.add(other)

    # For frames

    def call_at(self, time: float, cue: Callable[[float], None]) -> None:
        """In place of any earlier call. It is made just ahead of rendering."""
        self._cue_time, self._cue = time, cue
        self.next_time = min(self.next_time, time)

    def note_piece(self, universe: Universe, source: Source, now: float) -> None:
        """A source has shown a frame with no sync."""
        if universe.picture is not None and universe.picture.take(source, now):
            self.join(self._pieces[universe.picture.number])

    def join(self, universes: Shortlist) -> None:
        """Release these in one update, at the lowest rate among them."""
        if not _longest_interval(universes):
            return  # with no limit they leave at the next turn anyway
        first = universes.items[0]
        group = self._new_group() if first.group is None else first.group
        for at in range(universes.count):
            universe = universes.items[at]
            if universe.group is None:
                universe.group = group
                group.add(universe)
            elif universe.group is not group:
                self._dissolve(universe.group, group)

    def _new_group(self) -> Shortlist:
        if not self._spare_groups.count:
            return Shortlist()
        group: Shortlist = self._spare_groups.items[self._spare_groups.count - 1]
        self._spare_groups.cut(self._spare_groups.count - 1)
        return group

    def _dissolve(self, group: Shortlist, other: Shortlist | None) -> None:
        for at in range(group.count):
            universe = group.items[at]
            universe.group = other
            if other is not None:
                other.add(universe)
        group.cut(0)
        self._spare_groups.add(group)

    def render_due(self, now: float) -> Shortlist:
        """Return the universes whose `frame` or `whole_frame` has changed, until the next call."""
        self._rendered.cut(0)
        if self.news.count or now >= self.next_time:
            if now >= self._cue_time:
                self._cue_time = NEVER
                self._cue(now)
            self._turn += 1
            self._hear_bells(now)
            self._serve_the_waiting(now)
            self._show_whole_pictures(now)
            if self.on_rendered is not None:
                self.on_rendered(self._rendered.as_list(), now)
        return self._rendered

    def _hear_bells(self, now: float) -> None:
        for at in range(self.news.count):
            universe = self._universes[self.news.places[at]]
            if universe.has_news(now) or universe.group is not None:
                self._await(universe, 0.0)
            universe.bell.has_rung = False
        self.news.count = 0

    def _await(self, universe: Universe, time: float) -> None:
        universe.wanted_at = time
        if time < NEVER and not universe.is_waiting:
            universe.is_waiting = True
            self._waiting.add(universe)

    def _serve_the_waiting(self, now: float) -> None:
        for at in range(self._waiting.count):
            universe = self._waiting.items[at]
            if universe.last_turn != self._turn and universe.wanted_at < NEVER:
                self._alone.add(universe)
                self._serve(self._alone if universe.group is None else universe.group, now)
                self._alone.cut(0)
        self.next_time, kept = self._cue_time, 0
        for at in range(self._waiting.count):
            universe = self._waiting.items[at]
            universe.is_waiting = universe.wanted_at < NEVER
            if universe.is_waiting:
                self.next_time = min(self.next_time, universe.wanted_at)
                self._waiting.items[kept] = universe
                kept += 1
        self._waiting.cut(kept)

    def _serve(self, group: Shortlist, now: float) -> None:
        due, wanted_at, interval = -NEVER, NEVER, _longest_interval(group)
        for at in range(group.count):
            universe = group.items[at]
            universe.last_turn = self._turn
            due, wanted_at = max(due, universe.due), min(wanted_at, universe.wanted_at)
        start = max(due, wanted_at)
        if interval and now >= start:
            start = max(start, _held_until(group, now))  # half a picture must not use up a turn
        if now < start:
            for at in range(group.count):
                self._await(group.items[at], start)
            return
        self._render(group, _following(due, interval, now), interval > 0, now)
        if group is not self._alone:
            self._dissolve(group, None)

    def _render(self, group: Shortlist, following: float, is_limited: bool, now: float) -> None:
        has_changed = False
        for at in range(group.count):
            universe = group.items[at]
            if universe.render(now):
                has_changed = True
                self._note_rendered(universe)
                if universe.picture is not None and not universe.picture.is_unshown:
                    universe.picture.is_unshown = True
                    self._unshown.add(universe.picture)
            self._await(universe, universe.next_step(now))
        for at in range(group.count if is_limited and has_changed else 0):
            universe = group.items[at]
            universe.due = following
            if universe.wanted_at < NEVER and universe.spec.smooth_rate:
                universe.wanted_at = following

    def _note_rendered(self, universe: Universe) -> None:
        if universe.rendered_in != self._turn:
            universe.rendered_in = self._turn
            self._rendered.add(universe)

    def _show_whole_pictures(self, now: float) -> None:
        kept = 0
        for at in range(self._unshown.count):
            picture = self._unshown.items[at]
            picture.is_unshown = picture.holds_back(now)
            if picture.is_unshown:
                self.next_time = min(self.next_time, picture.deadline)
                self._unshown.items[kept] = picture
                kept += 1
            else:
                self._show_whole(self._pieces[picture.number])
        self._unshown.cut(kept)

    def _show_whole(self, pieces: Shortlist) -> None:
        for at in range(pieces.count):
            universe = pieces.items[at]
            if universe.whole_frame.follow(universe.frame):
                self._note_rendered(universe)


def _longest_interval(universes: Shortlist) -> float:
    interval = 0.0
    for at in range(universes.count):
        universe = universes.items[at]
        interval = max(interval, universe.interval)
    return interval


def _held_until(universes: Shortlist, now: float) -> float:
    until = -NEVER
    for at in range(universes.count):
        universe = universes.items[at]
        if universe.picture is not None and universe.picture.holds_back(now):
            until = max(until, universe.picture.deadline)
    return until


def _following(due: float, interval: float, now: float) -> float:
    """When the next frame may leave, after one that was due then and leaves now."""
    if due + interval <= now:
        return now + interval
    return max(due + interval, now + interval * CATCH_UP)
