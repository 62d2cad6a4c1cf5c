"""Writes what a service keeps for the next start, but never so often as to wear an SD card."""

import math
from typing import Generic, TypeVar

from pydantic import BaseModel

from bridge.engine.engine import Engine
from bridge.store.side_file import SideFile, side_path
from universes.protocols.allowance import Allowance

WRITES_AT_ONCE, SECONDS_A_WRITE = 10, 5.0

T = TypeVar("T", bound=BaseModel)


def write_allowance() -> Allowance:
    return Allowance(1 / SECONDS_A_WRITE, WRITES_AT_ONCE)


class Keeper(Generic[T]):
    """For the engine's thread."""

    def __init__(self, engine: Engine, kind: str, blank: T, loss: str) -> None:
        """No file is made for a `blank` value. `loss` says what follows if none can be written."""
        path = side_path(engine.rig.path, engine.rig.state.path, kind)
        self._engine, self._file = engine, SideFile(path, type(blank), engine.rig.path, loss)
        self._blank, self._allowance = blank, write_allowance()
        self.value = self._file.read() or blank

    def keep(self, value: T, now: float) -> float:
        """Only in a rig with `keep_look`. Return when to call again, if the write has to wait."""
        self.value = value if self._engine.rig.keeps_look else self._blank
        if not self._has_news():
            return math.inf
        if not self._allowance.available(now):
            return self._allowance.available_at()
        self._allowance.spend(1)
        self._engine.background.add(self._write)
        return math.inf

    def _has_news(self) -> bool:
        return self.value != (self._file.stored or self._blank)

    def _write(self) -> None:
        self._file.write(self.value)

    def close(self) -> None:
        if self._engine.revision and self._has_news():
            self._write()
