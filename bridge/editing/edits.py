"""Each kind of edit, and the files that it gives. An edit is data, to send to a child process."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from bridge.editing.backup import unpacked
from bridge.editing.backup_recordings import adopt_recordings
from bridge.editing.current_files import CurrentFiles
from bridge.editing.form_change import FormChange, PowerOn, StageLook, StageShow
from bridge.editing.trims import save_trim
from bridge.features.shows.section import show_files
from bridge.mistakes import Mistake, RigError, quoted
from bridge.rig.change import UNSAID, FromForm
from bridge.rig.sections import SECTIONS
from bridge.schema import Raw, TrimTable
from bridge.store.files import LARGEST_SHEET, RigFiles, upload_name, upload_names
from bridge.store.recordings import Recordings
from bridge.store.text import read_data


class EditedFiles(NamedTuple):
    text: str
    sheet: bytes | None = None  # in place of the uploaded one
    state: bytes | None = None
    carries_looks: bool = False  # whether the looks and lists of levels are to follow their blocks
    owners_sheet: str | None = None  # a `patch_file` that the owner once gave
    owners_shows: Sequence[object] = ()  # the same, for the files of shows
    # Files that the edit brings, each with its name in the download that has it.
    recordings: Mapping[str, str] = {}
    said: FromForm = UNSAID
    reset_row: int | None = None  # whose blocks give up what was set live
    brings_hand_edits: bool = True  # without the editor having asked for them
    notes: Sequence[str] = ()  # what the editor may not expect


class Edit(Protocol):
    @property
    def summary(self) -> str:
        """What the history says of it."""

    def edited_files(self, current: CurrentFiles) -> EditedFiles: ...


def rig_text(data: bytes) -> str:
    """As a rig's file with these bytes would be read."""
    try:
        return RigFiles(data).text
    except Mistake as mistake:
        raise RigError(f"The rig {mistake}.") from None


@dataclass
class NewText:
    data: bytes
    summary = "the rig's text was changed"

    def edited_files(self, current: CurrentFiles) -> EditedFiles:
        return EditedFiles(rig_text(self.data))


@dataclass
class NewSheet:
    data: bytes
    summary = "a patch sheet was uploaded"

    def edited_files(self, current: CurrentFiles) -> EditedFiles:
        document = current.document()
        document.set((), "patch_file", upload_name(current.path, self.data))
        return EditedFiles(document.text, self.data, carries_looks=True)


@dataclass
class NewLook:
    look: StageLook
    table: Raw

    @property
    def summary(self) -> str:
        return f"the look {quoted(self.look.name)} was saved"

    def edited_files(self, current: CurrentFiles) -> EditedFiles:
        document = current.document()
        self.look.apply(document, self.table)
        return EditedFiles(document.text)


@dataclass
class NewRecording:
    show: StageShow

    @property
    def summary(self) -> str:
        return f"the show {quoted(self.show.own_name)} was given a new recording"

    def edited_files(self, current: CurrentFiles) -> EditedFiles:
        recordings = Recordings(current.path)
        file = recordings.new_file(self.show.own_name, taken=recordings.named_by_versions())
        document = current.document()
        self.show.apply(document, file)
        return EditedFiles(document.text, recordings={file: ""})


@dataclass
class NewTrim:
    table: TrimTable

    @property
    def summary(self) -> str:
        return f"the trim of {quoted(self.table.to)} was saved"

    def edited_files(self, current: CurrentFiles) -> EditedFiles:
        document = current.document()
        save_trim(document, current.running_rig, self.table)
        return EditedFiles(document.text)


@dataclass
class FilledForm:
    change: FormChange

    @property
    def summary(self) -> str:
        return self.change.summary

    def edited_files(self, current: CurrentFiles) -> EditedFiles:
        change, draft = self.change, current.draft()
        blocks = len(draft.tables("patch"))
        change.apply(draft, current.place)
        sheet = draft.sheet.as_csv() if draft.sheet.has_changed else None
        notes = []
        if sheet is not None:
            was, name = draft.document.data["patch_file"], upload_name(current.path, sheet)
            if was != name:
                draft.document.set((), "patch_file", name)
                notes = [
                    f"{was} is left as it is. From now on the rig uses a changed copy, {name}."
                ]
        return EditedFiles(
            draft.document.text,
            sheet,
            carries_looks=SECTIONS[change.kind].shapes_blocks,
            said=FromForm(len(draft.tables("patch")) == blocks, change.renames),
            reset_row=change.name if change.resets_live and isinstance(change.name, int) else None,
            notes=notes,
        )


@dataclass
class NoSheet:
    summary = "the patch sheet was removed"

    def edited_files(self, current: CurrentFiles) -> EditedFiles:
        document = current.document()
        document.set((), "patch_file", None)
        return EditedFiles(document.text, carries_looks=True)


@dataclass
class NewPowerOn:
    choice: PowerOn

    @property
    def summary(self) -> str:
        look = self.choice.look
        return f"the power-on look was set to {quoted(look) if look else 'none'}"

    def edited_files(self, current: CurrentFiles) -> EditedFiles:
        document = current.document()
        self.choice.apply(document)
        return EditedFiles(document.text)


@dataclass
class HandEdits:
    """Runs the files as they are on the disk."""

    summary = "the changes that were made by hand were run"

    def edited_files(self, current: CurrentFiles) -> EditedFiles:
        return EditedFiles(current.document().text, brings_hand_edits=False)


@dataclass
class GoingBack:
    number: int
    files: RigFiles

    @property
    def summary(self) -> str:
        return f"the rig went back to version {self.number}"

    def edited_files(self, current: CurrentFiles) -> EditedFiles:
        document, sheet = current.with_owners_keys(current.document(self.files)), self.files.sheet
        name = document.data.get("patch_file")
        if isinstance(name, str) and sheet is not None and not self._is_untouched(name, current):
            document.set((), "patch_file", upload_name(current.path, sheet))
        return EditedFiles(
            document.text,
            sheet,
            self.files.state,
            owners_sheet=name,
            owners_shows=list(show_files(document.data).values()),
            brings_hand_edits=False,
        )

    def _is_untouched(self, name: str, current: CurrentFiles) -> bool:
        """The owner's sheet is never written. If it has changed, its copy becomes an upload."""
        with suppress(Mistake):
            is_owners = name not in upload_names(current.path)
            return (
                is_owners
                and read_data(current.path.parent / name, LARGEST_SHEET) == self.files.sheet
            )
        return False


@dataclass
class Restoring:
    archive: bytes
    summary = "a download was restored"

    def edited_files(self, current: CurrentFiles) -> EditedFiles:
        files = unpacked(self.archive)
        document = current.with_owners_keys(current.document(files))
        if files.sheet is not None:
            document.set((), "patch_file", upload_name(current.path, files.sheet))
        recordings = adopt_recordings(document, self.archive, current)
        return EditedFiles(
            document.text, files.sheet, files.state, recordings=recordings, brings_hand_edits=False
        )
