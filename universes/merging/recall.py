"""Which of a rig's looks is recalled, across all its universes."""

import math
from collections.abc import Callable, Mapping

from universes.merging.universe import Universe
from universes.spec import DARK, LookFrames

FADE_SECONDS = 1.0
SHORTEST_GAP = 0.1  # a recall is work for every universe, so of a flood only the last is played


class Recall:
    def __init__(self, universes: Callable[[], Mapping[str, Universe]]) -> None:
        self.looks: Mapping[str, LookFrames] = {}
        self.name: str | None = None
        self._universes = universes
        self._seconds, self._is_waiting = 0.0, False
        self._played_at = -math.inf

    def configure(self, looks: Mapping[str, LookFrames]) -> None:
        """After a reload the look shows as the new rig has it, and only where it showed before."""
        before, self.looks = self.looks, looks
        if self.name is not None and self.name not in looks:  # it may only have a new name
            frames, newcomers = before[self.name](), [name for name in looks if name not in before]
            self.name = next((name for name in newcomers[:1] if looks[name]() == frames), None)
        for universe, frame in self._frames():
            universe.stage.set_look(frame)

    def ask(self, name: str | None, seconds: float, now: float) -> None:
        """`name` is one of `looks`, or None for no look."""
        is_new = name != self.name or seconds < self._seconds
        if is_new or any(each.lost for each in self._universes().values()):
            self.name, self._seconds, self._is_waiting = name, seconds, True
            self.tick(now)

    def tick(self, now: float) -> None:
        if self._is_waiting and now >= self._played_at + SHORTEST_GAP:
            for universe, frame in self._frames():
                universe.stage.recall(frame, self._seconds, now)
            self._is_waiting, self._played_at = False, now

    def _frames(self) -> list[tuple[Universe, bytes | None]]:
        frames = None if self.name is None else self.looks[self.name]()
        return [
            (universe, None if frames is None else frames.get(name, DARK))
            for name, universe in self._universes().items()
        ]
