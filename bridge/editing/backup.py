"""The files of "Download everything", on their way out and back in."""

import zipfile
from contextlib import suppress
from pathlib import Path, PurePosixPath

from bridge.editing.backup_recordings import packed_recordings
from bridge.editing.current_files import stored_files
from bridge.editing.document import Document
from bridge.editing.uploaded_zip import AS_DOWNLOADED, bare, files_in, open_entry, opened
from bridge.mistakes import Mistake, Mistakes, Place, quoted
from bridge.rig.load import parse_toml
from bridge.rig.rig import Rig
from bridge.store.files import (
    LARGEST_RIG,
    LARGEST_SHEET,
    LARGEST_STATE,
    RigFiles,
    is_outside,
    usual_state_name,
)
from bridge.store.state import EMPTY_STATE
from bridge.store.syntax import toml_tables
from bridge.store.text import read_data

LARGEST_ARCHIVE = 40 << 20


def everything(rig: Rig, warnings: list[str]) -> dict[str, bytes | Path]:
    """By name, such that they run wherever they are unpacked.

    If the rig on the disk is broken, they are the running one's, with the broken ones beside them.
    """
    stored = stored_files(rig)
    files = rig.files
    with suppress(Mistake):
        toml_tables(stored.text)
        files = rig.files if rig.stand_in else stored
    document = Document(files.text)
    named: dict[str, bytes | None] = {rig.path.name: files.rig}
    sheet = _name_within(document, "patch_file", "")
    state = _name_within(document, "state_file", usual_state_name(rig.path))
    recordings = packed_recordings(document, rig.path, warnings)
    if document.data != toml_tables(files.text):
        named[rig.path.name] = document.text.encode()
    named |= {sheet: files.sheet, state: _stored(rig.state.path)}
    for name, own, broken in (
        (rig.path.name, files.rig, stored.rig),
        (sheet, files.sheet, stored.sheet),
    ):
        named[f"{name}.broken"] = None if own == broken else broken
    return {**recordings, **{name: data for name, data in named.items() if data is not None}}


def _name_within(document: Document, key: str, usual: str) -> str:
    """A file outside the rig's folder is put beside the rig, which is changed to say so."""
    path = PurePosixPath(str(document.data.get(key, usual)))
    if is_outside(path):
        document.set((), key, path.name)
        return path.name
    return str(path)


def _stored(path: Path) -> bytes | None:
    with suppress(Mistake):
        return read_data(path, LARGEST_STATE)
    return None


def unpacked(data: bytes) -> RigFiles:
    """Names only say which entry is which. With no state file, it has an empty one."""
    with opened(data) as archive:
        return _files_in(archive)


def _files_in(archive: zipfile.ZipFile) -> RigFiles:
    named = [(bare(entry.filename), entry) for entry in files_in(archive)]
    entries = dict(named)

    def read(name: str, most_bytes: int) -> bytes:
        with open_entry(archive, entries[name], most_bytes) as file:
            return file.read(most_bytes)

    rigs = [name for name, _ in named if name.lower().endswith(".toml")] or list(entries)[:1]
    if len(rigs) != 1:
        raise Mistake(f"it has {len(rigs)} rigs, and must have one", AS_DOWNLOADED)
    rig = RigFiles(read(rigs[0], LARGEST_RIG))
    tables = parse_toml(rig.text, Place(rigs[0]), Mistakes())
    sheet = bare(tables.get("patch_file", ""))
    state = bare(tables.get("state_file") or usual_state_name(Path(rigs[0])))
    if sheet and sheet not in entries:
        raise Mistake(f"it lacks the rig's sheet, {quoted(sheet)}", AS_DOWNLOADED)
    return rig._replace(
        sheet=read(sheet, LARGEST_SHEET) if sheet else None,
        state=(state in entries and read(state, LARGEST_STATE)) or EMPTY_STATE,
    )
