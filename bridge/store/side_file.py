"""A file in which the running bridge notes something for its next run. It can do without it."""

import logging
import threading
from contextlib import suppress
from pathlib import Path
from typing import Generic, TypeVar

from pydantic import BaseModel

from bridge.mistakes import Mistake
from bridge.store.drafts import drafted
from bridge.store.text import read_data, set_aside

log = logging.getLogger(__name__)

LARGEST_FILE = 16 << 20

T = TypeVar("T", bound=BaseModel)


def side_path(rig: Path, state: Path, kind: str) -> Path:
    """Beside the state file."""
    return state.with_name(f"{rig.stem}.{kind}.json")


def stored_in(path: Path, model: type[T]) -> T | None:
    """None if there is no such file. Raises ValueError if it is damaged, and changes nothing."""
    try:
        return model.model_validate_json(read_data(path, LARGEST_FILE)) if path.is_file() else None
    except (Mistake, OSError) as error:
        raise ValueError(error) from None


class SideFile(Generic[T]):
    """For any thread."""

    def __init__(self, path: Path, model: type[T], rig: Path, loss: str) -> None:
        """It gets the owner and the permissions of `rig`. `loss` says what follows without it."""
        self.path, self._model, self._rig, self._loss = path, model, rig, loss
        self.stored: T | None = None  # as it was last read or written
        self._lock, self._has_failed = threading.Lock(), False

    def read(self) -> T | None:
        """A file that is damaged, or from a later release, is kept under another name."""
        try:
            self.stored = stored_in(self.path, self._model)
        except ValueError:
            with suppress(OSError):
                kept = set_aside(self.path, "damaged")
                log.warning("%s is damaged, so %s. It is kept as %s", self.path, self._loss, kept)
        return self.stored

    def write(self, value: T) -> None:
        """Only if that changes it. Of several failures in a row, only the first is logged."""
        with self._lock:
            if value == self.stored:
                return
            try:
                with drafted(self.path, value.model_dump_json().encode(), self._rig) as put:
                    put()
                self.stored, self._has_failed = value, False
            except OSError as error:
                if not self._has_failed:
                    cause = error.strerror
                    log.warning("%s, as %s cannot be written (%s)", self._loss, self.path, cause)
                self._has_failed = True
