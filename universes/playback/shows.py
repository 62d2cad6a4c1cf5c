"""The shows that are playing. Each plays once for the whole rig, however many looks it serves."""

import logging
import math
from collections.abc import Collection, Iterable, Mapping

from universes.merging.fades import loss_look
from universes.merging.hub import Hub
from universes.merging.layers import Origin
from universes.spec import Playback, Show

log = logging.getLogger(__name__)


class Shows:
    def __init__(self, hub: Hub) -> None:
        self.known: Mapping[str, Show] = {}
        self.playing: dict[str, Playback] = {}
        self.faults: dict[str, str] = {}  # by show; any thread may read it
        self.recalled: str | None = None  # what the stages have as their recalled look
        self.being_recorded: str | None = None  # it plays as it was, until its new file is whole
        self._hub = hub

    def configure(
        self, shows: Mapping[str, Show], new_names: Mapping[str, str], now: float
    ) -> None:
        self.known, self.faults, self.recalled = shows, {}, None
        playing, self.playing = self.playing, {}
        for name, playback in playing.items():
            new_name = new_names.get(name, "")
            if new_name in shows and shows[new_name].timing == playback.show.timing:
                self.playing[new_name], playback.show = playback, shows[new_name]
            elif new_name in shows and new_name == self.being_recorded:
                self.playing[new_name] = playback
            else:
                playback.close()
        failsafes = {universe.spec.loss_name for universe in self._hub.universes.values()}
        for name in shows.keys() & failsafes | self.playing.keys():
            self._hand_over(name, self._hub.universes, now, starts_fade=False)

    def in_use(self, origins: Collection[Origin], now: float) -> set[str]:
        """Those that some channel has as one of these kinds of look."""
        return {
            name
            for universe in self._hub.universes.values()
            if universe.spec.power_on_is_show or universe.spec.loss_is_show
            for origin, name in universe.stage.looks_in_use(now).items()
            if origin in origins and name and name in self.known
        }

    def start(self, name: str, now: float) -> None:
        """From its beginning, even if it is playing."""
        if name in self.playing:
            self.playing[name].close()
        self.playing[name] = self.known[name].play(now)
        self._hand_over(name, self._hub.universes, now)

    def play_only(self, names: Collection[str], now: float) -> None:
        for name in [name for name in self.playing if name not in names]:
            self.playing.pop(name).close()
            self._hand_over(name, self._hub.universes, now)
        for name in names:
            if name not in self.playing:
                self.start(name, now)

    @property
    def next_time(self) -> float:
        return min((playback.next_time for playback in self.playing.values()), default=math.inf)

    def advance(self, now: float) -> None:
        for name, playback in self.playing.items():
            while playback.next_time <= now:
                self._hand_over(name, playback.advance(now), now)
            if playback.fault != self.faults.get(name):
                self._note_fault(name, playback.fault)

    def _note_fault(self, name: str, fault: str | None) -> None:
        others = {show: why for show, why in self.faults.items() if show != name}
        self.faults = others | {name: fault} if fault else others
        if fault:
            log.warning("%s", fault, extra={"event": "show"})

    def _hand_over(
        self, name: str, changed: Iterable[str], now: float, starts_fade: bool = True
    ) -> None:
        """A failsafe show that is not playing waits at its beginning."""
        playback, universes = self.playing.get(name), self._hub.universes
        for universe in filter(None, map(universes.get, changed)):
            spec, stage = universe.spec, universe.stage
            if playback is None:
                if spec.loss_name == name:
                    stage.move(Origin.LOST, loss_look, 0, now)
                continue
            for origin, own in (
                (Origin.LOOK, self.recalled),
                (Origin.POWER_ON, spec.power_on_name),
                (Origin.LOST, spec.loss_name),
            ):
                if own == name:
                    seconds = playback.fade_ends - now if starts_fade else 0
                    stage.move(origin, playback.levels, seconds, now)
