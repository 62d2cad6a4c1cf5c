"""A show that is a list of looks, each with a fade and a hold."""

import math
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple, Self

from universes.spec import DARK, Fade, UniverseSpec

TOO_LATE = 0.1  # seconds; a step that ended longer ago, as in a pause of the bridge, is skipped


class Step(NamedTuple):
    frames: Mapping[str, bytes]
    fade: float
    hold: float

    def levels(self, universe: UniverseSpec) -> bytes:
        return self.frames.get(universe.name, DARK)


@dataclass(frozen=True, eq=False)
class StepShow:
    steps: tuple[Step, ...]  # they take some time in all
    loops: bool

    @property
    def timing(self) -> Hashable:
        return self.loops, tuple((step.fade, step.hold) for step in self.steps)

    @property
    def first_fade(self) -> float:
        return self.steps[0].fade

    def first_frames(self) -> Mapping[str, bytes]:
        return self.steps[0].frames

    def fades(self, began: float, now: float) -> list[Fade]:
        return StepPlayback(self, began).caught_up(now).fades()

    def play(self, began: float, now: float) -> "StepPlayback":
        """If it has only just begun, even a first step of no length is shown."""
        playback = StepPlayback(self, began)
        return playback.caught_up(now) if began < now - TOO_LATE else playback


class StepPlayback:
    fault: str | None = None
    has_its_place = True

    def __init__(self, show: StepShow, began: float) -> None:
        self.show, self._began, self.has_ended = show, began, False
        lengths = (step.fade + step.hold for step in show.steps)
        *self._starts, self._length = accumulate(lengths, initial=0.0)
        self._go_to(0)

    def _go_to(self, count: int) -> None:
        """Steps are counted on through the loops, and timed from the beginning, so none drifts."""
        self._count = count
        self.fade_ends = self._start_of(count) + self._step.fade
        self.next_time = self._start_of(count + 1)

    def _start_of(self, count: int) -> float:
        loops, place = divmod(count, len(self._starts))
        return self._began + loops * self._length + self._starts[place]

    @property
    def _step(self) -> Step:
        return self.show.steps[self._count % len(self._starts)]

    @property
    def _is_at_the_last(self) -> bool:
        return not self.show.loops and self._count == len(self._starts) - 1

    def levels(self, universe: UniverseSpec) -> bytes:
        return self._step.levels(universe)

    def fades(self) -> list[Fade]:
        start, before = self._start_of(self._count), (self._count - 1) % len(self._starts)
        present = Fade(self._step.levels, start, self._step.fade)
        return (
            [Fade(self.show.steps[before].levels, start, 0), present] if self._count else [present]
        )

    def advance(self, now: float) -> Collection[str]:
        if self._is_at_the_last:
            self.has_ended, self.next_time = True, math.inf
            return ()
        before = self._step
        missed_loops = int((now - self.next_time) / self._length) if self.show.loops else 0
        self._go_to(self._count + 1 + missed_loops * len(self._starts))
        while self.next_time < now - TOO_LATE and not self._is_at_the_last:
            self._go_to(self._count + 1)
        return before.frames.keys() | self._step.frames.keys()

    def caught_up(self, now: float) -> Self:
        while self.next_time <= now:
            self.advance(now)
        return self

    def shift(self, seconds: float) -> None:
        self._began += seconds
        self.fade_ends += seconds
        self.next_time += seconds

    def close(self) -> None:
        """It holds nothing."""
