"""One universe: what is on its stage, then smoothing and manual faders."""

import math
import weakref
from collections.abc import Callable, Hashable
from functools import partial

from universes.merging.picture import Picture
from universes.merging.smoothing import Smoother
from universes.merging.source import Source
from universes.merging.stage import Stage
from universes.spec import SLOTS, UniverseSpec
from universes.traffic import Dropped

FADE_RATE = 50.0


class Universe:
    def __init__(self, spec: UniverseSpec, touch: Callable[["Universe"], None]) -> None:
        """`touch` is called whenever `has_news` may be true."""
        self.spec = spec
        self.name = spec.name
        self.faders: dict[int, int] = {}  # slot to level, above every source
        self.frame = spec.power_on_look  # the last that was sent to the buses
        self.picture: Picture | None = None  # that it is a piece of
        self.whole_frame = self.frame  # the last that was part of a whole picture
        self.updates = 0
        self.interval = 1 / spec.rate_limit
        self.due = -math.inf  # the earliest time at which the pacer may render it again
        self._touch = touch
        self._smoother: Smoother | None = None
        self._holds_short_frames = spec.short_frames_hold
        self._must_render = False
        self._closed_with: dict[Hashable, Source] | None = None
        # In a cycle, a universe that leaves the rig would stay: the collector skips what is frozen.
        self.stage = Stage(spec, partial(_note_change, weakref.ref(self)))

    @property
    def sources(self) -> dict[Hashable, Source]:
        return self.stage.sources

    @property
    def output(self) -> bytes:
        return self.frame[:SLOTS]

    @property
    def lost(self) -> bool:
        return self.stage.lost

    def configure(self, spec: UniverseSpec, now: float) -> None:
        self.sources.update(self._closed_with or {})
        self._closed_with = None
        self.spec, self.name, self.interval = spec, spec.name, 1 / spec.rate_limit
        self._holds_short_frames = spec.short_frames_hold
        if not spec.smooth_rate:
            self._smoother = None
        elif self._smoother is None:
            self._smoother = Smoother(self.frame, self.stage.merged)
        self.picture, self.whole_frame = None, self.frame
        self.stage.configure(spec, now)
        self._render_anew()

    def close(self) -> None:
        """It has left the rig, and no held frame may bring it back. Only `configure` does."""
        self._closed_with = self.sources.copy()
        self.sources.clear()

    def complete(self, source: Source, slots: bytes, now: float) -> bytes:
        """A frame's slots as 512 levels. With no slots it shows only that its sender is alive."""
        if not slots:
            self.stage.hear(source, now)
            raise Dropped("no slots")
        return source.receive(slots, self._holds_short_frames)

    def set_faders(self, faders: dict[int, int]) -> None:
        self.faders = faders
        self._render_anew()

    def _render_anew(self) -> None:
        self._must_render = True
        self._touch(self)

    def has_news(self, now: float) -> bool:
        """Whether the light changes course. A source that wins nothing must not cause a render."""
        has_news, self._must_render = self.stage.has_news(now) or self._must_render, False
        return has_news

    def render(self, now: float) -> bytes:
        frame = self.stage.levels(now)
        if self._smoother:
            frame = self._smoother.follow(frame, self.stage.merged, now, self.spec.coarse_slots)
        if self.faders:
            levels = bytearray(frame)
            for slot, level in self.faders.items():
                levels[slot] = level
                if len(levels) > SLOTS:
                    levels[SLOTS + slot] = 0
            return bytes(levels)
        return frame

    def next_step(self, now: float) -> float | None:
        """When to render again with no new input, or None while nothing is gliding."""
        if now < self.stage.fades_end or (self._smoother and now < self._smoother.ends):
            return now + 1 / (self.spec.smooth_rate or FADE_RATE)
        return None


def _note_change(reference: "weakref.ref[Universe]") -> None:
    universe = reference()
    if universe is not None and universe._closed_with is None:
        universe._touch(universe)
