"""Decides when each universe's newest frame goes out. It queues no frames and reads no clock."""

import math
from collections.abc import Collection, Iterable

from universes.merging.picture import Picture
from universes.merging.source import Source
from universes.merging.universe import Universe

# After a late frame the next may follow a little sooner, so that timer jitter loses no rate.
CATCH_UP = 0.9


class Pacer:
    def __init__(self) -> None:
        self.next_time = math.inf  # when `render_due` next has work, unless something is touched
        self._touched: dict[Universe, None] = {}
        self._waiting: dict[Universe, float] = {}  # with the earliest time for each
        self._together: dict[Universe, frozenset[Universe]] = {}
        self._pictures: dict[Picture, list[Universe]] = {}
        self._unshown: dict[Picture, None] = {}  # whose newest frames are not their whole ones

    def set_pictures(self, pictures: Iterable[list[Universe]]) -> None:
        self._pictures, self._unshown = {Picture(): own for own in pictures}, {}
        for picture, universes in self._pictures.items():
            for universe in universes:
                universe.picture = picture

    def note_piece(self, universe: Universe, source: Source, now: float) -> None:
        """A source has shown a frame with no sync."""
        if universe.picture is not None and universe.picture.take(source, now):
            self.join(self._pictures[universe.picture])

    def touch(self, universe: Universe) -> None:
        self._touched[universe] = None

    def join(self, universes: Collection[Universe]) -> None:
        """Release these in one update, at the lowest rate among them."""
        if not any(universe.interval for universe in universes):
            return  # with no limit they leave at the next turn anyway
        group = frozenset(universes).union(*(self._together.get(each, ()) for each in universes))
        self._together.update(dict.fromkeys(group, group))

    def forget(self, universe: Universe) -> None:
        self._touched.pop(universe, None)
        self._waiting.pop(universe, None)
        universe.due = -math.inf
        group = self._together.pop(universe, frozenset()) - {universe}
        self._together.update(dict.fromkeys(group, group))

    def render_due(self, now: float) -> list[Universe]:
        """Render what is due. Return the universes whose `frame` or `whole_frame` changed."""
        rendered: list[Universe] = []
        together: dict[frozenset[Universe], float] = {}
        waiting, self._waiting = self._waiting, {}
        for universe in list(self._touched):
            if universe.has_news(now) or universe in self._together:
                waiting[universe] = 0.0
        self._touched.clear()
        for universe, earliest in waiting.items():
            if group := self._together.get(universe):
                together[group] = min(earliest, together.get(group, earliest))
            else:
                self._render_group([universe], earliest, now, rendered)
        for group, earliest in together.items():
            self._render_group(list(group), earliest, now, rendered)
        self.next_time = min(self._waiting.values()) if self._waiting else math.inf
        for picture in list(self._unshown) if self._unshown else ():
            if picture.holds_back(now):
                self.next_time = min(self.next_time, picture.deadline)
            else:
                self._show_whole(picture, rendered)
        return rendered

    def _show_whole(self, picture: Picture, rendered: list[Universe]) -> None:
        del self._unshown[picture]
        for universe in self._pictures[picture]:
            if universe.whole_frame is not universe.frame:
                universe.whole_frame = universe.frame
                if universe not in rendered:
                    rendered.append(universe)

    def _render_group(
        self, group: list[Universe], earliest: float, now: float, rendered: list[Universe]
    ) -> None:
        due, interval, count = group[0].due, 0.0, len(rendered)
        for each in group:
            due, interval = max(due, each.due), max(interval, each.interval)
        start = max(due, earliest)
        for each in group if interval and now >= start else ():
            # Half a picture must not use up a turn.
            if each.picture is not None and each.picture.holds_back(now):
                start = max(start, each.picture.deadline)
        if now < start:
            self._waiting.update(dict.fromkeys(group, start))
            return
        for each in group:
            if self._render(each, now):
                rendered.append(each)
        following = due + interval
        following = (
            now + interval if following <= now else max(following, now + interval * CATCH_UP)
        )
        for each in group:
            self._together.pop(each, None)
            if interval and len(rendered) > count:
                each.due = following
                if each in self._waiting and each.spec.smooth_rate:
                    self._waiting[each] = following

    def _render(self, universe: Universe, now: float) -> bool:
        frame = universe.render(now)
        if (step := universe.next_step(now)) is not None:
            self._waiting[universe] = step
        if frame == universe.frame:
            return False
        universe.frame = frame
        universe.updates += 1
        if universe.picture is None:
            universe.whole_frame = frame
        else:
            self._unshown[universe.picture] = None
        return True
