"""Replacing a file so that a power cut leaves the old one or the new, and never a part."""

import os
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def drafted(path: Path, data: bytes, like: Path | None = None) -> Iterator[Callable[[], None]]:
    """Writes a draft, and gives the call that puts it in place. Without that call it is dropped.

    It gets the owner and the permissions of `like`.
    """
    draft = path.with_name(f".{path.name}.new")

    def put_in_place() -> None:
        draft.replace(path)
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)

    try:
        draft.unlink(missing_ok=True)
        with draft.open("xb") as file:
            if like:
                _liken(file.fileno(), like.stat())
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        yield put_in_place
    finally:
        with suppress(OSError):
            draft.unlink()


def _liken(file: int, model: os.stat_result) -> None:
    with suppress(PermissionError):  # FAT has neither, and only root can give a file away
        os.fchmod(file, stat.S_IMODE(model.st_mode))
        os.fchown(file, model.st_uid, model.st_gid)
