"""The rigs that have run or were replaced, kept in a folder beside the rig.

Version N is `N.toml`. `N.sheet` is an uploaded sheet, `N.copy` is a copy of the owner's sheet, and
`N.state` is the state file that a restore replaced. The `.toml` is written last, so a version is
whole or absent.
"""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from bridge.mistakes import Mistake
from bridge.store.drafts import drafted, make_folder
from bridge.store.files import LARGEST_RIG, LARGEST_SHEET, LARGEST_STATE, RigFiles, upload_names
from bridge.store.syntax import toml_tables
from bridge.store.text import read_data

MOST_VERSIONS = 50  # besides the one that runs
PATCH_FILE = re.compile(r"""^[ \t"']*patch_file[ \t"']*=.*""", re.MULTILINE)


class Version(NamedTuple):
    number: int
    saved_at: float


class Versions:
    def __init__(self, rig: Path) -> None:
        self._rig, self.folder = rig, rig.with_name(f"{rig.stem}.versions")

    def numbers(self) -> list[int]:
        """The latest first."""
        stems = []
        with suppress(OSError):
            stems = [path.stem for path in self.folder.glob("*.toml")]
        return sorted((int(stem) for stem in stems if stem.isdecimal()), reverse=True)

    def earlier_than(self, running: RigFiles | None) -> list[Version]:
        numbers = self.numbers()
        if numbers and running and self._holds(numbers[0], running):
            del numbers[0]
        versions = []
        for number in numbers[:MOST_VERSIONS]:
            with suppress(OSError):
                versions.append(Version(number, self._path(number, "toml").stat().st_mtime))
        return versions

    def latest(self) -> RigFiles | None:
        """The last rig that ran, if it can be read."""
        with suppress(Mistake, IndexError):
            return self.read(self.numbers()[0])
        return None

    def number_of(self, files: RigFiles) -> int | None:
        return next((number for number in self.numbers() if self._holds(number, files)), None)

    def read(self, number: int) -> RigFiles:
        if not self._path(number, "toml").exists():
            raise Mistake(f"there is no version {number}", "choose one from the list")
        rig = read_data(self._path(number, "toml"), LARGEST_RIG)
        sheet, state = self._sheet_path(number, rig), self._path(number, "state")
        return RigFiles(
            rig,
            read_data(sheet, LARGEST_SHEET) if sheet.exists() else None,
            read_data(state, LARGEST_STATE) if state.exists() else None,
        )

    def keep(self, files: RigFiles) -> None:
        with self.drafted(files) as put_in_place:
            put_in_place()

    @contextmanager
    def drafted(self, files: RigFiles) -> Iterator[Callable[[], None]]:
        """All that can fail for lack of room or rights is done before the call that it gives."""
        make_folder(self.folder, 0o700, like=self._rig)
        numbers = self.numbers()
        is_kept = bool(numbers) and self._holds(numbers[0], files)
        if not is_kept:
            numbers.insert(0, max(numbers, default=0) + 1)
            self._remove(numbers[0])  # what a power cut may have left of it
        rig, state = self._path(numbers[0], "toml"), self._path(numbers[0], "state")
        sheet = self._sheet_path(numbers[0], files.rig)
        parts = {state: files.state} | ({} if is_kept else {sheet: files.sheet, rig: files.rig})
        with ExitStack() as stack:
            calls = [
                stack.enter_context(drafted(path, data, like=self._rig))
                for path, data in parts.items()
                if data is not None
            ]

            def put_in_place() -> None:
                for call in calls:
                    call()
                with suppress(OSError):
                    for number in numbers[MOST_VERSIONS + 1 :]:
                        self._remove(number)
                    if not is_kept:
                        saved_at = self._rig.stat().st_mtime
                        os.utime(rig, (saved_at, saved_at))

            yield put_in_place

    def _holds(self, number: int, files: RigFiles) -> bool:
        """A version with a state file never does, as a restore has since replaced that state."""
        try:
            kept = self.read(number)
        except Mistake:
            return False
        return kept == files._replace(state=None)

    def _remove(self, number: int) -> None:
        for part in "toml", "sheet", "copy", "state":
            self._path(number, part).unlink(missing_ok=True)

    def _sheet_path(self, number: int, rig: bytes) -> Path:
        """Release 2 kept the last upload as `N.sheet` even beside a rig that no longer named it."""
        is_uploaded = Path(_sheet_named_in(rig)).name in upload_names(self._rig)
        return self._path(number, "sheet" if is_uploaded else "copy")

    def _path(self, number: int, part: str) -> Path:
        return self.folder / f"{number}.{part}"


def _sheet_named_in(rig: bytes) -> str:
    """Only that key's line is parsed, since a list of versions reads fifty rigs."""
    with suppress(Mistake):
        if line := PATCH_FILE.search(RigFiles(rig).text):
            return str(toml_tables(line[0]).get("patch_file"))
    return ""
