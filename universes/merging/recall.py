"""Which of a rig's looks or shows is recalled, across all its universes."""

import math
from collections.abc import Callable, Mapping

from universes.merging.layers import LostChannels, Origin
from universes.merging.pacing import Pacer
from universes.merging.shows import Shows
from universes.merging.universe import Universe
from universes.spec import DARK, InputsSpec, Look, LookFrames

FADE_SECONDS = 1.0
SHORTEST_GAP = 0.1  # a recall is work for every universe, so of a flood only the last is played


class Recall:
    def __init__(self, universes: Callable[[], Mapping[str, Universe]], pacer: Pacer) -> None:
        self.looks: Mapping[str, LookFrames] = {}
        self.shows = Shows(universes)
        self.lasting: str | None = None  # a look, or a show that loops
        self.once: str | None = None  # a show that plays over that one, and then gives it back
        self.on_lasting_by_hand: Callable[[], None] = lambda: None
        self.has_lost_lasting = False  # whether the last reload took that look away
        self._universes, self._pacer = universes, pacer
        self._waiting: LostChannels | None = None  # of a recall that has yet to be played
        self._seconds, self._played_at = 0.0, -math.inf

    @property
    def name(self) -> str | None:
        return self.once or self.lasting

    def plays_once(self, name: str | None) -> bool:
        show = self.shows.known.get(name or "")
        return show is not None and not show.loops

    def configure(self, inputs: InputsSpec, now: float) -> None:
        """After a reload the look shows as the new rig has it, and only where it showed before."""
        before, self.looks = self.looks, inputs.looks
        was_lasting, was_once, old_shows = self.lasting, self.once, self.shows.known

        def heir_of(name: str | None) -> str | None:
            if name is None or name in self.looks:
                return name
            if inputs.look_heirs.get(name) in self.looks:
                return inputs.look_heirs[name]
            # By hand, it may have been given a new name and nothing else.
            new = next((new for new in self.looks if new not in before), None)
            is_alike = (new in inputs.shows) == (name in old_shows)
            return new if new and is_alike and self.looks[new]() == before[name]() else None

        self.shows.configure(inputs.shows, heir_of, now)
        self.lasting, self.once = heir_of(self.lasting), heir_of(self.once)
        self.lasting = None if self.plays_once(self.lasting) else self.lasting
        self.once = self.once if self.plays_once(self.once) else None
        self.has_lost_lasting = bool(was_lasting and not self.lasting)
        if was_once and not self.once:
            self._waiting = self._waiting or LostChannels.RETURN
        self._play_those_in_use(self.name, now)
        look, self.shows.recalled = self._look(), self.name
        for universe in self._universes().values():
            universe.stage.set_look(None if look is None else look(universe.spec))
        self._go_on(now)

    def ask(self, name: str | None, seconds: float, now: float) -> None:
        """By hand. `name` is one of `looks`, or None for no look."""
        self.choose(name, seconds)
        if not self.plays_once(name):
            self.on_lasting_by_hand()
        self._go_on(now)

    def choose(self, name: str | None, seconds: float) -> None:
        """It shows from the next tick."""
        is_new = name != self.name or seconds < self._seconds or name in self.shows.faults
        if self.plays_once(name):
            self.once, self._seconds = name, seconds
            if self._waiting is not LostChannels.TAKE:
                self._waiting = LostChannels.BORROW
        elif is_new or any(universe.lost for universe in self._universes().values()):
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
        self._pacer.call_at(min(self.shows.next_time, waits_until), self._go_on)

    def _play(self, lost: LostChannels, now: float) -> None:
        self.shows.recalled = None  # the stages fade from where the last show has left them
        if self.name and (self.once or self.name in self.shows.faults):
            self.shows.start(self.name, now)
        self._play_those_in_use(self.name, now)
        look, playback = self._look(), self.shows.playing.get(self.name or "")
        seconds = 0 if self.once else self._seconds  # a fade would swallow a short show
        seconds = max(seconds, playback.fade_ends - now if playback else 0)
        for universe in self._universes().values():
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
