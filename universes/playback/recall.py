"""Which of a rig's looks or shows is recalled, across all its universes."""

import math
import time
from collections.abc import Callable, Mapping

from universes.merging.hub import Hub
from universes.merging.layers import LostChannels, Origin
from universes.playback.shows import Shows
from universes.spec import DARK, InputsSpec, Look, LookFrames

FADE_SECONDS = 1.0
SHORTEST_GAP = 0.1  # a recall is work for every universe, so of a flood only the last is played


class Recall:
    def __init__(self, hub: Hub, wall_clock: Callable[[], float] | None = None) -> None:
        self.looks: Mapping[str, LookFrames] = {}
        self.shows = Shows(hub)
        self.lasting: str | None = None  # a look, or a show that loops
        self.once: str | None = None  # a show that plays over that one, and then gives it back
        self.by_hand_at: float | None = None  # when a person chose the lasting one
        self.has_lost_lasting = False  # whether the last reload took that look away
        self._hub, self._wall_clock = hub, wall_clock or time.time
        self._waiting: LostChannels | None = None  # of a recall that has yet to be played
        self._seconds, self._played_at = 0.0, -math.inf

    @property
    def name(self) -> str | None:
        return self.once or self.lasting

    def plays_once(self, name: str | None) -> bool:
        show = self.shows.known.get(name or "")
        return show is not None and not show.loops

    def prepare(self, look: LookFrames | None, now: float) -> None:
        """For any thread: put the next rig's recalled look on the hub's spare universes."""
        frames = look() if look else None
        for name, universe in self._hub.spare.items():
            universe.stage.set_look(None if frames is None else frames.get(name, DARK))
            universe.stage.merge(now)

    def configure(self, inputs: InputsSpec, new_names: Mapping[str, str], now: float) -> None:
        """After a reload the look shows as the new rig has it, and only where it showed before."""
        self.looks, was_lasting, was_once = inputs.looks, self.lasting, self.once
        self.shows.configure(inputs.shows, new_names, now)
        self.lasting, self.once = new_names.get(was_lasting or ""), new_names.get(was_once or "")
        self.lasting = None if self.plays_once(self.lasting) else self.lasting
        self.once = self.once if self.plays_once(self.once) else None
        self.has_lost_lasting = bool(was_lasting and not self.lasting)
        if was_once and not self.once:
            self._waiting = self._waiting or LostChannels.RETURN
        self._play_those_in_use(self.name, now)
        look, self.shows.recalled = self._look(), self.name
        for universe in self._hub.universes.values():
            universe.stage.set_look(None if look is None else look(universe.spec))
        self._go_on(now)

    def ask(self, name: str | None, seconds: float, now: float) -> None:
        """By hand. `name` is one of `looks`, or None for no look."""
        self.choose(name, seconds)
        if not self.plays_once(name):
            self.by_hand_at = self._wall_clock()
        self._go_on(now)

    def resume(self, name: str | None, by_hand_at: float | None) -> None:
        """What the last run had, with no fade, so that the power-on look is not seen first."""
        if name is None or (name in self.looks and not self.plays_once(name)):
            self.choose(name, 0)
            self.by_hand_at = by_hand_at

    def choose(self, name: str | None, seconds: float) -> None:
        """It shows from the next tick."""
        is_new = name != self.name or seconds < self._seconds or name in self.shows.faults
        if self.plays_once(name):
            self.once, self._seconds = name, seconds
            if self._waiting is not LostChannels.TAKE:
                self._waiting = LostChannels.BORROW
        elif is_new or any(universe.lost for universe in self._hub.universes.values()):
            self.lasting, self.once, self._seconds = name, None, seconds
            self._waiting = LostChannels.RETURN if name is None else LostChannels.TAKE

    def end_recording(self, now: float) -> None:
        """If its show is playing, the new file takes over."""
        name, self.shows.being_recorded = self.shows.being_recorded, None
        if name and name in self.shows.playing:
            self.shows.start(name, now)
            self._go_on(now)

    def tick(self, now: float) -> None:
        self._play_those_in_use(self.shows.recalled, now)
        self._go_on(now)

    def _go_on(self, now: float) -> None:
        self.shows.advance(now)
        if self.once and not self._waiting and self.shows.playing[self.once].has_ended:
            self.once, self._waiting = None, LostChannels.RETURN
        if self._waiting and now >= self._played_at + SHORTEST_GAP:
            self._play(self._waiting, now)
        waits_until = self._played_at + SHORTEST_GAP if self._waiting else math.inf
        self._hub.pacer.call_at(min(self.shows.next_time, waits_until), self._go_on)

    def _play(self, lost: LostChannels, now: float) -> None:
        self.shows.recalled = None  # the stages fade from where the last show has left them
        if self.name and (self.once or self.name in self.shows.faults):
            self.shows.start(self.name, now)
        self._play_those_in_use(self.name, now)
        look, playback = self._look(), self.shows.playing.get(self.name or "")
        seconds = 0 if self.once else self._seconds  # a fade would swallow a short show
        seconds = max(seconds, playback.fade_ends - now if playback else 0)
        for universe in self._hub.universes.values():
            universe.stage.recall(look, lost, seconds, now)
        self.shows.recalled, self._waiting, self._played_at = self.name, None, now

    def _play_those_in_use(self, recalled: str | None, now: float) -> None:
        """What lies beneath a show that plays once goes on, unseen."""
        origins = [Origin.LOST] if self.lasting else [Origin.LOST, Origin.POWER_ON]
        names = self.shows.in_use(origins, now) | self.shows.known.keys() & {recalled, self.lasting}
        self.shows.play_only(names, now)

    def _look(self) -> Look | None:
        if self.name is None:
            return None
        if playback := self.shows.playing.get(self.name):
            return playback.levels
        frames = self.looks[self.name]()
        return lambda universe: frames.get(universe.name, DARK)
