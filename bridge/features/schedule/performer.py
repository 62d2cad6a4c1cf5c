"""Carries out an entry, as far as it would have come had it begun on time."""

import logging
from collections import defaultdict
from collections.abc import Hashable, Iterable
from functools import cache
from typing import NamedTuple

from bridge.engine.engine import Engine
from bridge.engine.service import Caller
from bridge.features.live_settings.service import ChooseMode
from bridge.features.looks.service import recall_of
from bridge.features.masters.master import FULL, Ramp
from bridge.features.masters.service import MasterService
from bridge.features.overrides.service import Blackout
from bridge.features.schedule.agenda import Agenda
from bridge.features.schedule.entries import Claim, Due, Setting
from bridge.features.schedule.hands import Hands
from universes.playback.timeline import PastRecall
from universes.playback.zones import ONCE

log = logging.getLogger(__name__)

MOST_OVERLAPPING_FADES = 8


class Past(NamedTuple):
    """An entry or a change by hand, by the engine's time."""

    look: str | None
    master: float | None
    began: float
    fade: float


def caller_for(holder: Hashable) -> Caller:
    return Caller("the schedule", "schedule", False, holder, goes_beneath=True)


class Performer:
    """For one moment. `clock_offset` is how far the time of day is ahead of the engine's time."""

    def __init__(
        self, engine: Engine, agenda: Agenda, hands: Hands, clock_offset: float, now: float
    ) -> None:
        self._engine, self._recall, self._hands = engine, recall_of(engine), hands
        self._clock_offset, self._now = clock_offset, now
        self._before = cache(lambda moment: agenda.before(moment, self._recall.zones))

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
        known = self._recall.looks
        timelines = {
            claim.setting.of: tuple(
                PastRecall(own.look, own.began, own.fade)
                for own in self._overlapping(due, claim.setting)
                if own.look is not None and own.look in known
            )
            for claim in claims
        }
        holder = None if claims[0].holder == ONCE else claims[0].holder
        is_shared = due.entry.table.zone is None
        self._recall.follow(timelines, catch_up_seconds, self._now, is_shared, holder)

    def _set_master(self, due: Due, claim: Claim, catch_up_seconds: float | None) -> None:
        service, zone = self._engine.service(MasterService), claim.setting.of
        if catch_up_seconds is None:
            master, past = service.masters[zone], [self._past(due)]
            first = master.percent if claim.holder else master.lasting_at(self._now)
        else:
            first, past = FULL, self._overlapping(due, claim.setting)
        ramp = Ramp(first, first, 0, 0)
        for own in past:
            ramp = Ramp(ramp.at(own.began), own.master or 0, own.began, own.fade)
        service.follow(zone, ramp, claim.holder, catch_up_seconds or 0, self._now)

    def _began(self, moment: float) -> float:
        return min(moment - self._clock_offset, self._now)

    def _past(self, due: Due) -> Past:
        table = due.entry.table
        return Past(table.look, table.master, self._began(due.time), table.fade)

    def _overlapping(self, due: Due, setting: Setting) -> list[Past]:
        """Back from this entry to the last change whose fade was over when the next began."""
        past, until, by_hand = list[Past](), self._now, self._hands.last(setting)
        while True:
            own = self._past(due)
            past.insert(0, own)
            show = self._recall.shows.known.get(own.look or "")
            is_over = own.began + max(own.fade, show.first_fade if show else 0) <= until
            if is_over or len(past) == MOST_OVERLAPPING_FADES:
                return past
            earlier = self._before(due.time).get(Claim(setting))
            if by_hand and (earlier.time if earlier else 0) <= by_hand.time < due.time:
                return [Past(by_hand.look, by_hand.master, self._began(by_hand.time), 0), *past]
            if earlier is None:
                return past
            due, until = earlier, own.began
