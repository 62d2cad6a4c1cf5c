"""Checks a proposed rig, runs it, and only then saves it. It works on the background thread."""

import logging
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from bridge.editing.currents import check_gain, loosened
from bridge.editing.files import RigFiles, SavedRig
from bridge.editing.looks import with_empty_looks, with_looks_carried
from bridge.editing.powers import check_powers
from bridge.engine.engine import Engine
from bridge.engine.memory import replacing
from bridge.mistakes import Mistake, Mistakes, Place, RigError
from bridge.rig.load import MOST_BYTES, parse_rig, parse_toml
from bridge.rig.rig import Rig
from bridge.rig.text import text_of
from bridge.schema import Raw

log = logging.getLogger(__name__)

CHANGED = "The rig has changed since it was read. Read it again, and repeat the change."


class Proposal(NamedTuple):
    text: str
    sheet: bytes | None = None  # in place of the uploaded one
    carries_looks: bool = False  # whether the looks are to follow their blocks
    former_sheet: str | None = None  # the `patch_file` of an earlier version


class Terms(NamedTuple):
    tags: Sequence[str] | None  # the file must have one of them; None takes it as it is
    only_check: bool = False
    is_confirmed: bool = False
    describe: Callable[[Rig], Raw] = lambda _: {}  # what else to tell of an accepted rig


class Decision(Enum):
    ACCEPTED = auto()
    MISTAKEN = auto()
    FORBIDDEN = auto()
    UNCONFIRMED = auto()
    STALE = auto()
    UNWRITABLE = auto()


class Outcome(NamedTuple):
    decision: Decision
    lines: Sequence[str] = ()  # why not, or else the rig's warnings
    tag: str = ""
    description: Mapping[str, object] = {}


class _Refused(Exception):
    def __init__(self, decision: Decision, *lines: str) -> None:
        self.outcome = Outcome(decision, lines)


class Editor:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self.files = RigFiles(engine.rig.path)
        self._place = Place(str(engine.rig.path))

    def offer(self, propose: Callable[[SavedRig], Proposal], terms: Terms) -> Outcome:
        """`propose` is given the file as it is now."""
        try:
            stored = self.files.read()
            if terms.tags is not None and stored.tag not in terms.tags:
                return Outcome(Decision.STALE, [CHANGED])
            proposal = propose(stored)
            self._engine.update_state_file(adds_names=True)
            with replacing(self._engine.rig):
                return self._consider(stored, proposal, terms)
        except (_Refused, RigError, Mistake, OSError) as error:
            traceback.clear_frames(error.__traceback__)  # they hold the refused rig in a cycle
            if isinstance(error, _Refused):
                return error.outcome
            lines = error.lines if isinstance(error, RigError) else str(error).splitlines()
            return Outcome(Decision.MISTAKEN, lines)

    def tables(self, text: str) -> Raw:
        return parse_toml(text, self._place, Mistakes())

    def owners_text(self, stored: SavedRig) -> str:
        """The file's, unless that is no TOML."""
        with suppress(RigError, Mistake):
            self.tables(stored.text)
            return stored.text
        return self._engine.rig.text

    def _consider(self, stored: SavedRig, proposal: Proposal, terms: Terms) -> Outcome:
        text = text_of(proposal.text.encode(errors="replace"), MOST_BYTES)  # as it will be read
        old_text, new, forbidden = self.owners_text(stored), self.tables(text), Mistakes()
        sheets = [*self.files.uploads, proposal.former_sheet]
        check_powers(self.tables(old_text), new, sheets, self._place, forbidden)
        _refuse_any(Decision.FORBIDDEN, forbidden.errors)
        is_uploaded = new.get("patch_file") == self.files.upload_name(proposal.sheet or b"")
        upload = proposal.sheet if is_uploaded else None
        old_rig = self._owners_rig(old_text)
        if proposal.carries_looks and old_rig.looks and new.get("looks"):
            blocks = parse_rig(with_empty_looks(text), self.files.rig, upload).written_blocks
            text = with_looks_carried(text, old_rig.written_blocks, blocks)
        rig = parse_rig(text, self.files.rig, upload)
        check_gain(old_rig, rig, forbidden)
        _refuse_any(Decision.FORBIDDEN, forbidden.errors)
        if not terms.only_check:
            _refuse_any(Decision.UNCONFIRMED, () if terms.is_confirmed else loosened(old_rig, rig))
            self._save(stored, old_rig.sheet, rig, upload)
        return Outcome(Decision.ACCEPTED, rig.warnings, self.files.read().tag, terms.describe(rig))

    def _owners_rig(self, text: str) -> Rig:
        """What is on disk may have been changed by hand, and not yet reloaded."""
        if text != self._engine.rig.text:
            with suppress(RigError):
                return parse_rig(text, self.files.rig)
        rig = self._engine.rig
        return replace(rig, trial=None) if rig.trial else rig

    def _save(
        self, stored: SavedRig, old_sheet: Path | None, rig: Rig, upload: bytes | None
    ) -> None:
        engine, before, is_running = self._engine, self._engine.rig, None
        try:
            with self.files.drafts(stored, old_sheet, rig.text, upload) as put_in_place:
                is_running = False
                engine.run_rig(rig)
                is_running = True
                _refuse_any(Decision.STALE, [CHANGED] * (self.files.read() != stored))
                put_in_place()
        except (OSError, _Refused) as error:
            if is_running:
                engine.run_rig(before)
            if isinstance(error, _Refused) or is_running is False:
                raise
            cause = f"The rig cannot be saved in {self.files.rig.parent} ({error.strerror})."
            raise _Refused(Decision.UNWRITABLE, cause) from None
        log.info("saved %s from the dashboard", rig.path)
        engine.announce_reload(before)


def _refuse_any(decision: Decision, lines: Sequence[str]) -> None:
    if lines:
        raise _Refused(decision, *lines)
