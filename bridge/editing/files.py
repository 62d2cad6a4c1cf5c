"""The rig's own files, and the earlier versions that are kept beside them."""

import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from bridge.mistakes import Mistake
from bridge.rig import load
from bridge.rig.drafts import drafted
from bridge.rig.sheets import sheet
from bridge.rig.text import ZIP, read_data, text_of

MOST_VERSIONS = 50
SHEET_SUFFIXES = (".csv", ".xlsx")


class Version(NamedTuple):
    number: int
    saved_at: float


class SavedRig(NamedTuple):
    data: bytes

    @property
    def tag(self) -> str:
        return f'"{hashlib.sha256(self.data).hexdigest()[:32]}"'

    @property
    def text(self) -> str:
        return text_of(self.data, load.MOST_BYTES)


class RigFiles:
    def __init__(self, rig: Path) -> None:
        self.rig = rig
        self.uploads = [f"{rig.stem}.patch{suffix}" for suffix in SHEET_SUFFIXES]
        self._versions = rig.with_name(f"{rig.stem}.versions")

    def read(self) -> SavedRig:
        return SavedRig(read_data(self.rig, load.MOST_BYTES))

    def upload_name(self, data: bytes) -> str:
        return self.uploads[data.startswith(ZIP)]

    def versions(self) -> list[Version]:
        """The latest first."""
        kept = (each for each in self._versions.glob("*.toml") if each.stem.isdecimal())
        return sorted(
            (Version(int(each.stem), each.stat().st_mtime) for each in kept), reverse=True
        )

    def version(self, number: int) -> tuple[SavedRig, bytes | None]:
        """The rig, and the uploaded sheet that was beside it."""
        rig, upload = self._paths(number)
        if not rig.exists():
            raise Mistake(f"there is no version {number}", "choose one from the list")
        kept = read_data(upload, sheet.MOST_BYTES) if upload.exists() else None
        return SavedRig(read_data(rig, load.MOST_BYTES)), kept

    @contextmanager
    def drafts(
        self, old: SavedRig, old_sheet: Path | None, text: str, upload: bytes | None
    ) -> Iterator[Callable[[], None]]:
        """All that can fail for lack of room or rights is done before the call that it gives."""
        data = (text.replace("\n", "\r\n") if b"\r\n" in old.data else text).encode()
        self._versions.mkdir(mode=0o700, exist_ok=True)
        versions = self.versions()
        kept_rig, kept_sheet = self._paths(versions[0].number + 1 if versions else 1)
        files = {kept_rig: old.data}
        target = None if upload is None else self.rig.with_name(self.upload_name(upload))
        uploaded = (each for each in (old_sheet, target) if each and each.name in self.uploads)
        if former := next((each for each in uploaded if each.exists()), None):
            files[kept_sheet] = read_data(former, sheet.MOST_BYTES)
        if target and upload is not None:
            files[target] = upload
        files[self.rig.resolve()] = data
        with ExitStack() as stack:
            calls = [stack.enter_context(drafted(*each, like=self.rig)) for each in files.items()]
            was = self.rig.stat()

            def put_in_place() -> None:
                for call in calls:
                    call()
                with suppress(OSError):
                    os.utime(kept_rig, (was.st_atime, was.st_mtime))
                    oldest = (self._paths(each.number) for each in versions[MOST_VERSIONS - 1 :])
                    for path in chain.from_iterable(oldest):
                        path.unlink(missing_ok=True)

            yield put_in_place

    def _paths(self, number: int) -> tuple[Path, Path]:
        return self._versions / f"{number}.toml", self._versions / f"{number}.sheet"
