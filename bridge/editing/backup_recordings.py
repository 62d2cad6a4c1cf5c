"""The recordings in "Download everything", on their way out and back in."""

import hashlib
import io
import os
import shutil
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PurePosixPath, PureWindowsPath

from bridge.editing.current_files import CurrentFiles
from bridge.editing.document import Document
from bridge.editing.uploaded_zip import AS_DOWNLOADED, bare, files_in, open_entry, opened
from bridge.features.shows.section import show_files
from bridge.mistakes import Mistake, quoted
from bridge.store.files import is_outside
from bridge.store.recordings import LAYOUT, Recordings, layout_path, room_for

MOST_PACKED = 64 << 20  # bytes of recordings in all, before they are compressed

Content = tuple[int, bytes]  # a file's size and digest


def packed_recordings(document: Document, rig: Path, warnings: list[str]) -> dict[str, Path]:
    """By their names in the download. The smallest go in first, while there is room."""
    sizes = {file: _size(rig.parent / file) for file in _files_of(document)}
    names, packed, room = dict[str, str](), dict[str, Path](), MOST_PACKED
    for file, size in sorted(sizes.items(), key=lambda item: item[1] or 0):
        if size is None:
            warnings.append(f"The recording {quoted(file)} is left out, as it cannot be read.")
        elif size > room:
            warnings.append(
                f"The recording {quoted(file)} is left out, as a download holds at most"
                f" {MOST_PACKED >> 20} MiB of recordings. Copy it from the machine itself."
            )
        else:
            path, room = PurePosixPath(file), room - size
            names[file] = f"recording-{len(names) + 1}/{path.name}" if is_outside(path) else file
            packed[str(PurePosixPath(names[file]))] = rig.parent / file
            if _size(layout := layout_path(rig.parent / file)):
                packed[f"{PurePosixPath(names[file])}{LAYOUT}"] = layout
    _rename_files(document, names)
    return packed


def _files_of(document: Document) -> list[str]:
    return [str(file) for file in show_files(document.data).values()]


def _rename_files(document: Document, names: Mapping[str, str]) -> None:
    for show, file in show_files(document.data).items():
        if (name := names.get(str(file))) not in (None, str(file)):
            document.set(("shows", show), "file", name)


def _size(path: Path) -> int | None:
    with suppress(OSError, ValueError):
        if path.is_file() and os.access(path, os.R_OK):
            return path.stat().st_size
    return None


def adopt_recordings(document: Document, data: bytes, current: CurrentFiles) -> dict[str, str]:
    """Has each show name a file that this board has, or will have. Return the entries to unpack.

    The bridge chooses the names of those. A recording that the board has already is used as it is.
    """
    recordings, to_unpack, chosen = Recordings(current.path), dict[str, str](), dict[str, str]()
    owners = [str(file) for rig in current.owners_tables for file in show_files(rig).values()]
    present = [*owners, *recordings.files()]
    with opened(data) as archive:
        entries = {file: _entry_for(file, archive) for file in _files_of(document)}
        if sum(entry.file_size for entry in entries.values() if entry) > MOST_PACKED:
            cause = f"its recordings unpack to more than the limit of {MOST_PACKED >> 20} MiB"
            raise Mistake(cause, AS_DOWNLOADED)
        for file, entry in entries.items():
            if entry is None:
                chosen[file] = file if file in present else recordings.file_named(bare(file))
                continue
            layout = _entry_for(file + LAYOUT, archive)
            content = [_packed_content(archive, own) if own else None for own in (entry, layout)]
            candidates = sorted(present, key=lambda own: own != file)
            twin = next((own for own in candidates if _holds(recordings.path_of(own), content)), "")
            chosen[file] = twin or recordings.new_file(Path(bare(file)).stem, taken=to_unpack)
            if not twin:
                to_unpack[chosen[file]] = entry.filename
                if layout:
                    to_unpack[chosen[file] + LAYOUT] = layout.filename
    _rename_files(document, chosen)
    return to_unpack


def _entry_for(file: str, archive: zipfile.ZipFile) -> zipfile.ZipInfo | None:
    """The zip may have been made anew, with all its files in one more folder."""
    parts = PureWindowsPath(file).parts
    paths = {entry: PureWindowsPath(entry.filename).parts for entry in files_in(archive)}
    fitting = (entry for entry, own in paths.items() if parts and own[-len(parts) :] == parts)
    return min(fitting, key=lambda entry: len(paths[entry]), default=None)


def _packed_content(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Content:
    with open_entry(archive, entry, MOST_PACKED) as packed:
        return entry.file_size, hashlib.file_digest(packed, "sha256").digest()


def _holds(recording: Path, content: list[Content | None]) -> bool:
    """Given that of a recording and of its layout."""
    for path, own in zip((recording, layout_path(recording)), content, strict=True):
        if _size(path) != (own and own[0]):
            return False
        if own:
            with path.open("rb") as file:
                if hashlib.file_digest(file, "sha256").digest() != own[1]:
                    return False
    return True


@contextmanager
def unpacking(data: bytes, rig: Path, entries: Mapping[str, str]) -> Iterator[None]:
    """For a zip file that has been checked. The files stay, unless the `with` fails."""
    recordings = Recordings(rig)
    with ExitStack() as undo, zipfile.ZipFile(io.BytesIO(data)) as archive:
        for file, entry in entries.items():
            recordings.make_folder()
            layout_path(recordings.path_of(file)).unlink(missing_ok=True)  # of a deleted recording
            if not room_for(archive.getinfo(entry).file_size, recordings.folder):
                raise Mistake("the disk has no room for its recordings", "delete some others")
            with archive.open(entry) as packed, recordings.path_of(file).open("xb") as unpacked:
                undo.callback(recordings.path_of(file).unlink)
                shutil.copyfileobj(packed, unpacked)
                unpacked.flush()
                os.fsync(unpacked.fileno())
        yield
        undo.pop_all()
