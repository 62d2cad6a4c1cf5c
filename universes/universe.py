"""One universe: its sources merged, then the loss rule, smoothing and manual faders."""

from collections.abc import Callable, Sequence

from universes.glide import Glide
from universes.merge import Merger, Source
from universes.spec import DARK, PROTOCOLS, UniverseSpec
from universes.traffic import Dropped

FADE_RATE = 50.0
LONGEST_SMOOTHING = 0.5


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
        self._smoothing = Glide.still(spec.power_on_look)
        self._source_period = 0.0
        self._ever_fed = False
        self.configure(spec, 0.0)

    def configure(self, spec: UniverseSpec, now: float) -> None:
        """Take a reloaded rig's settings, keeping each source whose input is unchanged."""
        moved = [name for name in PROTOCOLS if getattr(spec, name) != getattr(self.spec, name)]
        self.spec = spec
        self.interval = 1 / min(spec.max_rate or float("inf"), spec.smooth_rate or float("inf"))
        self.merger.configure(spec.latest_wins, spec.coarse_slots)
        if not self._ever_fed:
            self._fallback = Glide.still(spec.power_on_look)
        for source in list(self.sources.values()):
            if source.protocol in moved:
                self.remove(source, now)
            elif source.protocol in spec.priorities:
                source.priority = spec.priority(source.protocol)
        self._touch(self)

    def admit(self, source: Source) -> None:
        source.priority = self.spec.priority(source.protocol)
        if not self.merger.admit(source):
            raise Dropped("too many sources")

    def update(
        self, source: Source, levels: bytes, now: float, written: Sequence[int] | None = None
    ) -> None:
        self.merger.update(source, levels, now, written)
        self._source_period = source.period
        self._ever_fed, self.lost = True, False
        self._touch(self)

    def touch(self) -> None:
        """Call after changing a source's priorities."""
        self._touch(self)

    def remove(self, source: Source, now: float) -> None:
        last = self._merged(now)
        del self.sources[source.key]
        if source.levels is not None and not self._streaming():
            spec = self.spec
            look = last if spec.loss_look is None else spec.loss_look
            self._fallback = Glide(last, look, now, spec.fade_seconds, spec.coarse_slots)
            self.lost = True
        self._touch(self)

    def set_faders(self, faders: dict[int, int]) -> None:
        self.faders = faders
        self._touch(self)

    def tick(self, now: float) -> None:
        for source in self.merger.expired(now):
            self.remove(source, now)
        for source in self.sources.values():
            if 0 < source.waiting_until <= now:
                source.waiting_until = 0.0
                self._touch(self)

    def render(self, now: float) -> bytes:
        frame = self._merged(now)
        if self.spec.smooth_rate and now >= self._fallback.ends:
            frame = self._smoothed(frame, now)
        else:
            self._smoothing.target, self._smoothing.ends = frame, now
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

    def _streaming(self) -> bool:
        """Whether a source sends whole frames, so that slots nobody claims are dark."""
        return any(each.levels is not None and each.named is None for each in self.sources.values())

    def _merged(self, now: float) -> bytes:
        if len(self.sources) == 1:  # the usual show, kept quick
            (source,) = self.sources.values()
            if source.levels and source.slot_priorities is source.named is None:
                return source.levels
        return self.merger.merge(now, DARK if self._streaming() else self._fallback.at(now))

    def _smoothed(self, frame: bytes, now: float) -> bytes:
        if frame != self._smoothing.target:
            seconds = min(self._source_period, LONGEST_SMOOTHING)
            start = self._smoothing.at(now)
            self._smoothing = Glide(start, frame, now, seconds, self.spec.coarse_slots)
        return self._smoothing.at(now)
