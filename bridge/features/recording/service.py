"""Starts and ends the one recording that may be in progress."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import TypedDict

from bridge.engine.engine import Engine
from bridge.engine.service import Service
from bridge.features.looks.service import recall_of
from bridge.features.recording.recorder import Recorder
from bridge.features.recording.take import Take
from bridge.mistakes import Mistake, quoted
from bridge.rig.change import Change
from bridge.schema import Json
from bridge.store.recordings import Recordings, room_for

LEAST_ROOM = 1 << 20  # bytes; with less, a take of no length would replace a good show


class RecordingState(TypedDict):
    name: str
    running: bool
    seconds: float
    bytes: int
    trouble: str | None  # why it ended early


class Recording(Service):
    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self.latest: Recorder | None = None
        self._next_take: Take | None = None

    @property
    def running(self) -> Recorder | None:
        """For any thread."""
        recorder = self.latest
        return recorder if recorder and not recorder.has_ended else None

    def check_ready(self) -> None:
        if recorder := self.running:
            raise Mistake(f"the show {quoted(recorder.show)} is being recorded", "stop that first")
        if not self.engine.rig.blocks:
            raise Mistake("nothing is patched, so there is nothing to record", "add a block first")

    @contextmanager
    def starting(self, show: str, file: str, seconds: float | None) -> Iterator[None]:
        """For the background thread. The recording goes on after the `with`, unless that fails."""
        self.check_ready()
        (recordings := Recordings(self.engine.rig.path)).make_folder()
        if not room_for(LEAST_ROOM, recordings.folder):
            raise Mistake("the disk is nearly full", "delete some recordings under Set up")
        recorder = Recorder(show, recordings.path_of(file), self.engine.rig, seconds)
        try:
            self.engine.submit(lambda: self._begin(recorder)).result()
            recorder.write_opening()
            yield
        except BaseException:
            recorder.discard()
            raise
        recorder.start()

    def _begin(self, recorder: Recorder) -> None:
        hub = self.engine.hub
        self.latest, hub.pacer.on_rendered = recorder, recorder.note
        recall_of(self.engine).shows.being_recorded = recorder.show
        recorder.on_end = partial(self.engine.loop.call_soon, self._end)
        recorder.begin(hub.universes.values(), time.monotonic())

    def _end(self, recorder: Recorder) -> None:
        if recorder is self.latest:
            self.engine.hub.pacer.on_rendered = None
            recall_of(self.engine).end_recording(time.monotonic())

    def prepare(self, change: Change, undo: ExitStack) -> None:
        if recorder := self.running:
            self._next_take = recorder.take_for(change.new)

    def apply(self, change: Change, now: float) -> None:
        take, self._next_take = self._next_take, None
        if recorder := self.running:
            take = take or recorder.take_for(change.new)
            recorder.follow(change.new, take, self.engine.hub.universes.values())
            recall_of(self.engine).shows.being_recorded = recorder.show

    def close(self) -> None:
        if self.latest:
            self.latest.stop()

    def state(self) -> RecordingState | None:
        """Of the latest recording since the start."""
        if (recorder := self.latest) is None:
            return None
        return {
            "name": recorder.show,
            "running": not recorder.has_ended,
            "seconds": round(recorder.seconds, 1),
            "bytes": recorder.size,
            "trouble": recorder.trouble,
        }

    def status(self) -> Json:
        return {"recording": self.state()}


SERVICE = Recording
