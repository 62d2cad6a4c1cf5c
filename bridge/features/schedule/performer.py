"""Carries out an entry, as far as it would have come had it begun on time."""

import logging
from collections import defaultdict
from collections.abc import Hashable, Iterable
from functools import cache

from bridge.engine.engine import Engine
from bridge.engine.service import Caller
from bridge.features.live_settings.service import ChooseMode
from bridge.features.looks.service import recall_of
from bridge.features.masters.master import FULL, Ramp
from bridge.features.masters.service import MasterService
from bridge.features.overrides.service import Blackout
from bridge.features.schedule.agenda import Agenda
from bridge.features.schedule.entries import Claim, Due
from universes.playback.timeline import PastRecall
from universes.playback.zones import ONCE

log = logging.getLogger(__name__)

MOST_OVERLAPPING_FADES = 8


def caller_for(holder: Hashable) -> Caller:
    return Caller("the schedule", "schedule", False, holder, goes_beneath=True)


class Performer:
    """For one moment. `clock_offset` is how far the time of day is ahead of the engine's time."""

    def __init__(self, engine: Engine, agenda: Agenda, clock_offset: float, now: float) -> None:
        self._engine, self._recall = engine, recall_of(engine)
        self._clock_offset, self._now = clock_offset, now
        self._before = cache(lambda due: agenda.before(due, self._recall.zones))

    def perform(self, due: Due, claims: Iterable[Claim], catch_up_seconds: float | None) -> None:
        """Without `catch_up_seconds`, the entry has only just fallen due."""
        table, by_action = due.entry.table, defaultdict[str, list[Claim]](list)
        for claim in claims:
            by_action[claim.setting.action].append(claim)
        for claim in by_action["master"]:
            self._set_master(due, claim, catch_up_seconds)
        if by_action["look"]:
            self._recall_look(due, by_action["look"], catch_up_seconds)
        for (_, fixture), holder in by_action["mode"]:
            choice = ChooseMode(fixture=fixture, mode=table.mode or "")
            choice.perform_for(caller_for(holder), self._engine)
        for _, holder in by_action["blackout"]:
            Blackout(on=bool(table.blackout)).perform_for(caller_for(holder), self._engine)
        if by_action["master"] or by_action["blackout"]:  # the others have events of their own
            words = due.entry.number, due.entry.at, table.effect
            log.info("schedule entry %s (%s) %s", *words, extra={"event": "schedule"})

    def _recall_look(self, due: Due, claims: list[Claim], catch_up_seconds: float | None) -> None:
        timelines = {
            claim.setting.of: tuple(
                PastRecall(own.entry.table.look or "", self._began(own), own.entry.table.fade)
                for own in self._overlapping(due, claim)
            )
            for claim in claims
        }
        holder = None if claims[0].holder == ONCE else claims[0].holder
        is_shared = due.entry.table.zone is None
        self._recall.follow(timelines, catch_up_seconds, self._now, is_shared, holder)

    def _set_master(self, due: Due, claim: Claim, catch_up_seconds: float | None) -> None:
        service, zone = self._engine.service(MasterService), claim.setting.of
        is_late = catch_up_seconds is not None
        master = service.masters[zone]
        present = (
            master.percent if claim.holder else FULL if is_late else master.lasting_at(self._now)
        )
        ramp = Ramp(present, present, 0, 0)
        for own in self._overlapping(due, claim) if is_late else [due]:
            table, began = own.entry.table, self._began(own)
            ramp = Ramp(ramp.at(began), table.master or 0, began, table.fade)
        service.follow(zone, ramp, claim.holder, catch_up_seconds or 0, self._now)

    def _began(self, due: Due) -> float:
        return min(due.time - self._clock_offset, self._now)

    def _overlapping(self, due: Due, claim: Claim) -> list[Due]:
        """Back from this one to the last whose fade was over when the next began."""
        dues, until = [due], self._now
        while claim.holder is None and len(dues) < MOST_OVERLAPPING_FADES:
            table, began = dues[0].entry.table, self._began(dues[0])
            show = self._recall.shows.known.get(table.look or "")
            is_over = began + max(table.fade, show.first_fade if show else 0) <= until
            if is_over or not (earlier := self._before(dues[0]).get(claim)):
                break
            dues, until = [earlier, *dues], began
        return dues
