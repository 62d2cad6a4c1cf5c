"""Has an edit judged, runs its rig, and only then saves it. It works on the background thread."""

import logging
import os
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from typing import NamedTuple

from bridge.editing.basis import Basis, stored_files
from bridge.editing.edits import Edit, NewText
from bridge.editing.offers import offered
from bridge.editing.verdict import Case, Decision, Verdict, refusal_for, verdict_on
from bridge.engine.engine import Engine
from bridge.engine.memory import replacing
from bridge.engine.worker import TooCostly, Worker
from bridge.mistakes import Mistake, RigError
from bridge.rig.drafts import drafted_together, finish_save
from bridge.rig.files import LARGEST_STATE, RigFiles, companions_of
from bridge.rig.load import load_rig
from bridge.rig.rig import Rig
from bridge.rig.state import EMPTY_STATE
from bridge.rig.text import read_data
from bridge.rig.versions import Versions
from bridge.schema import Json

log = logging.getLogger(__name__)

CHANGED = (
    "Nothing was saved, as the rig has changed since it was read."
    " Check the rig as it is now, and try again."
)


# Writes the recordings of a verdict, and takes them away again if the save fails.
Bringing = Callable[[Mapping[str, str]], AbstractContextManager[object]]


class Terms(NamedTuple):
    tags: Sequence[str] | None  # the file must have one of them; None takes it as it is
    only_check: bool = False
    is_confirmed: bool = False
    describe: Callable[[Rig], Json] | None = None
    bring: Bringing = nullcontext


class _Refused(Exception):
    def __init__(self, decision: Decision, *lines: str) -> None:
        self.verdict = Verdict(decision, lines)


def _is_based_on(stored: RigFiles, tags: Sequence[str], edit: Edit) -> bool:
    """A new text overwrites no sheet, so the sheet may have changed since the text was read."""
    if isinstance(edit, NewText):
        return any(map(stored.has_text_of, tags))
    return stored.tag in tags


class Editor:
    def __init__(self, engine: Engine) -> None:
        self._engine, self._judge = engine, Worker(verdict_on)
        self.path = engine.rig.path
        self.versions = Versions(self.path)

    def basis(self) -> Basis:
        return Basis(self.path, stored_files(self._engine.rig), self._engine.rig.files)

    def offer(self, edit: Edit, terms: Terms) -> Verdict:
        """An accepted verdict has the files as they then are on the disk."""
        try:
            basis = self.basis()
            if terms.tags is not None and not _is_based_on(basis.stored, terms.tags, edit):
                return Verdict(Decision.STALE, [CHANGED])
            recalled, has_trial = self._engine.hub.recall.name, bool(self._engine.rig.trial)
            case = Case(basis, edit, offered(), terms.describe, recalled, has_trial)
            with self._engine.scheduling.pause():
                verdict = self._judge.call(case)
            if verdict.decision is not Decision.ACCEPTED or terms.only_check:
                return verdict._replace(files=basis.stored)
            if verdict.to_confirm and not terms.is_confirmed:
                return Verdict(Decision.UNCONFIRMED, verdict.to_confirm)
            self._engine.update_state_file(adds_names=True)
            with terms.bring(verdict.recordings), replacing(self._engine.rig):
                self._save(basis.stored, verdict, edit.deed)
            return verdict._replace(files=self.basis().stored)
        except (_Refused, RigError, Mistake, OSError, TooCostly) as error:
            traceback.clear_frames(error.__traceback__)  # they hold the refused rig in a cycle
            return error.verdict if isinstance(error, _Refused) else refusal_for(error)

    def _save(self, stored: RigFiles, verdict: Verdict, deed: str) -> None:
        engine, before, files = self._engine, self._engine.rig, verdict.files
        is_drafted = is_running = False
        rig = load_rig(self.path, files, verdict.look_heirs)
        try:
            with self._drafts(stored, rig, files) as put_in_place:
                is_drafted = True
                engine.run_rig(rig)
                is_running = True
                if stored_files(before) != stored:
                    raise _Refused(Decision.STALE, CHANGED)
                put_in_place()
        except (OSError, _Refused) as error:
            if is_running:
                engine.run_rig(before)
            failed_to_run = is_drafted and not is_running
            if isinstance(error, _Refused) or failed_to_run:
                raise
            cause = f"The rig cannot be saved in {self.path.parent} ({error.strerror})."
            raise _Refused(Decision.UNWRITABLE, cause) from None
        log.info("saved from the dashboard: %s", deed, extra={"event": "edit"})
        engine.announce_reload(before)

    @contextmanager
    def _drafts(self, stored: RigFiles, rig: Rig, files: RigFiles) -> Iterator[Callable[[], None]]:
        """All that can fail for lack of room or rights is done before the call that it gives."""
        finish_save(self.path, companions_of(self.path, rig.state.path))
        parts = (rig.sheet, files.sheet), (rig.state.path, files.state)
        companions = {path: data for path, data in parts if path and data is not None}
        replaced = stored
        if files.state is not None:
            has_one = os.path.lexists(rig.state.path)
            state = read_data(rig.state.path, LARGEST_STATE) if has_one else EMPTY_STATE
            replaced = replaced._replace(state=state)
        with ExitStack() as stack:
            keep = stack.enter_context(self.versions.drafted(replaced))
            overwrite = stack.enter_context(drafted_together(self.path, files.rig, companions))

            def put_in_place() -> None:
                keep()
                overwrite()

            yield put_in_place
