"""A file in which the running bridge notes something for its next run. It can do without it."""

import logging
from pathlib import Path

from bridge.rig.drafts import drafted

log = logging.getLogger(__name__)


class SideFile:
    def __init__(self, rig: Path, folder: Path, kind: str, loss: str) -> None:
        """`loss` says what follows if it cannot be written."""
        self.path = folder / f"{rig.stem}.{kind}.json"
        self._rig, self._loss, self._has_failed = rig, loss, False

    def write(self, text: str) -> bool:
        """Return whether that worked. Of several failures in a row, only the first is logged."""
        try:
            with drafted(self.path, text.encode(), like=self._rig) as put_in_place:
                put_in_place()
            self._has_failed = False
        except OSError as error:
            if not self._has_failed:
                log.warning(
                    "%s, as %s cannot be written (%s)", self._loss, self.path, error.strerror
                )
            self._has_failed = True
        return not self._has_failed
