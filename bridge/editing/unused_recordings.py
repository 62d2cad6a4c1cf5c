"""The bridge's own recordings that no show plays. Only an editor's request deletes one."""

import logging
import os

from bridge.editing.current_files import CurrentFiles
from bridge.engine.engine import Engine
from bridge.features.recording.service import Recording
from bridge.features.shows.section import SHOWS, show_files
from bridge.mistakes import Mistake, quoted
from bridge.rig.rig import Rig
from bridge.store.recordings import Recordings, layout_path

log = logging.getLogger(__name__)


def unused_recordings(current: CurrentFiles, running: Rig) -> dict[str, int]:
    """The size of each, by its name in the folder."""
    recordings, written = Recordings(current.path), show_files(current.tables(current.stored.text))
    used = [show.file for show in SHOWS.of(running).values() if show.file]
    used += [recordings.path_of(str(file)) for file in written.values()]
    named = {os.path.realpath(path) for path in used if "\0" not in str(path)}
    paths = map(recordings.path_of, recordings.files())
    return {path.name: path.stat().st_size for path in paths if os.path.realpath(path) not in named}


def delete_unused(name: str, current: CurrentFiles, engine: Engine) -> None:
    path, recorder = Recordings(current.path).folder / name, engine.service(Recording).running
    if name not in unused_recordings(current, engine.rig) or (recorder and recorder.path == path):
        raise Mistake(f"there is no unused recording {quoted(name)}", "remove its show first")
    try:
        path.unlink()
        layout_path(path).unlink(missing_ok=True)
    except OSError as error:
        raise Mistake(f"it cannot be deleted ({error.strerror})", "check the folder") from None
    log.info("the recording %s was deleted", quoted(name), extra={"event": "edit"})
