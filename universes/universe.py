"""One universe: its sources merged, then the loss rule, smoothing and manual faders."""

import math
from collections.abc import Callable, Iterable, Sequence

from universes.glide import Glide
from universes.merge import BURST, SLOWEST_STREAM, Merger, Source
from universes.spec import DARK, PROTOCOLS, UniverseSpec
from universes.traffic import Dropped

FADE_RATE = 50.0
LONGEST_SMOOTHING, SMOOTHING_AFTER_REST = 0.5, 0.1
LOST_TOGETHER = 1.2  # seconds; a little more than the gap between a resting console's packets


class Universe:
    def __init__(self, spec: UniverseSpec, touch: Callable[["Universe"], None]) -> None:
        """`touch` is called whenever `render` may give a new frame."""
        self.spec = spec
        self.name = spec.name
        self.merger = Merger()
        self.sources = self.merger.sources
        self.faders: dict[int, int] = {}  # slot to level, above every source
        self.output = spec.power_on_look  # the frame last released to the buses
        self.updates = 0
        self.lost = False  # whether the loss rule has taken over from a source
        self._touch = touch
        self._fallback = Glide.still(spec.power_on_look)  # for slots that no source sets
        self._beneath: Glide | None = None  # the fallback before it held timed-out single slots
        self._smoothing = Glide.still(spec.power_on_look)
        self._last_change = -math.inf
        self._smoothing_seconds = 0.0
        self._ever_fed = False
        self.configure(spec, 0.0)

    def configure(self, spec: UniverseSpec, now: float) -> None:
        """Take a reloaded rig's settings, keeping each source whose input is unchanged."""
        moved = [name for name in PROTOCOLS if getattr(spec, name) != getattr(self.spec, name)]
        before, self.spec = self.spec, spec
        self.interval = 1 / min(spec.max_rate or float("inf"), spec.smooth_rate or float("inf"))
        if not (spec.smooth_rate and before.smooth_rate):
            self._smoothing = Glide.still(self.output)
        self.merger.configure(spec.latest_wins, spec.coarse_slots)
        if not self._ever_fed:
            self._fallback = Glide.still(spec.power_on_look)
        elif self.lost and spec.loss_look not in (None, before.loss_look):
            self._apply_loss_rule(self._fallback.at(now), now)
        self.remove([each for each in self.sources.values() if each.protocol in moved], now)
        for source in self.sources.values():
            if source.protocol in spec.priorities:
                source.priority = spec.priority(source.protocol)
        self._touch(self)

    def admit(self, source: Source) -> None:
        source.priority = self.spec.priority(source.protocol)
        if not self.merger.admit(source):
            raise Dropped("too many sources")

    def update(
        self, source: Source, levels: bytes, now: float, written: Sequence[int] | None = None
    ) -> None:
        if self.spec.smooth_rate and levels != source.levels:
            self._time_change(source, now)
        self.merger.update(source, levels, now, written)
        self._ever_fed, self.lost = True, False
        self._touch(self)

    def touch(self) -> None:
        """Call after changing a source's priorities."""
        self._touch(self)

    def remove(self, sources: Iterable[Source], now: float) -> None:
        """These are lost. If they were the last, the loss rule starts from the look they gave."""
        last, had_levels, streamed = self._merged(now), False, bool(self._streams())
        for source in sources:
            had_levels |= self.sources.pop(source.key).levels is not None
        if had_levels and not self._streams():
            holds_single_slots = not streamed and self.spec.loss_look is None
            self._beneath = (self._beneath or self._fallback) if holds_single_slots else None
            self._apply_loss_rule(last, now)
        self._touch(self)

    def release(self, key: str) -> None:
        """A source gives up its slots, which is no loss: they go back to what lay beneath."""
        self.sources.pop(key, None)
        if self._beneath:
            self._fallback, self._beneath, self.lost = self._beneath, None, False
        self._touch(self)

    def _apply_loss_rule(self, last: bytes, now: float) -> None:
        spec = self.spec
        look = last if spec.loss_look is None else spec.loss_look
        self._fallback = Glide(last, look, now, spec.fade_seconds, spec.coarse_slots)
        self.lost, self._smoothing_seconds = True, 0.0

    def set_faders(self, faders: dict[int, int]) -> None:
        self.faders = faders
        self._touch(self)

    def tick(self, now: float) -> None:
        if expired := [source for source in self.sources.values() if now >= source.expires]:
            # When our own cable is pulled, the backup's look must not get a turn before it goes.
            others = [each.expires for each in self._streams() if each not in expired]
            if not others or max(others) > now + LOST_TOGETHER:
                self.remove(expired, now)
        for source in self.sources.values():
            if 0 < source.waiting_until <= now:
                source.waiting_until = 0.0
                self._touch(self)

    def render(self, now: float) -> bytes:
        frame = self._merged(now)
        if self.spec.smooth_rate:
            frame = self._smoothed(frame, now)
        if self.faders:
            levels = bytearray(frame)
            for slot, level in self.faders.items():
                levels[slot] = level
            return bytes(levels)
        return frame

    def next_step(self, now: float) -> float | None:
        """When to render again with no new input, or None while nothing is gliding."""
        if now < self._smoothing.ends or now < self._fallback.ends:
            return now + 1 / (self.spec.smooth_rate or FADE_RATE)
        return None

    def _streams(self) -> list[Source]:
        """The sources that send whole frames. While there is one, unclaimed slots are dark."""
        return [each for each in self.sources.values() if each.levels and each.named is None]

    def _merged(self, now: float) -> bytes:
        if len(self.sources) == 1:  # the usual show, kept quick
            for source in self.sources.values():
                if source.levels and source.slot_priorities is source.named is None:
                    return source.levels
        return self.merger.merge(now, DARK if self._streams() else self._fallback.at(now))

    def _time_change(self, source: Source, now: float) -> None:
        """Glide until the next change is due. A rest says nothing of that, or cues would smear."""
        gap, self._last_change = now - self._last_change, now
        if gap > SLOWEST_STREAM:
            self._smoothing_seconds = min(source.period, SMOOTHING_AFTER_REST)
        elif gap > BURST:
            self._smoothing_seconds = min(gap, source.period or gap, LONGEST_SMOOTHING)

    def _smoothed(self, frame: bytes, now: float) -> bytes:
        if now < self._fallback.ends:  # a fade is smooth already
            self._smoothing = Glide.still(frame)
        elif frame != self._smoothing.target:
            start, seconds = self._smoothing.at(now), self._smoothing_seconds
            self._smoothing = Glide(start, frame, now, seconds, self.spec.coarse_slots)
        return self._smoothing.at(now)
