"""The file of the levels that senders were sending to channels when those became shutters."""

import math
from itertools import product
from typing import Literal

from pydantic import Field

from bridge.engine.engine import Engine
from bridge.engine.service import Service
from bridge.patch.slots import shutters_of
from bridge.rig.change import Change
from bridge.rig.load import last_rig
from bridge.rig.rig import Rig
from bridge.schema import Table
from bridge.store.side_file import SideFile, side_path
from drivers.description.chip import Level
from universes.merging.ignored import IgnoredLevels
from universes.protocols.artnet.lanes import ArtnetSource

LONGEST_PAUSE = ArtnetSource.longest_rest  # by then, every sender from before the start is heard


class StoredIgnoredLevels(Table):
    """For each universe, pairs of a slot and a level."""

    version: Literal[1] = 1
    universes: dict[str, list[tuple[int, Level]]] = Field(default={})


class IgnoredLevelsKeeper(Service):
    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        rig, loss = engine.rig, "a fixture whose mode has changed may strobe after a restart"
        path = side_path(rig.path, rig.state.path, "ignored")
        self._file = SideFile(path, StoredIgnoredLevels, rig.path, loss)
        self._levels = (self._file.read() or StoredIgnoredLevels()).universes
        self._running: dict[str, IgnoredLevels] = {}
        self._unheard = _new_since_the_last_run(rig)  # until `next_tick_at`, at whatever level

    def apply(self, change: Change, now: float) -> None:
        universes = self.engine.hub.universes.items()
        self._running = {name: own.stage.ignored for name, own in universes if own.spec.shutters}
        if change.is_start:
            self.next_tick_at = now + LONGEST_PAUSE if self._unheard else math.inf
            for name, ignored in self._running.items():
                any_level = product(self._unheard.get(name, ()), range(1, 256))
                ignored.expect([*self._levels.get(name, ()), *any_level])

    def tick(self, now: float) -> None:
        if now >= self.next_tick_at:
            for name, ignored in self._running.items():
                ignored.expect(self._levels.get(name, ()))
            self._unheard, self.next_tick_at = {}, math.inf
        if self._note_news():
            self.engine.background.add(self._save)

    def close(self) -> None:
        if self.engine.revision and self._note_news():
            self._save()

    def _note_news(self) -> bool:
        if self._unheard:
            return False
        before = self._levels
        current = {name: ignored.current() for name, ignored in self._running.items()}
        self._levels = {name: sorted(levels) for name, levels in current.items() if levels}
        return self._levels != before

    def _save(self) -> None:
        self._file.write(StoredIgnoredLevels(universes=self._levels))


def _new_since_the_last_run(rig: Rig) -> dict[str, frozenset[int]]:
    """By universe, the shutters that an edit has brought while the bridge was stopped."""
    if not shutters_of(rig.blocks) or (last := last_rig(rig)) is rig:
        return {}
    names = Change(last, rig).universes
    before = {names.get(spec.name): spec.shutters for spec in last.inputs.universes}
    return {
        spec.name: new
        for spec in rig.inputs.universes
        if spec.name in before and (new := spec.shutters - before[spec.name])
    }


SERVICE = IgnoredLevelsKeeper
