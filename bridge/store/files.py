"""A rig's files as bytes, and their names."""

import hashlib
import os
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from bridge.store.text import ZIP, read_data, text_of

LARGEST_RIG = 2 << 20
LARGEST_SHEET = 4 << 20
LARGEST_STATE = 16 << 20


class RigFiles(NamedTuple):
    """A sheet or a state file that is None is read from the disk, if the rig needs it."""

    rig: bytes
    sheet: bytes | None = None
    state: bytes | None = None

    @property
    def text(self) -> str:
        return text_of(self.rig, LARGEST_RIG)

    @property
    def tag(self) -> str:
        """The ETag, which has a part for the rig and one for any sheet."""
        parts = (data for data in (self.rig, self.sheet) if data is not None)
        return '"' + "-".join(hashlib.sha256(data).hexdigest()[:32] for data in parts) + '"'

    def has_text_of(self, tag: str) -> bool:
        return tag.strip('"').partition("-")[0] == RigFiles(self.rig).tag.strip('"')


def on_disk(rig: Path) -> RigFiles:
    """For an editor, to whom a missing file is an empty one."""
    return RigFiles(read_data(rig, LARGEST_RIG) if os.path.lexists(rig) else b"")


def upload_names(rig: Path) -> list[str]:
    return [f"{rig.stem}.patch.csv", f"{rig.stem}.patch.xlsx"]


def upload_name(rig: Path, sheet: bytes) -> str:
    as_csv, as_workbook = upload_names(rig)
    return as_workbook if sheet.startswith(ZIP) else as_csv


def companions_of(rig: Path, state: Path) -> list[Path]:
    """The other files that a save may write."""
    return [*map(rig.with_name, upload_names(rig)), state]


def usual_state_name(rig: Path) -> str:
    return f"{rig.stem}.state.json"


def is_outside(file: PurePosixPath) -> bool:
    """Whether a file that a rig names may lie outside the rig's folder."""
    return file.is_absolute() or ".." in file.parts
