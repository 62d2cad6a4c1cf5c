"""Starts and ends the one recording that may be in progress."""

from collections.abc import Iterator
from contextlib import contextmanager

from bridge.engine.engine import Engine
from bridge.engine.recorder import Recorder
from bridge.mistakes import Mistake, quoted
from bridge.rig.recordings import Recordings, room_for

LEAST_ROOM = 1 << 20  # bytes; with less, a take of no length would replace a good show


def check_ready(engine: Engine) -> None:
    if recorder := engine.running_recorder:
        raise Mistake(f"the show {quoted(recorder.show)} is being recorded", "stop that first")
    if not engine.rig.blocks:
        raise Mistake("nothing is patched, so there is nothing to record", "add a block first")


@contextmanager
def recording(engine: Engine, show: str, file: str, seconds: float | None) -> Iterator[None]:
    """For the background thread. It goes on after the `with`, unless that fails."""
    check_ready(engine)
    (recordings := Recordings(engine.rig.path)).make_folder()
    if not room_for(LEAST_ROOM, recordings.folder):
        raise Mistake("the disk is nearly full", "delete some recordings under Set up")
    recorder = Recorder(show, recordings.path_of(file), engine.rig, seconds)
    try:
        engine.submit(lambda: engine.record(recorder)).result()
        recorder.write_opening()
        yield
    except BaseException:
        recorder.discard()
        raise
    recorder.start()
