"""The shows that are playing. Each plays once for the whole rig, however many looks it serves."""

import logging
import math
from collections.abc import Callable, Collection, Iterable, Mapping

from universes.merging.layers import Origin, loss_look
from universes.merging.universe import Universe
from universes.spec import Playback, Show

log = logging.getLogger(__name__)


class Shows:
    def __init__(self, universes: Callable[[], Mapping[str, Universe]]) -> None:
        self.known: Mapping[str, Show] = {}
        self.playing: dict[str, Playback] = {}
        self.faults: dict[str, str] = {}  # by show, since the last reload; any thread may read it
        self.recalled: str | None = None  # what the stages have as their recalled look
        self._universes = universes

    def configure(
        self, shows: Mapping[str, Show], heir_of: Callable[[str], str | None], now: float
    ) -> None:
        self.known, self.faults, playing, self.playing = shows, {}, self.playing, {}
        for name, playback in playing.items():
            heir = heir_of(name)
            show = None if heir is None or playback.fault else shows.get(heir)
            if heir and show and show.timing == playback.show.timing:
                self.playing[heir], playback.show = playback, show
            else:
                playback.close()
        self.recalled = None
        failsafes = {universe.spec.loss_name for universe in self._universes().values()}
        for name in shows.keys() & failsafes | self.playing.keys():
            self._hand_over(name, self._universes(), now)

    def in_use(self, origins: Collection[Origin], now: float) -> set[str]:
        """Those that some channel has as one of these kinds of look."""
        return {
            name
            for universe in self._universes().values()
            if universe.spec.power_on_is_show or universe.spec.loss_is_show
            for origin, name in universe.stage.looks_in_use(now).items()
            if origin in origins and name and name in self.known
        }

    def start(self, name: str, now: float) -> None:
        """From its beginning, even if it is playing."""
        if name in self.playing:
            self.playing[name].close()
        self.playing[name] = self.known[name].play(now)
        self._hand_over(name, self._universes(), now)

    def play_only(self, names: Collection[str], now: float) -> None:
        for name in [name for name in self.playing if name not in names]:
            self.playing.pop(name).close()
            self._hand_over(name, self._universes(), now)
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
            if playback.fault and name not in self.faults:
                self.faults = self.faults | {name: playback.fault}
                log.warning("%s", playback.fault, extra={"event": "show"})

    def _hand_over(self, name: str, changed: Iterable[str], now: float) -> None:
        """A failsafe show that is not playing waits at its beginning."""
        playback, universes = self.playing.get(name), self._universes()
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
                    stage.move(origin, playback.levels, playback.fade_ends - now, now)
