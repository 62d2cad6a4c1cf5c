"""Recalls looks and shows, and with `keep_look` remembers the recalled one for the next start."""

import logging
import time
from contextlib import ExitStack
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from bridge.engine.engine import Engine
from bridge.engine.service import Action, Service
from bridge.features.looks.section import LOOKS
from bridge.features.shows.section import SHOWS, title_of_look
from bridge.mistakes import Mistake, as_known, quoted, suggestion
from bridge.rig.change import Change
from bridge.rig.load import last_rig
from bridge.rig.rig import Rig
from bridge.schema import Json, Table
from bridge.store.side_file import SideFile, side_path
from universes.playback.recall import FADE_SECONDS, Recall
from universes.protocols.allowance import Allowance
from universes.protocols.osc.protocol import OscInput
from universes.protocols.record import Text

log = logging.getLogger(__name__)

WRITES_AT_ONCE, THEN_A_SECOND = 10, 1 / 5  # which spares an SD card from a flood of recalls


class RecallLook(Action):
    look: Text | None
    fade_seconds: Annotated[float, Field(ge=0, le=3600)] = FADE_SECONDS

    def prepare(self, engine: Engine) -> None:
        looks = recall_of(engine).looks
        if self.look and (frames := looks.get(as_known(self.look, looks))):
            with engine.scheduling.slow_work():
                frames()

    def perform(self, engine: Engine) -> None:
        recall = recall_of(engine)
        name = self.look and as_known(self.look, recall.looks)
        if name is not None and name not in recall.looks:
            cure = suggestion(name, recall.looks, "save one first")
            raise Mistake(f"there is no look {quoted(name)}", cure)
        recall.ask(name, self.fade_seconds, time.monotonic())


class KeptLook(Table):
    version: Literal[1] = 1
    look: str | None = None
    by_hand_at: Annotated[float, Field(ge=0, lt=2**35)] | None = None


def new_look_names(change: Change) -> dict[str, str]:
    """Of the shows too. A look may have become a show of the same name."""
    present = LOOKS.of(change.new) | SHOWS.of(change.new)
    return change.names(LOOKS) | change.names(SHOWS) | {name: name for name in present}


def recall_of(engine: Engine) -> Recall:
    return engine.service(Looks).recall


class Looks(Service):
    actions: ClassVar = {"look": RecallLook}

    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self.recall, rig = Recall(engine.hub), engine.rig
        path = side_path(rig.path, rig.state.path, "look")
        self._file = SideFile(path, KeptLook, rig.path, "the look will not outlast a restart")
        self._allowance = Allowance(THEN_A_SECOND, WRITES_AT_ONCE)
        self._to_keep = self._file.read() or KeptLook()
        self._announced: str | None = None
        osc = engine.inputs.of(OscInput).receiver
        osc.on_look = lambda name: RecallLook(look=name).perform(engine)

    def prepare(self, change: Change, undo: ExitStack) -> None:
        name = new_look_names(change).get(self.recall.name or "", "")
        self.recall.prepare(change.new.inputs.looks.get(name), time.monotonic())

    def apply(self, change: Change, now: float) -> None:
        if change.moves.blocks:  # the old file of a show that is being recorded fits no longer
            self.recall.shows.being_recorded = None
        self.recall.configure(change.new.inputs, new_look_names(change), now)
        if change.is_start and change.new.keeps_look:
            self._resume(change.new)

    def _resume(self, rig: Rig) -> None:
        name = self._to_keep.look
        if name is not None and name not in self.recall.looks:
            name = new_look_names(Change(last_rig(rig), rig)).get(name, name)
        self.recall.resume(name, self._to_keep.by_hand_at)

    def tick(self, now: float) -> None:
        recall, rig = self.recall, self.engine.rig
        recall.tick(now)
        if recall.name != self._announced:
            self._announced = recall.name
            subject = f"the {title_of_look(rig, recall.name)}" if recall.name else "no look"
            log.info("%s is recalled", subject, extra={"event": "look"})
        if self._has_news_to_keep() and self._allowance.available(now):
            self._allowance.spend(1)
            self.engine.background.add(self._save)

    def _has_news_to_keep(self) -> bool:
        recall, rig = self.recall, self.engine.rig
        # A stand-in may lack the look, which is then kept for the next start.
        if not rig.stand_in or recall.by_hand_at is not None:
            kept = KeptLook(look=recall.lasting, by_hand_at=recall.by_hand_at)
            self._to_keep = kept if rig.keeps_look else KeptLook()
        return self._to_keep != (self._file.stored or KeptLook())

    def _save(self) -> None:
        self._file.write(self._to_keep)

    def close(self) -> None:
        if self.engine.revision and self._has_news_to_keep():
            self._save()
        self.recall.shows.play_only((), time.monotonic())

    def status(self) -> Json:
        return {"look": self.recall.name}


SERVICE = Looks
