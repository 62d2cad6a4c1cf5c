"""What an edit starts from: the rig on the disk, and the one that runs."""

from contextlib import suppress
from functools import cached_property
from pathlib import Path

from bridge.editing.document import Document
from bridge.editing.draft import Draft
from bridge.editing.owners_dashboard import owners_dashboard, with_dashboard
from bridge.editing.permissions import OWNERS_KEYS, device_dir
from bridge.mistakes import Mistake, Mistakes, Place, RigError
from bridge.rig.load import load_rig, parse_rig, parse_toml
from bridge.rig.numbers import UniverseNumbers
from bridge.rig.rig import Rig
from bridge.schema import Raw
from bridge.store.drafts import as_saved
from bridge.store.files import LARGEST_SHEET, RigFiles, on_disk
from bridge.store.syntax import toml_tables
from bridge.store.text import read_data


def stored_files(running: Rig) -> RigFiles:
    """The rig on the disk, with the sheet that it names. If it is not TOML, that is `running`'s."""
    files, sheet = on_disk(running.path), running.sheet
    with suppress(Mistake):
        if files.rig != running.files.rig:
            name = toml_tables(files.text).get("patch_file")
            sheet = running.path.parent / name if isinstance(name, str) else None
    with suppress(Mistake):
        return files._replace(
            sheet=read_data(as_saved(sheet, running.path), LARGEST_SHEET) if sheet else None
        )
    return files


class CurrentFiles:
    def __init__(self, path: Path, stored: RigFiles, running: RigFiles) -> None:
        self.path = path
        self.place = Place(str(path))
        self.stored = stored
        self._running = running

    def tables(self, text: str) -> Raw:
        return parse_toml(text, self.place, Mistakes())

    def document(self, files: RigFiles | None = None) -> Document:
        """Of the rig on the disk, or of these files."""
        text = (files or self.stored).text
        self.tables(text)  # for the words in which it refuses what is not TOML
        return Document(text)

    def draft(self) -> Draft:
        numbers = UniverseNumbers(self.owners_rig.network.universes)
        return Draft(self.document(), self.stored.sheet, numbers)

    @property
    def has_hand_edits(self) -> bool:
        return self.stored != self._running

    @cached_property
    def running_rig(self) -> Rig:
        return parse_rig(self._running.text, self.path, self._running.sheet)

    @cached_property
    def _stored_rig(self) -> Rig | None:
        """It may have been changed by hand and not yet reloaded, or be broken."""
        if self.has_hand_edits:
            with suppress(RigError):
                return load_rig(self.path, self.stored)
            return None
        return self.running_rig

    @property
    def owners_rig(self) -> Rig:
        return self._stored_rig or self.running_rig

    @cached_property
    def _owners_text(self) -> str:
        """The file's. If that is broken, it is the running rig's, with any new token."""
        if self._stored_rig:
            return self._stored_rig.text
        return with_dashboard(self._running, owners_dashboard(self.stored, self._running.text)).text

    @cached_property
    def owners_tables(self) -> list[Raw]:
        """All that the owner has written: the file's, and the running rig's if that is broken."""
        tables = [] if self._stored_rig else [self.tables(self._owners_text)]
        with suppress(Mistake, RigError):
            tables.append(self.tables(self.stored.text))
        return tables

    def with_owners_keys(self, document: Document) -> Document:
        """Another rig must not bring its own token along."""
        owners = Document(self._owners_text)
        for key in OWNERS_KEYS:
            document.take(key, owners)
        if (folder := device_dir(owners.data)) != device_dir(document.data):
            if document.table(("inputs", "ola")) is None:
                document.add("inputs", "ola", {})
            document.set(("inputs", "ola"), "device_dir", folder)
        return document

    def made_whole(self, text: str) -> str:
        """Mending a file that was cut off must not lock its editor out of the dashboard."""
        if self._stored_rig:
            return text
        running, document = Document(self._owners_text), self.document(RigFiles(text.encode()))
        for key in OWNERS_KEYS:
            own, whole = document.data.get(key, {}), running.data.get(key)
            if isinstance(own, dict) and _is_part_of(own, whole):
                document.take(key, running)
        return document.text


def _is_part_of(table: Raw, whole: object) -> bool:
    return not table or (isinstance(whole, dict) and table.items() <= whole.items())
