"""Recalls looks and shows, and with `keep_look` remembers the recalled one for the next start."""

import logging
import math
import time
from collections import defaultdict
from contextlib import ExitStack
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from bridge.engine.engine import Engine
from bridge.engine.keeper import Keeper
from bridge.engine.service import Caller, HoldableAction, Service
from bridge.features.looks.section import LOOKS
from bridge.features.shows.section import SHOWS, title_of_look
from bridge.features.zones.formers import former_zones
from bridge.features.zones.section import ZONES, zone_named
from bridge.mistakes import Mistake, as_known, quoted, suggestion
from bridge.rig.change import Change
from bridge.schema import FadeSeconds, Json, Table
from bridge.wording import listed
from universes.playback.recall import FADE_SECONDS, Recall
from universes.protocols.record import Text
from universes.spec import REST

log = logging.getLogger(__name__)


class RecallLook(HoldableAction):
    look: Text | None
    zone: Text | None = None
    fade_seconds: FadeSeconds = FADE_SECONDS

    def prepare(self, engine: Engine) -> None:
        looks = recall_of(engine).looks
        if self.look and (frames := looks.get(as_known(self.look, looks))):
            with engine.scheduling.slow_work():
                frames()

    def perform_for(self, caller: Caller, engine: Engine) -> None:
        recall = recall_of(engine)
        zone = None if self.zone is None else zone_named(self.zone, ZONES.of(engine.rig))
        name = self.look and as_known(self.look, recall.looks)
        if name is not None and name not in recall.looks:
            cure = suggestion(name, recall.looks, "save one first")
            raise Mistake(f"there is no look {quoted(name)}", cure)
        news = recall.news.copy()
        recall.ask(
            name, self.fade_seconds, time.monotonic(), zone, caller.holder, not caller.repeats
        )
        if not caller.is_by_hand:
            recall.news = news


class KeptZone(Table):
    look: str | None = None
    by_hand_at: Annotated[float, Field(ge=0, lt=2**35)] | None = None


class KeptLook(KeptZone):
    """Its own keys are for the blocks in no zone, and for every zone that it does not list."""

    version: Literal[1] = 1
    zones: dict[str, KeptZone] = Field(default={})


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
        self.recall = Recall(engine.hub, engine.history.clock.best_time)
        self._keeper = Keeper(engine, "look", KeptLook(), "the look will not outlast a restart")

    def prepare(self, change: Change, undo: ExitStack) -> None:
        self.recall.prepare(change.new.inputs, new_look_names(change), former_zones(change))

    def apply(self, change: Change, now: float) -> None:
        if change.moves.blocks:  # the old file of a show that is being recorded fits no longer
            self.recall.shows.being_recorded = None
        self.recall.configure(change.new.inputs, new_look_names(change), former_zones(change), now)
        if change.is_start and change.new.keeps_look:
            self._resume(change, now)

    def _resume(self, start: Change, now: float) -> None:
        kept, recall = self._keeper.value, self.recall
        change = start.since_last_run if kept.look or kept.zones else start
        names, formers = new_look_names(change), former_zones(change)
        alike = defaultdict[tuple[str | None, float | None], list[str]](list)
        for zone in recall.zones:
            own = kept.zones.get(zone) or kept.zones.get(formers.get(zone, zone), kept)
            alike[own.look and names.get(own.look, own.look), own.by_hand_at].append(zone)
        for (look, by_hand_at), zones in alike.items():
            recall.resume(zones, look, by_hand_at, now)

    def let_go(self, caller: Caller, fade_seconds: float, now: float) -> None:
        self.recall.let_go(caller.holder, fade_seconds, now)

    def tick(self, now: float) -> None:
        self.recall.tick(now)
        self._announce()
        self.next_tick_at = self._keep(now)

    def _announce(self) -> None:
        news, self.recall.news, rig = self.recall.news, {}, self.engine.rig
        for name in dict.fromkeys(news.values()):
            zones = [quoted(own) for own in ZONES.of(rig) if own in news and news[own] == name]
            subject = f"the {title_of_look(rig, name)}" if name else "no look"
            if REST in news and news[REST] == name:
                log.info("%s is recalled", subject, extra={"event": "look"})
            elif zones:
                log.info("%s is recalled in %s", subject, listed(zones), extra={"event": "look"})

    def _keep(self, now: float) -> float:
        zones = self.recall.zones
        # A stand-in may lack the look, which is then kept for the next start.
        if self.engine.rig.stand_in and all(own.by_hand_at is None for own in zones.values()):
            return math.inf
        states = {name: (zone.lasting, zone.by_hand_at) for name, zone in zones.items()}
        others = {
            name: KeptZone(look=look, by_hand_at=by_hand_at)
            for name, (look, by_hand_at) in states.items()
            if (look, by_hand_at) != states[REST]
        }
        look, by_hand_at = states[REST]
        return self._keeper.keep(KeptLook(look=look, by_hand_at=by_hand_at, zones=others), now)

    def close(self) -> None:
        if self.engine.revision:
            self._keep(time.monotonic())
        self._keeper.close()
        self.recall.shows.play_only((), time.monotonic())

    def status(self) -> Json:
        return {"look": self.recall.name}


SERVICE = Looks
