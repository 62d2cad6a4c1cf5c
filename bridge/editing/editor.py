"""Has an edit checked, runs its rig, and only then saves it. It works on the background thread."""

import logging
import os
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from typing import NamedTuple

from bridge.editing.checking import EditRequest, EditResult, Outcome, check_edit, refusal_for
from bridge.editing.current_files import CurrentFiles, stored_files
from bridge.editing.edits import Edit, NewText
from bridge.editing.offers import offered
from bridge.engine.engine import Engine
from bridge.engine.memory import replacing
from bridge.engine.worker import TooCostly, Worker
from bridge.features.looks.service import recall_of
from bridge.mistakes import Mistake, RigError
from bridge.rig.change import Change
from bridge.rig.load import load_rig
from bridge.rig.rig import Rig
from bridge.schema import Json
from bridge.store.drafts import drafted_together, finish_save
from bridge.store.files import LARGEST_STATE, RigFiles, companions_of
from bridge.store.state import EMPTY_STATE
from bridge.store.text import read_data
from bridge.store.versions import Versions

log = logging.getLogger(__name__)

CHANGED = (
    "Nothing was saved, as the rig has changed since it was read."
    " Check the rig as it is now, and try again."
)


# Writes the recordings of a result, and takes them away again if the save fails.
WriteRecordings = Callable[[Mapping[str, str]], AbstractContextManager[object]]


class SaveOptions(NamedTuple):
    tags: Sequence[str] | None  # the file must have one of them; None takes it as it is
    only_check: bool = False
    is_confirmed: bool = False
    describe: Callable[[Rig], Json] | None = None
    write_recordings: WriteRecordings = nullcontext


class _Refused(Exception):
    def __init__(self, outcome: Outcome, *lines: str) -> None:
        self.result = EditResult(outcome, lines)


def _is_based_on(stored: RigFiles, tags: Sequence[str], edit: Edit) -> bool:
    """A new text overwrites no sheet, so the sheet may have changed since the text was read."""
    if isinstance(edit, NewText):
        return any(map(stored.has_text_of, tags))
    return stored.tag in tags


class Editor:
    def __init__(self, engine: Engine) -> None:
        self._engine, self._checker = engine, Worker(check_edit)
        self.path = engine.rig.path
        self.versions = Versions(self.path)

    def current(self) -> CurrentFiles:
        return CurrentFiles(self.path, stored_files(self._engine.rig), self._engine.rig.files)

    def offer(self, edit: Edit, options: SaveOptions) -> EditResult:
        """An accepted result has the files as they then are on the disk."""
        try:
            current = self.current()
            if options.tags is not None and not _is_based_on(current.stored, options.tags, edit):
                return EditResult(Outcome.STALE, [CHANGED])
            recalled = [zone.name for zone in recall_of(self._engine).zones.values() if zone.name]
            has_trial = bool(self._engine.rig.trial)
            request = EditRequest(current, edit, offered(), options.describe, recalled, has_trial)
            with self._engine.scheduling.pause():
                result = self._checker.call(request)
            if result.outcome is not Outcome.ACCEPTED or options.only_check:
                return result._replace(files=current.stored)
            if result.to_confirm and not options.is_confirmed:
                return EditResult(Outcome.UNCONFIRMED, result.to_confirm)
            with options.write_recordings(result.recordings), replacing(self._engine.rig):
                self._save(current.stored, result, edit.summary)
            return result._replace(files=self.current().stored)
        except (_Refused, RigError, Mistake, OSError, TooCostly) as error:
            traceback.clear_frames(error.__traceback__)  # they hold the refused rig in a cycle
            return error.result if isinstance(error, _Refused) else refusal_for(error)

    def _save(self, stored: RigFiles, result: EditResult, summary: str) -> None:
        engine, before, files = self._engine, self._engine.rig, result.files
        is_drafted = is_running = False
        rig = load_rig(self.path, files)
        change = Change(before, rig, result.said)
        try:
            with self._drafts(stored, rig, files) as put_in_place:
                is_drafted = True
                engine.run_change(change)
                is_running = True
                if stored_files(before) != stored:
                    raise _Refused(Outcome.STALE, CHANGED)
                put_in_place()
        except (OSError, _Refused) as error:
            if is_running:
                engine.run_change(change.undone())
            failed_to_run = is_drafted and not is_running
            if isinstance(error, _Refused) or failed_to_run:
                raise
            cause = f"The rig cannot be saved in {self.path.parent} ({error.strerror})."
            raise _Refused(Outcome.UNWRITABLE, cause) from None
        log.info("saved from the dashboard: %s", summary, extra={"event": "edit"})
        engine.announce_reload(change)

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
