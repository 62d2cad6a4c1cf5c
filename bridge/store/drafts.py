"""Replacing files so that a power cut leaves the old ones or the new, and never a part or a mix.

A rig and its companions, which are its sheet and its state file, change in one step: the rename of
the rig's draft. A companion's draft is written after the rig's, and counts once that one is gone.
"""

import os
import stat
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

PRIVATE = 0o600


@contextmanager
def drafted(path: Path, data: bytes, like: Path | None = None) -> Iterator[Callable[[], None]]:
    """Writes a draft, and gives the call that puts it in place. Without that call it is dropped.

    It gets the owner and the permissions of `like`, or is private if that is missing.
    """
    draft = _draft_of(path)

    def put_in_place() -> None:
        draft.replace(path)
        _sync(path.parent)

    try:
        _write(draft, data, like)
        yield put_in_place
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def drafted_together(
    rig: Path, data: bytes, companions: Mapping[Path, bytes]
) -> Iterator[Callable[[], None]]:
    """`drafted`, for a rig with companions. Any earlier save must have been finished."""
    with drafted(rig.resolve(), data, like=rig) as put_in_place:
        try:
            _sync(rig.resolve().parent)
            for path, own in companions.items():
                _write(_companion_draft_of(path), own, like=rig)
                _sync(path.parent)
            yield put_in_place
        finally:
            with suppress(OSError):  # `as_saved` finds them all the same
                finish_save(rig, companions)


def finish_save(rig: Path, companions: Iterable[Path]) -> None:
    """Put the companions of a save that was cut short in place, or drop it if it does not count."""
    for path in companions:
        if (draft := _companion_draft_of(path)).exists():
            if as_saved(path, rig) == draft:
                draft.replace(path)
            else:
                draft.unlink()
            _sync(path.parent)


def as_saved(companion: Path, rig: Path) -> Path:
    """Where to read it. That is its draft, if a save was cut short after it came to count."""
    draft = _companion_draft_of(companion)
    counts = os.path.lexists(draft) and not os.path.lexists(_draft_of(rig.resolve()))
    return draft if counts else companion


def make_folder(folder: Path, mode: int, like: Path) -> None:
    """It goes to the owner of `like`, or one run under sudo would lock the service out."""
    folder.mkdir(mode=mode, exist_ok=True)
    with suppress(OSError):
        if os.geteuid() == 0:
            owner = like.stat()
            os.chown(folder, owner.st_uid, owner.st_gid, follow_symlinks=False)


def _draft_of(path: Path) -> Path:
    return path.parent / f".{path.name}.new"


def _companion_draft_of(path: Path) -> Path:
    return path.parent / f".{path.name}.saved"


def _write(draft: Path, data: bytes, like: Path | None) -> None:
    draft.unlink(missing_ok=True)
    with draft.open("xb") as file:
        if like:
            _liken(file.fileno(), like)
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _sync(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _liken(file: int, like: Path) -> None:
    with suppress(PermissionError):  # FAT has neither, and only root can give a file away
        if not like.exists():
            os.fchmod(file, PRIVATE)
            return
        model = like.stat()
        os.fchmod(file, stat.S_IMODE(model.st_mode))
        os.fchown(file, model.st_uid, model.st_gid)
