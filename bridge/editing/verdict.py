"""Judges an edit: whether it is sound, and an editor's to make. It writes nothing."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

from bridge.editing.basis import Basis
from bridge.editing.currents import check_gain, loosened
from bridge.editing.edits import Edit, NewTrim, Proposal, rig_text
from bridge.editing.effects import Comparison, Effect, some
from bridge.editing.live import carried
from bridge.editing.looks import with_empty_looks, with_looks_carried
from bridge.editing.offers import Offers
from bridge.editing.powers import Files, check_powers, show_files
from bridge.engine.bus.buses import plan_for
from bridge.mistakes import Mistake, Mistakes, RigError
from bridge.patch.successors import successors
from bridge.rig.files import LARGEST_RIG, RigFiles, upload_name, upload_names
from bridge.rig.load import load_rig, parse_rig
from bridge.rig.recordings import Recordings
from bridge.rig.rig import Rig
from bridge.schema import Json, Raw
from universes.merging.hub import Hub

HAND_EDITS = (
    "The rig's files were changed by hand, and those changes are not running yet."
    " This save runs them too."
)
ENDS_TRIAL = "Undoes a trim that someone is trying and has not saved."


class Decision(Enum):
    ACCEPTED = auto()
    MISTAKEN = auto()
    FORBIDDEN = auto()
    UNCONFIRMED = auto()
    STALE = auto()
    UNWRITABLE = auto()


class Case(NamedTuple):
    basis: Basis
    edit: Edit
    offers: Offers
    describe: Callable[[Rig], Json] | None  # what else to tell of an accepted rig
    recalled: str | None  # the look or show
    has_trial: bool  # of a trim


class Verdict(NamedTuple):
    decision: Decision
    lines: Sequence[str] = ()  # why not, or else the rig's warnings
    description: Mapping[str, object] = {}
    files: RigFiles = RigFiles(b"")  # to be saved
    to_confirm: Sequence[str] = ()
    effects: Sequence[Effect] = ()
    recordings: Mapping[str, str] = {}  # as in the proposal
    look_heirs: Mapping[str, str] = {}


def refusal_for(error: Exception) -> Verdict:
    lines = error.lines if isinstance(error, RigError) else str(error).splitlines()
    return Verdict(Decision.MISTAKEN, lines)


def verdict_on(case: Case) -> Verdict:
    try:
        return _judged(case, case.edit.propose(case.basis))
    except (RigError, Mistake, OSError) as error:
        return refusal_for(error)


def _judged(case: Case, proposal: Proposal) -> Verdict:
    basis, forbidden = case.basis, Mistakes()
    text = basis.made_whole(rig_text(proposal.text.encode(errors="replace")))
    new, sheets = basis.tables(text), [*upload_names(basis.path), proposal.owners_sheet]
    allowed = Files(sheets, proposal.owners_shows, Recordings(basis.path))
    check_powers(basis.owners_tables, new, allowed, case.offers, basis.place, forbidden)
    if forbidden.errors:
        return Verdict(Decision.FORBIDDEN, forbidden.errors)
    files = _files_for(text, new, proposal, basis)
    old_rig, rig = basis.owners_rig, load_rig(basis.path, files)
    check_gain(old_rig, rig, forbidden)
    if forbidden.errors:
        return Verdict(Decision.FORBIDDEN, forbidden.errors)
    notes = list(proposal.notes)
    if files.state is None and old_rig.state.fixtures:
        heirs = successors(old_rig.written_blocks, rig.written_blocks, proposal.keeps_rows)
        state, dropped = carried(old_rig.state, rig.state, heirs, proposal.reset_row)
        if state.fixtures != rig.state.fixtures:
            files = files._replace(state=state.as_bytes())
            notes += dropped
            rig = load_rig(basis.path, files)
    if basis.has_hand_edits and proposal.brings_hand_edits and old_rig is not basis.running_rig:
        notes.insert(0, HAND_EDITS)
    rig = _awaiting_recordings(rig, new, proposal)
    _rehearse(rig)
    keeps_rows = proposal.keeps_rows and old_rig is basis.running_rig
    comparison = Comparison(basis.running_rig, rig, keeps_rows)
    on_stage = [ENDS_TRIAL] if case.has_trial and not isinstance(case.edit, NewTrim) else []
    if case.recalled and case.recalled not in (*comparison.look_heirs, *rig.looks, *rig.shows):
        on_stage.append(f"Takes the {basis.running_rig.title_of(case.recalled)} off the stage.")
    return Verdict(
        Decision.ACCEPTED,
        [*rig.warnings, *comparison.lost_colours(), *notes],
        case.describe(rig) if case.describe else {},
        files,
        loosened(old_rig, rig),
        some(on_stage + notes, is_grave=True) + comparison.effects(),
        proposal.recordings,
        comparison.look_heirs,
    )


def _awaiting_recordings(rig: Rig, tables: Raw, proposal: Proposal) -> Rig:
    """Without the warnings of files that only the save will bring."""
    files = show_files(tables)
    awaited = {f"shows.{name}.file" for name in files if files[name] in proposal.recordings}
    kept = [warning for warning in rig.warnings if getattr(warning, "path", "") not in awaited]
    return replace(rig, warnings=kept) if awaited else rig


def _files_for(text: str, tables: Raw, proposal: Proposal, basis: Basis) -> RigFiles:
    is_uploaded = tables.get("patch_file") == upload_name(basis.path, proposal.sheet or b"")
    upload = proposal.sheet if is_uploaded else None
    old_rig = basis.owners_rig
    if proposal.carries_looks and old_rig.looks and tables.get("looks"):
        blocks = parse_rig(with_empty_looks(text), basis.path, upload).written_blocks
        text = with_looks_carried(text, old_rig.written_blocks, blocks, proposal.keeps_rows)
    return RigFiles(_as_bytes(text, like=basis.stored.rig), upload, proposal.state)


def _as_bytes(text: str, like: bytes) -> bytes:
    """A file from Windows keeps its line ends, if there is room for them."""
    for_windows = text.replace("\n", "\r\n").encode()
    return for_windows if b"\r\n" in like and len(for_windows) <= LARGEST_RIG else text.encode()


def _rehearse(rig: Rig) -> list[object]:
    """Build what the engine would, since that has to fit in the board's memory too."""
    rig.compile()
    return [*(plan_for(rig, name) for name in rig.buses), Hub().build(rig.inputs, time.monotonic())]
