"""Each kind of edit, and the files that it proposes. An edit is data, to send to the judge."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from bridge.editing.backup import unpacked
from bridge.editing.backup_recordings import adopt_recordings
from bridge.editing.basis import Basis
from bridge.editing.changes import FormChange, PowerOn, StageLook, StageShow
from bridge.editing.powers import show_files
from bridge.editing.trims import save_trim
from bridge.mistakes import Mistake, RigError, quoted
from bridge.rig.files import LARGEST_SHEET, RigFiles, upload_name, upload_names
from bridge.rig.recordings import Recordings
from bridge.rig.text import read_data
from bridge.schema import Raw, TrimTable


class Proposal(NamedTuple):
    text: str
    sheet: bytes | None = None  # in place of the uploaded one
    state: bytes | None = None
    carries_looks: bool = False  # whether the looks are to follow their blocks
    owners_sheet: str | None = None  # a `patch_file` that the owner once gave
    owners_shows: Sequence[object] = ()  # the same, for the files of shows
    # Files that the edit brings, each with its name in the download that has it.
    recordings: Mapping[str, str] = {}
    keeps_rows: bool = False  # whether each block is in the row in which it was
    reset_row: int | None = None  # whose blocks give up what was set live
    brings_hand_edits: bool = True  # without the editor having asked for them
    notes: Sequence[str] = ()  # what the editor may not expect


class Edit(Protocol):
    @property
    def deed(self) -> str:
        """What the history says of it."""

    def propose(self, basis: Basis) -> Proposal: ...


def rig_text(data: bytes) -> str:
    """As a rig's file with these bytes would be read."""
    try:
        return RigFiles(data).text
    except Mistake as mistake:
        raise RigError(f"The rig {mistake}.") from None


@dataclass
class NewText:
    data: bytes
    deed = "the rig's text was changed"

    def propose(self, basis: Basis) -> Proposal:
        return Proposal(rig_text(self.data))


@dataclass
class NewSheet:
    data: bytes
    deed = "a patch sheet was uploaded"

    def propose(self, basis: Basis) -> Proposal:
        document = basis.document()
        document.set((), "patch_file", upload_name(basis.path, self.data))
        return Proposal(document.text, self.data, carries_looks=True)


@dataclass
class NewLook:
    look: StageLook
    table: Raw

    @property
    def deed(self) -> str:
        return f"the look {quoted(self.look.name)} was saved"

    def propose(self, basis: Basis) -> Proposal:
        document = basis.document()
        self.look.apply(document, self.table)
        return Proposal(document.text)


@dataclass
class NewRecording:
    show: StageShow

    @property
    def deed(self) -> str:
        return f"the show {quoted(self.show.own_name)} was given a new recording"

    def propose(self, basis: Basis) -> Proposal:
        recordings = Recordings(basis.path)
        file = recordings.new_file(self.show.own_name, taken=recordings.named_by_versions())
        document = basis.document()
        self.show.apply(document, file)
        return Proposal(document.text, recordings={file: ""})


@dataclass
class NewTrim:
    table: TrimTable

    @property
    def deed(self) -> str:
        return f"the trim of {quoted(self.table.to)} was saved"

    def propose(self, basis: Basis) -> Proposal:
        document = basis.document()
        save_trim(document, basis.running_rig, self.table)
        return Proposal(document.text)


@dataclass
class FilledForm:
    change: FormChange

    @property
    def deed(self) -> str:
        return self.change.deed

    def propose(self, basis: Basis) -> Proposal:
        change, draft = self.change, basis.draft()
        blocks = len(draft.tables("patch"))
        change.apply(draft, basis.place)
        sheet = draft.sheet.as_csv() if draft.sheet.has_changed else None
        notes = []
        if sheet is not None:
            was, name = draft.document.data["patch_file"], upload_name(basis.path, sheet)
            if was != name:
                draft.document.set((), "patch_file", name)
                notes = [
                    f"{was} is left as it is. From now on the rig uses a changed copy, {name}."
                ]
        return Proposal(
            draft.document.text,
            sheet,
            carries_looks=change.kind not in ("looks", "shows", "schedule", "trim", "osc"),
            keeps_rows=len(draft.tables("patch")) == blocks,
            reset_row=change.name if change.resets_live and isinstance(change.name, int) else None,
            notes=notes,
        )


@dataclass
class NoSheet:
    deed = "the patch sheet was removed"

    def propose(self, basis: Basis) -> Proposal:
        document = basis.document()
        document.set((), "patch_file", None)
        return Proposal(document.text, carries_looks=True)


@dataclass
class NewPowerOn:
    choice: PowerOn

    @property
    def deed(self) -> str:
        look = self.choice.look
        return f"the power-on look was set to {quoted(look) if look else 'none'}"

    def propose(self, basis: Basis) -> Proposal:
        document = basis.document()
        self.choice.apply(document)
        return Proposal(document.text)


@dataclass
class HandEdits:
    """Runs the files as they are on the disk."""

    deed = "the changes that were made by hand were run"

    def propose(self, basis: Basis) -> Proposal:
        return Proposal(basis.document().text, brings_hand_edits=False)


@dataclass
class GoingBack:
    number: int
    files: RigFiles

    @property
    def deed(self) -> str:
        return f"the rig went back to version {self.number}"

    def propose(self, basis: Basis) -> Proposal:
        document, sheet = basis.with_owners_keys(basis.document(self.files)), self.files.sheet
        name = document.data.get("patch_file")
        if isinstance(name, str) and sheet is not None and not self._is_untouched(name, basis):
            document.set((), "patch_file", upload_name(basis.path, sheet))
        return Proposal(
            document.text,
            sheet,
            self.files.state,
            owners_sheet=name,
            owners_shows=list(show_files(document.data).values()),
            brings_hand_edits=False,
        )

    def _is_untouched(self, name: str, basis: Basis) -> bool:
        """The owner's sheet is never written. If it has changed, its copy becomes an upload."""
        with suppress(Mistake):
            is_owners = name not in upload_names(basis.path)
            return (
                is_owners and read_data(basis.path.parent / name, LARGEST_SHEET) == self.files.sheet
            )
        return False


@dataclass
class Restoring:
    archive: bytes
    deed = "a download was restored"

    def propose(self, basis: Basis) -> Proposal:
        files = unpacked(self.archive)
        document = basis.with_owners_keys(basis.document(files))
        if files.sheet is not None:
            document.set((), "patch_file", upload_name(basis.path, files.sheet))
        recordings = adopt_recordings(document, self.archive, basis)
        return Proposal(
            document.text, files.sheet, files.state, recordings=recordings, brings_hand_edits=False
        )
