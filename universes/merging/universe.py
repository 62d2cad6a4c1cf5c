"""One universe's light: what is on its stage, then smoothing and manual faders."""

import math
from collections.abc import Hashable

from hotpath.runs import copy_masked
from hotpath.shortlist import Shortlist
from universes.merging.buffers import Frame
from universes.merging.masters import Masters
from universes.merging.news import Bell, News
from universes.merging.picture import Picture
from universes.merging.smoothing import Smoother
from universes.merging.source import Mask, Source
from universes.merging.stage import Stage
from universes.merging.watch import ChannelWatch
from universes.spec import FRAME_SIZE, SLOTS, UniverseSpec
from universes.traffic import Dropped

FADE_RATE = 50.0
NEVER = math.inf


class Universe:
    def __init__(self, spec: UniverseSpec, news: News, masters: Masters) -> None:
        self.spec = spec
        self.name = spec.name
        self.bell = Bell(news)  # rung whenever `has_news` may be true
        self.stage = Stage(spec, self.bell, masters)
        self.frame = Frame(spec.power_on_look)  # the last that was sent to the buses
        self.whole_frame = self.frame  # the last that was part of a whole picture
        self.picture: Picture | None = None  # that it is a piece of
        self.faders: dict[int, int] = {}  # slot to level, above every source
        self.watches: list[ChannelWatch] = []  # until the next `configure`
        self.interval = 1 / spec.rate_limit
        self._draft = Frame()
        self._fader_levels = self._fader_mask = b""
        self._smoother: Smoother | None = None
        self._holds_short_frames = spec.short_frames_hold
        self._must_render = False
        self._closed_with: dict[Hashable, Source] = {}

        # The pacer's own.
        self.due = -NEVER  # the earliest time at which it may be rendered again
        self.wanted_at = NEVER  # when it has something to show
        self.is_waiting = False
        self.group: Shortlist | None = None  # of the universes that it is to leave with
        self.last_turn = self.rendered_in = -1

    @property
    def sources(self) -> dict[Hashable, Source]:
        return self.stage.sources

    @property
    def output(self) -> bytes:
        return self.frame.as_bytes()[:SLOTS]

    @property
    def own_look(self) -> bytes:
        return self.stage.own_look()

    @property
    def updates(self) -> int:
        return self.frame.version

    @property
    def lost(self) -> bool:
        return self.stage.lost

    @property
    def lacks_signal(self) -> bool:
        return self.stage.roll.lacks_signal

    def is_blank(self, now: float) -> bool:
        """Whether nothing has happened to it that a new one would lack."""
        has_levels = self.faders or self.lacks_signal
        return self.stage.roll.is_empty and not has_levels and now >= self.stage.fades_end

    def configure(self, spec: UniverseSpec, now: float) -> None:
        self.stage.bring_back(self._closed_with)
        self._closed_with, self.watches = {}, []
        self.spec, self.name, self.interval = spec, spec.name, 1 / spec.rate_limit
        self._holds_short_frames = spec.short_frames_hold
        if not spec.smooth_rate:
            self._smoother = None
        elif self._smoother is None:
            self._smoother = Smoother(self.frame.as_bytes(), self.stage.merged)
        self.stage.configure(spec, now)
        self._render_anew()

    def cut(self, slots: Mask, now: float) -> None:
        """These have a new meaning, so they must not glide on from their old levels."""
        self.stage.finish_fades(slots, now)
        if self._smoother is not None:
            self._smoother.jump(slots)

    def join_picture(self, picture: Picture | None) -> None:
        self.picture = picture
        self.whole_frame = self.frame if picture is None else Frame(self.frame.as_bytes())

    def close(self) -> None:
        """It has left the rig, and no held frame may bring it back. Only `configure` does."""
        self._closed_with = self.stage.set_aside()
        self.bell.silence()
        self.join_picture(None)

    def receive(self, source: Source, packet: bytes, start: int, count: int, now: float) -> None:
        """Give a source a frame's slots. One with no slots shows only that its sender is alive."""
        if not count:
            self.stage.hear(source, now)
            raise Dropped("no slots")
        source.receive(packet, start, count, self._holds_short_frames)

    def set_faders(self, faders: dict[int, int]) -> None:
        levels, mask = bytearray(FRAME_SIZE), bytearray(FRAME_SIZE)
        for slot, level in faders.items():
            levels[slot], mask[slot], mask[SLOTS + slot] = level, 0xFF, 0xFF  # it does not glide
        self.faders, self._fader_levels, self._fader_mask = faders, bytes(levels), bytes(mask)
        self._render_anew()

    def watch(self, watch: ChannelWatch) -> None:
        self.watches.append(watch)
        self.bell.ring()

    def _render_anew(self) -> None:
        self._must_render = True
        self.bell.ring()

    def has_news(self, now: float) -> bool:
        """Whether the light changes course. A source that wins nothing must not cause a render."""
        has_news, self._must_render = self.stage.has_news(now) or self._must_render, False
        for watch in self.watches:
            if not (watch.is_paced and (has_news or self.is_waiting)):
                watch.poll(self.stage, now)
        return has_news

    def render(self, now: float) -> bool:
        """Return whether `frame` has changed."""
        self.stage.merge(now)
        for watch in self.watches:
            watch.poll(self.stage, now)
        if self._smoother is None and now >= self.stage.fades_end:
            self._draft.load(self.stage.merger.levels)
        else:
            self._draft.load(self._gliding_levels(now))
        if self.faders:
            copy_masked(self._draft.data, self._fader_levels, self._fader_mask)
        return self.frame.follow(self._draft)

    def _gliding_levels(self, now: float) -> bytes:
        levels = self.stage.fading_levels(now)
        if self._smoother is None:
            return levels
        return self._smoother.follow(levels, self.stage.merged, now, self.spec.coarse_slots)

    def next_step(self, now: float) -> float:
        """When to render again with no new input. That is NEVER while nothing is gliding."""
        if now < self.stage.fades_end or (self._smoother is not None and now < self._smoother.ends):
            return now + 1 / (self.spec.smooth_rate or FADE_RATE)
        return NEVER
