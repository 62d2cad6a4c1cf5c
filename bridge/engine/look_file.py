"""The file in which `keep_look` remembers the recalled look, beside the state file."""

import logging
import threading
from typing import Annotated, Literal

from pydantic import Field

from bridge.engine.engine import Engine
from bridge.engine.timekeeper import Choice
from bridge.mistakes import Mistake
from bridge.rig.side_file import SideFile
from bridge.rig.text import read_data
from bridge.schema import Table
from universes.protocols.allowance import Allowance

log = logging.getLogger(__name__)

LARGEST_FILE = 4096
WRITES_AT_ONCE, THEN_A_SECOND = 10, 1 / 5  # which spares an SD card from a flood of recalls
NOTHING = Choice(None, None)


class _Stored(Table):
    version: Literal[1] = 1
    look: str | None
    by_hand_at: Annotated[float, Field(ge=0, lt=2**35)] | None


class LookFile:
    def __init__(self, engine: Engine) -> None:
        """Make it before the engine opens."""
        self._engine, rig = engine, engine.rig
        loss = "the look will not outlast a restart"
        self._file = SideFile(rig.path, rig.state.path.parent, "look", loss)
        self._allowance = Allowance(THEN_A_SECOND, WRITES_AT_ONCE)
        self._lock = threading.Lock()
        self._stored = self._wanted = self._read()
        if rig.keeps_look:
            engine.timekeeper.start_with = self._stored

    def _read(self) -> Choice:
        try:
            if self._file.path.exists():
                stored = _Stored.model_validate_json(read_data(self._file.path, LARGEST_FILE))
                return Choice(stored.look, stored.by_hand_at)
        except (Mistake, ValueError, OSError):
            log.warning(
                "%s is damaged, so the look from before the restart is not known", self._file.path
            )
        return NOTHING

    def note(self, now: float) -> None:
        """For the engine's thread."""
        if self._take_choice() and self._allowance.available(now):
            self._allowance.spend(1)
            self._engine.background.add(self._save)

    def close(self) -> None:
        """Before the engine closes."""
        self._take_choice()
        self._save()

    def _take_choice(self) -> bool:
        """Return whether the file needs to change."""
        rig, choice = self._engine.rig, self._engine.timekeeper.choice
        # A stand-in may lack the look, which is then kept for the next start.
        if not rig.stand_in or choice.by_hand_at is not None:
            self._wanted = choice if rig.keeps_look else NOTHING
        return self._wanted != self._stored

    def _save(self) -> None:
        with self._lock:
            if (wanted := self._wanted) != self._stored:
                stored = _Stored(look=wanted.look, by_hand_at=wanted.by_hand_at)
                if self._file.write(stored.model_dump_json()):
                    self._stored = wanted
