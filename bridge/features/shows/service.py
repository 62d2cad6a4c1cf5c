"""Reports shows that cannot play, and notes which shutters a recording with no layout reaches."""

from bridge.engine.engine import Engine
from bridge.engine.service import Service
from bridge.features.looks.service import recall_of
from bridge.features.shows.following import KnownShutters, identity_of, shutters_for, shutters_path
from bridge.features.shows.section import SHOWS
from bridge.rig.change import Change
from bridge.store.recordings import layout_path
from bridge.store.side_file import SideFile

MOST_KNOWN = 1000  # recordings; a show that was removed may come back with an earlier version


class ShowWatch(Service):
    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        loss = "a recording from another program may strobe after a change of mode"
        self._file = SideFile(shutters_path(engine.rig), KnownShutters, engine.rig.path, loss)
        self._file.read()

    def follow_up(self, change: Change) -> None:
        known, rig = self._file.stored or KnownShutters(), change.new
        present = {
            identity_of(show.file): list(shutters_for(show.file, rig, known))
            for show in SHOWS.of(rig).values()
            if show.file and show.opening.frames
            if show.numbers or not layout_path(show.file).exists()
        }
        if present.keys() - known.recordings.keys():
            earlier = list(known.recordings.items())[-MOST_KNOWN:]
            self._file.write(KnownShutters(recordings=dict(earlier) | present))

    def problems(self) -> list[str]:
        faults = recall_of(self.engine).shows.faults
        return [f"Show {name} cannot play to its end: {fault}" for name, fault in faults.items()]


SERVICE = ShowWatch
