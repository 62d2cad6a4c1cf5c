"""Holds frames until a signal shows them together. Each protocol says which signal that is."""

import math
from collections.abc import Callable, Collection, Hashable
from typing import Any

from hotpath.shortlist import Shortlist
from universes.merging.pacing import Pacer
from universes.merging.source import Source
from universes.merging.universe import Universe

NEVER = math.inf


class Signal:
    """One sender's sync packets."""

    def __init__(self, key: Hashable) -> None:
        self.key = key
        self.expires = -NEVER
        self.sequence = 0  # of its last packet, where they are numbered


class Stream:
    """One source in one universe, with what the rules last said of its sync."""

    def __init__(self, universe: Universe, source: Source) -> None:
        self.universe, self.source = universe, source
        self.is_held = self.is_listed = False
        self.priority = 0  # of the frame that is held
        self.awaited: list[Signal] = []  # as it was in an epoch, and is until a time
        self.awaited_in, self.awaited_until = -1, -NEVER
        self._seen_at = -1  # the stage's comings and goings when it was last there

    def is_present(self, now: float) -> bool:
        stage = self.universe.stage
        stage.advance(now)
        if self._seen_at != stage.comings_and_goings:
            if stage.sources.get(self.source.key) is not self.source:
                return False
            self._seen_at = stage.comings_and_goings
        return True

    def awaits(self, signal: Signal | None) -> bool:
        for own in self.awaited:  # noqa: SIM110, as a generator would be an object
            if own is signal:
                return True
        return False


class Synchroniser:
    def __init__(
        self,
        pacer: Pacer,
        timeout: float,
        rule: Callable[[Universe, Any, float], Collection[Hashable]],
    ) -> None:
        """`rule` gives the keys of the signals that may show a source's frames. None is no sync.

        Its answer is kept until a signal begins or lapses, or until `ask_again`.
        """
        self.signals: dict[Hashable, Signal] = {}
        self._pacer = pacer
        self._timeout = timeout
        self._rule = rule
        self._streams: dict[Source, Stream] = {}
        self._held, self._shown = Shortlist(), Shortlist()
        self._epoch = 0

    # For the rules

    def stream(self, universe: Universe, source: Source) -> Stream:
        if source not in self._streams:
            self._streams[source] = Stream(universe, source)
        return self._streams[source]

    def signal_for(self, key: Hashable) -> Signal:
        if key not in self.signals:
            self.signals[key] = Signal(key)
        return self.signals[key]

    def is_live(self, key: Hashable, now: float) -> bool:
        signal = self.signals.get(key)
        return signal is not None and now < signal.expires

    def live_keys(self, now: float) -> list[Any]:
        return [key for key in self.signals if self.is_live(key, now)]

    def ask_again(self) -> None:
        self._epoch += 1

    def next_lapse(self, now: float) -> float:
        soonest = NEVER
        for signal in self.signals.values():
            if signal.expires > now:
                soonest = min(soonest, signal.expires)
        return soonest

    def tick(self, now: float) -> None:
        self.signals = {key: self.signals[key] for key in self.live_keys(now)}
        self.ask_again()
        self._show_held(None, now)
        streams, self._streams = self._streams, {}
        for stream in streams.values():
            if stream.is_present(now):
                self._streams[stream.source] = stream

    # For frames

    def take(self, stream: Stream, priority: int, now: float) -> None:
        """Its source has received a frame."""
        stream.universe.stage.hear(stream.source, now)
        self._know_awaited(stream, now)
        stream.is_held, stream.priority = len(stream.awaited) > 0, priority
        if not stream.is_held:
            stream.universe.stage.show(stream.source, priority, None, now)
            self._pacer.note_piece(stream.universe, stream.source, now)
        elif not stream.is_listed:
            stream.is_listed = True
            self._held.add(stream)

    def give(self, signal: Signal, now: float) -> None:
        if now >= signal.expires:
            self.ask_again()
        signal.expires = now + self._timeout
        self._show_held(signal, now)

    def _know_awaited(self, stream: Stream, now: float) -> None:
        if stream.awaited_in != self._epoch or now >= stream.awaited_until:
            stream.awaited_in, stream.awaited_until = self._epoch, self.next_lapse(now)
            keys = self._rule(stream.universe, stream.source, now)
            stream.awaited = [self.signals.get(key) or Signal(key) for key in keys]

    def _show_held(self, signal: Signal | None, now: float) -> None:
        kept, shows = 0, False
        for at in range(self._held.count):
            stream = self._held.items[at]
            stream.is_held = stream.is_held and stream.is_present(now)
            if stream.is_held and self._release(stream, signal, now):
                self._shown.add(stream.universe)
                stream.universe.stage.merge(now)
                shows = shows or stream.universe.stage.merger.is_winner(stream.source)
            stream.is_listed = stream.is_held
            if stream.is_held:
                self._held.items[kept] = stream
                kept += 1
        self._held.cut(kept)
        if shows:
            self._leave_together(self._shown)
        self._shown.cut(0)

    def _release(self, stream: Stream, signal: Signal | None, now: float) -> bool:
        """Unless it awaits another signal. Return whether its frame is shown."""
        self._know_awaited(stream, now)
        if stream.awaited and not stream.awaits(signal):
            return False
        stream.is_held = False
        # A sender that fell silent before its signal may have sent half a frame.
        if not stream.awaited and stream.source.is_overdue(now):
            return False
        stream.universe.stage.show(stream.source, stream.priority, None, now)
        return True

    def _leave_together(self, universes: Shortlist) -> None:
        self._pacer.join(universes)
        for at in range(universes.count):
            universe = universes.items[at]
            if universe.picture is not None:
                universe.picture.give_up()  # real sync decides
