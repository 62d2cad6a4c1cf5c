"""The bridge's own recordings that no show plays. Only an editor's request deletes one."""

import logging
import os

from bridge.editing.basis import Basis
from bridge.editing.powers import show_files
from bridge.engine.engine import Engine
from bridge.mistakes import Mistake, quoted
from bridge.rig.recordings import Recordings
from bridge.rig.rig import Rig

log = logging.getLogger(__name__)


def unused_recordings(basis: Basis, running: Rig) -> dict[str, int]:
    """The size of each, by its name in the folder."""
    recordings, written = Recordings(basis.path), show_files(basis.tables(basis.stored.text))
    used = [show.file for show in running.shows.values() if show.file]
    used += [recordings.path_of(str(file)) for file in written.values()]
    named = {os.path.realpath(path) for path in used if "\0" not in str(path)}
    paths = map(recordings.path_of, recordings.files())
    return {path.name: path.stat().st_size for path in paths if os.path.realpath(path) not in named}


def delete_unused(name: str, basis: Basis, engine: Engine) -> None:
    path, recorder = Recordings(basis.path).folder / name, engine.running_recorder
    if name not in unused_recordings(basis, engine.rig) or (recorder and recorder.path == path):
        raise Mistake(f"there is no unused recording {quoted(name)}", "remove its show first")
    try:
        path.unlink()
    except OSError as error:
        raise Mistake(f"it cannot be deleted ({error.strerror})", "check the folder") from None
    log.info("the recording %s was deleted", quoted(name), extra={"event": "edit"})
