"""Checks that an edit is sound, and that an editor may make it. It writes nothing."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

from bridge.editing.block_keys import names_blocks
from bridge.editing.current_files import CurrentFiles
from bridge.editing.currents import check_gain, loosened
from bridge.editing.edits import Edit, EditedFiles, NewTrim, rig_text
from bridge.editing.effects import Comparison, Consequence, some
from bridge.editing.forms import WITH_FORMS
from bridge.editing.live import carried
from bridge.editing.looks import has_levels_to_carry, with_looks_carried
from bridge.editing.offers import Offers
from bridge.editing.permissions import AllowedFiles, check_permissions
from bridge.engine.bus.buses import plan_for
from bridge.features.looks.service import new_look_names
from bridge.features.shows.section import show_files, title_of_look
from bridge.mistakes import Mistake, Mistakes, RigError, quoted
from bridge.rig.change import UNSAID, Change, FromForm
from bridge.rig.load import load_rig, parse_rig
from bridge.rig.rig import Rig
from bridge.rig.tables import tables_of
from bridge.schema import Json, Raw
from bridge.store.files import LARGEST_RIG, RigFiles, upload_name, upload_names
from bridge.store.recordings import Recordings
from universes.merging.hub import Hub

HAND_EDITS = (
    "The rig's files were changed by hand, and those changes are not running yet."
    " This save runs them too."
)
ENDS_TRIAL = "Undoes a trim that someone is trying and has not saved."


class Outcome(Enum):
    ACCEPTED = auto()
    MISTAKEN = auto()
    FORBIDDEN = auto()
    UNCONFIRMED = auto()
    STALE = auto()
    UNWRITABLE = auto()


class EditRequest(NamedTuple):
    current: CurrentFiles
    edit: Edit
    offers: Offers
    describe: Callable[[Rig], Json] | None  # what else to tell of an accepted rig
    recalled: Collection[str]  # the looks and shows
    has_trial: bool  # of a trim


class EditResult(NamedTuple):
    outcome: Outcome
    lines: Sequence[str] = ()  # why not, or else the rig's warnings
    description: Mapping[str, object] = {}
    files: RigFiles = RigFiles(b"")  # to be saved
    to_confirm: Sequence[str] = ()
    effects: Sequence[Consequence] = ()
    recordings: Mapping[str, str] = {}  # as in `EditedFiles`
    said: FromForm = UNSAID  # of the rig that runs


def refusal_for(error: Exception) -> EditResult:
    lines = error.lines if isinstance(error, RigError) else str(error).splitlines()
    return EditResult(Outcome.MISTAKEN, lines)


def check_edit(request: EditRequest) -> EditResult:
    try:
        return _checked(request, request.edit.edited_files(request.current))
    except (RigError, Mistake, OSError) as error:
        return refusal_for(error)


def _checked(request: EditRequest, edited: EditedFiles) -> EditResult:
    current, forbidden = request.current, Mistakes()
    text = current.made_whole(rig_text(edited.text.encode(errors="replace")))
    new, sheets = current.tables(text), [*upload_names(current.path), edited.owners_sheet]
    allowed = AllowedFiles(sheets, edited.owners_shows, Recordings(current.path))
    check_permissions(current.owners_tables, new, allowed, request.offers, current.place, forbidden)
    if forbidden.errors:
        return EditResult(Outcome.FORBIDDEN, forbidden.errors)
    if edited.brings_hand_edits:  # what was once stored must still open
        _refuse_namesakes(new, current)
    files = _files_for(text, new, edited, current)
    old_rig, rig = current.owners_rig, load_rig(current.path, files)
    check_gain(old_rig, rig, forbidden)
    if forbidden.errors:
        return EditResult(Outcome.FORBIDDEN, forbidden.errors)
    notes = list(edited.notes)
    if files.state is None and old_rig.state.fixtures:
        state, dropped = carried(Change(old_rig, rig, edited.said), edited.reset_row)
        if state.fixtures != rig.state.fixtures:
            files = files._replace(state=state.as_bytes())
            notes += dropped
            rig = load_rig(current.path, files)
    if current.has_hand_edits and edited.brings_hand_edits and old_rig is not current.running_rig:
        notes.insert(0, HAND_EDITS)
    rig = _awaiting_recordings(rig, new, edited)
    said = edited.said if old_rig is current.running_rig else UNSAID
    change = Change(current.running_rig, rig, said)
    _rehearse(change)
    comparison = Comparison(change)
    on_stage = [ENDS_TRIAL] if request.has_trial and not isinstance(request.edit, NewTrim) else []
    for look in sorted(set(request.recalled) - new_look_names(change).keys()):
        on_stage.append(f"Takes the {title_of_look(change.old, look)} off the stage.")
    return EditResult(
        Outcome.ACCEPTED,
        [*rig.warnings, *comparison.lost_colours(), *notes],
        request.describe(rig) if request.describe else {},
        files,
        loosened(old_rig, rig),
        some(on_stage + notes, is_grave=True) + comparison.effects(),
        edited.recordings,
        said,
    )


def _refuse_namesakes(tables: Raw, current: CurrentFiles) -> None:
    """Names match in any letter case, so of two such tables neither would be found that way."""
    mistakes = Mistakes()
    for kind in (kind for kind, own in WITH_FORMS.items() if not own.is_list):
        known = {name for own in current.owners_tables for name in tables_of(own, kind)}
        first: dict[str, str] = {}
        for name in sorted(tables_of(tables, kind), key=lambda own: own not in known):
            other = first.setdefault(str(name).casefold(), name)
            if other != name and name not in known:
                cause = f"{quoted(other)} differs from this name only in letter case"
                cure = f"write {quoted(other)} to mean that one, or choose another name"
                mistakes.add(current.place.key(kind).key(name).key("name"), cause, cure)
    mistakes.raise_any()


def _awaiting_recordings(rig: Rig, tables: Raw, edited: EditedFiles) -> Rig:
    """Without the warnings of files that only the save will bring."""
    files = show_files(tables)
    awaited = {f"shows.{name}.file" for name in files if files[name] in edited.recordings}
    kept = [warning for warning in rig.warnings if getattr(warning, "path", "") not in awaited]
    return replace(rig, warnings=kept) if awaited else rig


def _files_for(text: str, tables: Raw, edited: EditedFiles, current: CurrentFiles) -> RigFiles:
    is_uploaded = tables.get("patch_file") == upload_name(current.path, edited.sheet or b"")
    upload = edited.sheet if is_uploaded else None
    old_rig = current.owners_rig
    if edited.carries_looks and (has_levels_to_carry(old_rig, tables) or names_blocks(tables)):
        new_rig = parse_rig(text, current.path, upload, sections=())  # they name the old blocks
        text = with_looks_carried(text, Change(old_rig, new_rig, edited.said))
    return RigFiles(_as_bytes(text, like=current.stored.rig), upload, edited.state)


def _as_bytes(text: str, like: bytes) -> bytes:
    """A file from Windows keeps its line ends, if there is room for them."""
    for_windows = text.replace("\n", "\r\n").encode()
    return for_windows if b"\r\n" in like and len(for_windows) <= LARGEST_RIG else text.encode()


def _rehearse(change: Change) -> list[object]:
    """Build what the engine would, since that has to fit in the board's memory too."""
    change.compile()
    (hub := Hub()).prepare(change.new.inputs)
    return [hub, *(plan_for(change.new, name) for name in change.new.buses)]
