"""The bridge's own recordings, in a folder beside the rig. An editor may name only these."""

import re
import shutil
from collections.abc import Collection
from contextlib import suppress
from itertools import chain, count
from pathlib import Path

from bridge.mistakes import Mistake
from bridge.store.drafts import make_folder
from bridge.store.versions import Versions

LARGEST_RECORDING = 1 << 30
LEFT_FREE = 200 << 20  # bytes, or a tenth of a small disk
LONGEST_STEM = 40
LAYOUT = ".layout.json"


def layout_path(recording: Path) -> Path:
    """Of the file that says which fixtures it was made for."""
    return Path(f"{recording}{LAYOUT}")


def room_for(size: int, folder: Path) -> bool:
    disk = shutil.disk_usage(folder)
    return disk.free - size >= min(LEFT_FREE, disk.total / 10)


class Recordings:
    """A file is named as in a rig, which is from the rig's folder."""

    def __init__(self, rig: Path) -> None:
        self._rig, self.folder = rig, rig.with_name(f"{rig.stem}.recordings")

    def files(self) -> list[str]:
        with suppress(OSError):
            names = (path.name for path in self.folder.iterdir() if path.is_file())
            return sorted(self.file_named(name) for name in names if not name.endswith(LAYOUT))
        return []

    def is_own(self, file: object) -> bool:
        folder, _, name = str(file).partition("/")
        return (
            folder == self.folder.name and name.isprintable() and "/" not in name and name != ".."
        )

    def path_of(self, file: str) -> Path:
        return self._rig.parent / file

    def new_file(self, name: str, taken: Collection[str] = ()) -> str:
        """No recording is ever overwritten, since an earlier version of the rig may name it."""
        stem = re.sub(r"[^\w-]+", "-", name, flags=re.ASCII).strip("-")[:LONGEST_STEM] or "show"
        present = {file.lower() for file in (*self.files(), *taken)}  # FAT knows no letter case
        stems = chain([stem], (f"{stem}-{number}" for number in count(2)))
        files = (self.file_named(f"{own}.ola") for own in stems)
        return next(file for file in files if file.lower() not in present)

    def named_by_versions(self) -> set[str]:
        """Even a deleted file's name is not free, or that version would play another show."""
        versions, files = Versions(self._rig), set[str]()
        for number in versions.numbers():
            with suppress(Mistake):
                names = re.findall(r"/([\w-]+\.ola)", versions.read(number).text)
                files.update(map(self.file_named, names))
        return files

    def make_folder(self) -> None:
        make_folder(self.folder, 0o755, like=self._rig)

    def file_named(self, name: str) -> str:
        return f"{self.folder.name}/{name}"
