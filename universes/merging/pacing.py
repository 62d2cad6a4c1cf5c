"""Decides when each universe's newest frame goes out. It queues no frames and reads no clock."""

import math
from collections.abc import Collection

from universes.merging.universe import Universe

# After a late frame the next may follow a little sooner, so that timer jitter loses no rate.
CATCH_UP = 0.9


class Pacer:
    def __init__(self) -> None:
        self.next_time = math.inf  # when `render_due` next has work, unless something is touched
        self._touched: dict[Universe, None] = {}
        self._waiting: dict[Universe, float] = {}  # with the earliest time for each
        self._together: dict[Universe, frozenset[Universe]] = {}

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
        """Render what is due. Return the universes whose `frame` changed."""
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
        return rendered

    def _render_group(
        self, group: list[Universe], earliest: float, now: float, rendered: list[Universe]
    ) -> None:
        due, interval, count = group[0].due, 0.0, len(rendered)
        for each in group:
            due, interval = max(due, each.due), max(interval, each.interval)
        if now < max(due, earliest):
            self._waiting.update(dict.fromkeys(group, max(due, earliest)))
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
        return True
