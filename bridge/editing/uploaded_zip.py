"""Reads a zip file that anyone may have made, within limits."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PureWindowsPath
from typing import cast

from bridge.mistakes import Mistake, Mistakes, Place, RigError, quoted

MOST_ENTRIES = 500
AS_DOWNLOADED = 'upload the file that "Download everything" gave'


@contextmanager
def opened(data: bytes) -> Iterator[zipfile.ZipFile]:
    """What goes wrong within it is raised as a RigError."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if len(archive.infolist()) > MOST_ENTRIES:
                raise Mistake(f"it has over {MOST_ENTRIES} entries", AS_DOWNLOADED)
            yield archive
    except Mistake as mistake:
        raise Mistakes().fail(Place("The zip file"), mistake.cause, mistake.cure) from None
    except (RigError, MemoryError):
        raise
    except Exception:  # a damaged or locked archive can fail in many ways
        raise RigError(f"This is not a zip file that can be read; {AS_DOWNLOADED}.") from None


def files_in(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """Without those that a Mac adds."""
    entries = (entry for entry in archive.infolist() if not entry.is_dir())
    return [entry for entry in entries if not bare(entry.filename).startswith("._")]


def open_entry(
    archive: zipfile.ZipFile, entry: zipfile.ZipInfo, most_bytes: int
) -> zipfile.ZipExtFile:
    if entry.file_size > most_bytes:
        name = quoted(bare(entry.filename))
        cause = f"{name} unpacks to more than the limit of {most_bytes >> 20} MiB"
        raise Mistake(cause, AS_DOWNLOADED)
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise Mistake("it is compressed in an unusual way", AS_DOWNLOADED)
    return cast(zipfile.ZipExtFile, archive.open(entry))


def bare(path: object) -> str:
    """Without its folders, whichever way their slashes lean."""
    return PureWindowsPath(str(path)).name
