"""Rings the doorbells, and counts their rings."""

from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO, ClassVar

from bridge.engine.engine import Engine
from bridge.engine.service import Action, Service
from bridge.features.looks.service import RecallLook
from bridge.mistakes import Mistake, quoted, suggestion
from bridge.rig.change import Change
from bridge.schema import Json

from .section import SECTION


class Ring(Action):
    doorbell: str

    def perform(self, engine: Engine) -> None:
        name, tables, service = self.doorbell, SECTION.of(engine.rig), engine.service(Doorbells)
        if name not in tables:
            raise Mistake(f"there is no doorbell {quoted(name)}", suggestion(name, tables))
        service.ring(name)
        RecallLook(look=tables[name].look).perform(engine)


class Doorbells(Service):
    actions: ClassVar = {"ring": Ring}

    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self._rings: dict[str, int] = {}
        self._chimes: dict[str, BinaryIO] = {}
        self._prepared: dict[str, BinaryIO] = {}

    def prepare(self, change: Change, undo: ExitStack) -> None:
        self._prepared = {
            name: undo.enter_context(Path(table.chime).open("r+b", buffering=0))  # noqa: SIM115
            for name, table in SECTION.of(change.new).items()
            if table.chime
        }

    def apply(self, change: Change, now: float) -> None:
        self.close()
        self._chimes, names = self._prepared, change.names(SECTION)
        self._rings = {names[name]: rings for name, rings in self._rings.items() if name in names}

    def ring(self, name: str) -> None:
        self._rings = self._rings | {name: self._rings.get(name, 0) + 1}
        if name in self._chimes:
            self._chimes[name].write(b"\a")

    def close(self) -> None:
        for chime in self._chimes.values():
            chime.close()

    def status(self) -> Json:
        return {"rings": self._rings}


SERVICE = Doorbells
