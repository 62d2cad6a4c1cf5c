"""Follows the token in the rig's file."""

from contextlib import suppress
from pathlib import Path

from bridge.editing.owners_dashboard import owners_dashboard
from bridge.engine.engine import Engine
from bridge.mistakes import Mistake
from bridge.store.files import RigFiles, on_disk


class TokenWatch:
    """The file's token counts even before a reload, or an old one could read the new one there."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._table = engine, engine.rig.dashboard
        self._seen: tuple[int, object] = engine.revision, None  # with a stamp of the file

    def token(self) -> str | None:
        revision, rig, stored = self._engine.revision, self._engine.rig, RigFiles(b"")
        seen = revision, _stamp_of(rig.path)
        if seen != self._seen:
            with suppress(Mistake):
                stored = on_disk(rig.path)
            if stored.rig == rig.files.rig:
                self._table = rig.dashboard
            else:
                self._table = owners_dashboard(stored, rig.text, self._table)
            self._seen = seen
        return self._table.token


def _stamp_of(path: Path) -> object:
    with suppress(OSError):
        stat = path.stat()
        return stat.st_ino, stat.st_mtime_ns, stat.st_size
    return None
