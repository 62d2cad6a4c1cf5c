"""The file of the levels that senders were sending to channels when those became shutters."""

from typing import Literal

from pydantic import Field

from bridge.engine.engine import Engine
from bridge.engine.service import Service
from bridge.rig.change import Change
from bridge.schema import Table
from bridge.store.side_file import SideFile, side_path
from drivers.description.chip import Level
from universes.merging.stage import Stage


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
        self._stages: dict[str, Stage] = {}

    def apply(self, change: Change, now: float) -> None:
        universes = self.engine.hub.universes.items()
        self._stages = {name: own.stage for name, own in universes if own.spec.shutters}
        if change.is_start:
            for name, stage in self._stages.items():
                stage.expect_ignored(self._levels.get(name, []))

    def tick(self, now: float) -> None:
        if self._note_news():
            self.engine.background.add(self._save)

    def close(self) -> None:
        if self.engine.revision and self._note_news():
            self._save()

    def _note_news(self) -> bool:
        before = self._levels
        ignored = {name: stage.ignored_levels() for name, stage in self._stages.items()}
        self._levels = {name: sorted(levels) for name, levels in ignored.items() if levels}
        return self._levels != before

    def _save(self) -> None:
        self._file.write(StoredIgnoredLevels(universes=self._levels))


SERVICE = IgnoredLevelsKeeper
