"""The files of "Download everything", on their way out and back in."""

import io
import zipfile
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from bridge.mistakes import Mistake, Mistakes, Place, RigError, quoted
from bridge.rig.files import LARGEST_RIG, LARGEST_SHEET, LARGEST_STATE, RigFiles, usual_state_name
from bridge.rig.load import parse_toml
from bridge.rig.rig import Rig
from bridge.rig.state import EMPTY_STATE
from bridge.rig.text import read_data

LARGEST_ARCHIVE = 8 << 20
MOST_ENTRIES = 500
AS_DOWNLOADED = 'upload the file that "Download everything" gave'


def everything(rig: Rig) -> dict[str, bytes]:
    """By name. Under a stand-in they are the stand-in's, with the broken ones beside them."""
    files: dict[str, bytes | None] = {}
    for path, running in (rig.path, rig.files.rig), (rig.sheet, rig.files.sheet):
        stored = _stored(path)
        if path and rig.stand_in and running not in (None, stored):
            files |= {path.name: running, f"{path.name}.broken": stored}
        elif path:
            files[path.name] = stored
    files[rig.state.path.name] = _stored(rig.state.path)
    return {name: data for name, data in files.items() if data is not None}


def _stored(path: Path | None) -> bytes | None:
    with suppress(Mistake):
        return read_data(path, LARGEST_STATE) if path else None
    return None


def unpacked(data: bytes) -> RigFiles:
    """Names only say which entry is which. With no state file, it has an empty one."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _files_in(archive)
    except Mistake as mistake:
        raise Mistakes().fail(Place("The zip file"), mistake.cause, mistake.cure) from None
    except (RigError, MemoryError):
        raise
    except Exception:  # a damaged or locked archive can fail in many ways
        raise RigError(f"This is not a zip file that can be read; {AS_DOWNLOADED}.") from None


def _files_in(archive: zipfile.ZipFile) -> RigFiles:
    if len(archive.infolist()) > MOST_ENTRIES:
        raise Mistake(f"it has over {MOST_ENTRIES} entries", AS_DOWNLOADED)
    named = [(_bare(entry.filename), entry) for entry in archive.infolist() if not entry.is_dir()]
    named = [(name, entry) for name, entry in named if not name.startswith("._")]  # a Mac's own
    entries = dict(named)

    def read(name: str, most_bytes: int) -> bytes:
        if entries[name].file_size > most_bytes:
            cause = f"{quoted(name)} unpacks to more than the limit of {most_bytes >> 20} MiB"
            raise Mistake(cause, AS_DOWNLOADED)
        if entries[name].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Mistake("it is compressed in an unusual way", AS_DOWNLOADED)
        with archive.open(entries[name]) as file:
            return file.read(most_bytes)

    rigs = [name for name, _ in named if name.lower().endswith(".toml")] or list(entries)[:1]
    if len(rigs) != 1:
        raise Mistake(f"it has {len(rigs)} rigs, and must have one", AS_DOWNLOADED)
    rig = RigFiles(read(rigs[0], LARGEST_RIG))
    tables = parse_toml(rig.text, Place(rigs[0]), Mistakes())
    sheet = _bare(tables.get("patch_file", ""))
    state = _bare(tables.get("state_file") or usual_state_name(Path(rigs[0])))
    if sheet and sheet not in entries:
        raise Mistake(f"it lacks the rig's sheet, {quoted(sheet)}", AS_DOWNLOADED)
    return rig._replace(
        sheet=read(sheet, LARGEST_SHEET) if sheet else None,
        state=(state in entries and read(state, LARGEST_STATE)) or EMPTY_STATE,
    )


def _bare(path: object) -> str:
    """Without its folders, whichever way their slashes lean."""
    return PureWindowsPath(str(path)).name
