"""The shows that are playing."""

import logging
import math
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from universes.merging.fades import loss_look
from universes.merging.hub import Hub
from universes.merging.layers import Origin
from universes.merging.source import Mask
from universes.spec import Playback, Show

log = logging.getLogger(__name__)

SHARED = 0


class Cue(NamedTuple):
    """A look or a show that is in use. All that use one cue play its show in step."""

    name: str
    number: int = SHARED  # which is that of the power-on and failsafe looks, and the whole rig's


class Shows:
    def __init__(self, hub: Hub) -> None:
        self.known: Mapping[str, Show] = {}
        self.playing: dict[Cue, Playback] = {}
        self.beginnings: dict[Cue, float] = {}  # of those whose place follows from the clock
        self.faults: dict[str, str] = {}  # by show; any thread may read it
        # By universe, the slots that have each as their recalled look.
        self.recalled: Mapping[Cue, Mapping[str, Mask]] = {}
        self.being_recorded: str | None = None  # it plays as it was, until its new file is whole
        self._hub = hub

    def configure(
        self, shows: Mapping[str, Show], new_names: Mapping[str, str], now: float
    ) -> None:
        self.known, self.faults, self.recalled = shows, {}, {}
        self.beginnings = {
            cue._replace(name=new_names[cue.name]): began
            for cue, began in self.beginnings.items()
            if cue.name in new_names
        }
        playing, self.playing = self.playing, {}
        for was, playback in playing.items():
            cue = was._replace(name=new_names.get(was.name, ""))
            if cue.name in shows and shows[cue.name].timing == playback.show.timing:
                self.playing[cue], playback.show = playback, shows[cue.name]
            elif cue.name in shows and cue.name == self.being_recorded:
                self.playing[cue] = playback
            else:
                playback.close()
        failsafes = {universe.spec.loss_name for universe in self._hub.universes.values()}
        for cue in {Cue(name) for name in shows if name in failsafes} | self.playing.keys():
            self._hand_over(cue, self._hub.universes, now, starts_fade=False)

    def in_use(self, origins: Collection[Origin], now: float) -> set[Cue]:
        """Those that some channel has as one of these kinds of look."""
        return {
            Cue(name)
            for universe in self._hub.universes.values()
            if universe.spec.power_on_is_show or universe.spec.loss_is_show
            for origin, name in universe.stage.looks_in_use(now).items()
            if origin in origins and name and name in self.known
        }

    def start(self, cue: Cue, now: float) -> None:
        """Anew, even if it is playing."""
        if cue in self.playing:
            self.playing[cue].close()
        self.playing[cue] = self.known[cue.name].play(self.beginnings.get(cue, now), now)
        self._hand_over(cue, self._hub.universes, now)

    def play_only(self, cues: Collection[Cue], now: float) -> None:
        for cue in [cue for cue in self.playing if cue not in cues]:
            self.playing.pop(cue).close()
            self._hand_over(cue, self._hub.universes, now)
        self.beginnings = {cue: began for cue, began in self.beginnings.items() if cue in cues}
        for cue in cues:
            if cue not in self.playing:
                self.start(cue, now)

    def shift(self, seconds: float) -> None:
        """The clock has been set back by that much."""
        for cue in self.beginnings:
            self.beginnings[cue] += seconds
            if cue in self.playing:
                self.playing[cue].shift(seconds)

    @property
    def next_time(self) -> float:
        return min((playback.next_time for playback in self.playing.values()), default=math.inf)

    def advance(self, now: float) -> None:
        faults: dict[str, str | None] = {}
        for cue, playback in self.playing.items():
            while playback.next_time <= now:
                self._hand_over(cue, playback.advance(now), now)
            faults[cue.name] = faults.get(cue.name) or playback.fault
        for name, fault in faults.items():
            if fault != self.faults.get(name):
                self._note_fault(name, fault)

    def _note_fault(self, name: str, fault: str | None) -> None:
        others = {show: why for show, why in self.faults.items() if show != name}
        self.faults = others | {name: fault} if fault else others
        if fault:
            log.warning("%s", fault, extra={"event": "show"})

    def _hand_over(
        self, cue: Cue, changed: Iterable[str], now: float, starts_fade: bool = True
    ) -> None:
        """A failsafe show that is not playing waits at its beginning."""
        playback, recalled = self.playing.get(cue), self.recalled.get(cue, {})
        seconds = playback.fade_ends - now if playback and starts_fade else 0
        for universe in filter(None, map(self._hub.universes.get, changed)):
            spec, stage = universe.spec, universe.stage
            if playback and spec.name in recalled:
                stage.move_recalled(recalled[spec.name], playback.levels, seconds, now)
            if cue.number != SHARED:
                continue
            if playback and cue.name == spec.power_on_name:
                stage.move(Origin.POWER_ON, playback.levels, seconds, now)
            if cue.name == spec.loss_name:
                stage.move(Origin.LOST, playback.levels if playback else loss_look, seconds, now)
