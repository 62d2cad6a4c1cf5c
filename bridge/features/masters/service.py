"""Sets the masters, lets them follow desks, and gives their levels to the buses."""

import copy
import logging
import math
import time
from array import array
from functools import partial
from typing import ClassVar, Literal

from pydantic import Field

from bridge.engine.engine import Engine
from bridge.engine.keeper import Keeper
from bridge.engine.service import Caller, HoldableAction, Service
from bridge.features.masters.master import FULL, Master
from bridge.features.masters.section import MASTER
from bridge.features.zones.formers import former_zones
from bridge.features.zones.section import ZONES, zone_named
from bridge.mistakes import quoted
from bridge.rig.change import Change
from bridge.rig.desk_channels import DeskChannel
from bridge.rig.load import last_rig
from bridge.rig.rig import Rig
from bridge.schema import FadeSeconds, Json, Percent, Table
from universes.merging.layers import Origin
from universes.merging.universe import FADE_RATE, Universe
from universes.merging.watch import ChannelWatch
from universes.playback.recall import FADE_SECONDS
from universes.protocols.record import Text
from universes.spec import REST

log = logging.getLogger(__name__)

WHOLE_RIG = REST  # in place of a zone's name, as that master is the only one outside the zones
SLOWEST_STEP = 0.2  # seconds, however low a universe's `max_rate` is
SETTLED_SECONDS = 1.0  # after which a move is recorded, as a slider sends many


class SetMaster(HoldableAction):
    percent: Percent
    zone: Text | None = None
    fade_seconds: FadeSeconds = 0

    def perform_for(self, caller: Caller, engine: Engine) -> None:
        zone = WHOLE_RIG if self.zone is None else zone_named(self.zone, ZONES.of(engine.rig))
        engine.service(MasterService).set(zone, self.percent, self.fade_seconds, caller)


class KeptMasters(Table):
    version: Literal[1] = 1
    percent: Percent = FULL
    zones: dict[str, Percent] = Field(default={})  # those that are below full


def title_of_master(zone: str) -> str:
    return "the rig's master" if zone == WHOLE_RIG else f"the master of zone {quoted(zone)}"


def desk_channels(rig: Rig) -> dict[str, DeskChannel | None]:
    """Of each master, in the order in which the buses number them."""
    return {WHOLE_RIG: MASTER.of(rig)} | {name: own.master for name, own in ZONES.of(rig).items()}


def _as_percent(level: int) -> float:
    return FULL * level / 255


class MasterService(Service):
    actions: ClassVar = {"master": SetMaster}

    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self.masters = {WHOLE_RIG: Master()}
        self._watches: dict[str, ChannelWatch] = {}
        loss = "the masters will not outlast a restart"
        self._keeper = Keeper(engine, "masters", KeptMasters(), loss)
        self._has_been_set = False
        self._unrecorded: dict[str, float] = {}  # when each was last set by hand
        self._shortest_step = self._rise_delay = 0.0
        self._stepped_at = -math.inf

    def apply(self, change: Change, now: float) -> None:
        formers = {new: old for new, old in former_zones(change).items() if old != REST}
        formers[WHOLE_RIG] = WHOLE_RIG
        old_channels, channels = desk_channels(change.old), desk_channels(change.new)
        old = self._kept(change.new) if change.is_start else self.masters
        universes = self.engine.hub.universes
        specs = [universes[name].spec for name in change.new.patched_slots]
        slowest = max((1 / spec.rate_limit for spec in specs), default=0)
        self._shortest_step = min(slowest, SLOWEST_STEP)
        self._rise_delay = max((spec.fade_seconds for spec in specs), default=0)
        masters, watches = dict[str, Master](), dict[str, ChannelWatch]()
        for name, channel in channels.items():
            former = formers.get(name)
            master = masters[name] = _like(old[former]) if former in old else Master()
            was = old_channels[former] if former is not None else None
            if channel and was and channel == (change.universes.get(was.universe), was.slot):
                level = self._watches[former].level if former in self._watches else None
            else:
                level = None
                master.release(None, now)
                master.leave_desk(FADE_SECONDS, 0, now)
            if channel:
                universe = universes[channel.universe]
                follow = partial(self._follow, master, universe, channel.slot)
                watches[name] = ChannelWatch(channel.slot, follow, level)
        self.masters, self._watches = masters, watches
        self.engine.buses.dimmings = self._dimmings(now)  # they go out with the new plans
        for name, channel in channels.items():
            if channel:
                universes[channel.universe].watch(watches[name])

    def _kept(self, rig: Rig) -> dict[str, Master]:
        kept = self._keeper.value if rig.keeps_look else KeptMasters()
        percents = kept.zones
        if percents.keys() - ZONES.of(rig).keys():  # the rig was edited while it was not running
            formers = former_zones(Change(last_rig(rig), rig))
            percents = {new: percents.get(old, FULL) for new, old in formers.items()}
        return {name: Master(own) for name, own in {**percents, WHOLE_RIG: kept.percent}.items()}

    def set(self, zone: str, percent: float, seconds: float, caller: Caller) -> None:
        master, now = self.masters[zone], time.monotonic()
        if caller.is_by_hand:
            master.is_overridden = zone in self._watches
            if percent != master.own.lasting:
                self._unrecorded[zone] = now
        master.set(percent, caller.holder, seconds, now)
        self._has_been_set = True
        self.engine.tick_soon(self)

    def let_go(self, caller: Caller, fade_seconds: float | None, now: float) -> None:
        for master in self.masters.values():
            master.let_go(caller.holder, fade_seconds or 0, now)
        self.engine.tick_soon(self)

    def release(self) -> None:
        now = time.monotonic()
        for name, watch in self._watches.items():
            self.masters[name].release(watch.level and _as_percent(watch.level), now)
        self._step(now)

    def overridden(self) -> list[str]:
        return [name for name, master in self.masters.items() if master.is_overridden]

    def _follow(
        self, master: Master, universe: Universe, slot: int, level: int | None, now: float
    ) -> None:
        if level is not None:
            master.follow_desk(_as_percent(level), now)
        elif universe.spec.loss_look is not None or universe.stage.origins()[slot] != Origin.LOST:
            # If it rose while the lost levels fade out, the light would swell on the way.
            seconds = max(universe.spec.fade_seconds - self._rise_delay, FADE_SECONDS)
            master.leave_desk(seconds, self._rise_delay, now)
        if now >= self._stepped_at + self._shortest_step and now >= master.fade_ends:
            self._step(now)
        else:
            self.engine.tick_soon(self)

    def _dimmings(self, now: float) -> "array[float]":
        for master in self.masters.values():
            master.advance(now)
        rig, *zones = (master.percent / FULL for master in self.masters.values())
        return array("d", [rig, *(rig * zone for zone in zones)])

    def _step(self, now: float) -> None:
        if (dimmings := self._dimmings(now)) != self.engine.buses.dimmings:
            self._stepped_at = now
            self.engine.buses.dim(dimmings)

    def tick(self, now: float) -> None:
        if now < (step_at := self._stepped_at + self._shortest_step):
            self.next_tick_at = step_at
            return
        self._step(now)
        is_fading = any(now < master.fade_ends for master in self.masters.values())
        step_at = now + 1 / FADE_RATE if is_fading else math.inf
        self.next_tick_at = min(step_at, self._record(now), self._keep(now))

    def _record(self, now: float) -> float:
        """Return when the next move will have settled."""
        for name in [own for own, at in self._unrecorded.items() if now >= at + SETTLED_SECONDS]:
            del self._unrecorded[name]
            if name in self.masters:
                words = title_of_master(name), self.masters[name].own.lasting
                log.info("%s is set to %g %%", *words, extra={"event": "master"})
        return min(self._unrecorded.values(), default=math.inf) + SETTLED_SECONDS

    def _keep(self, now: float) -> float:
        if self.engine.rig.stand_in and not self._has_been_set:
            return math.inf  # it may lack the zones, whose levels are kept for the next start
        percents = {name: master.own.lasting for name, master in self.masters.items()}
        percent = percents.pop(WHOLE_RIG)
        zones = {name: own for name, own in percents.items() if own < FULL}
        return self._keeper.keep(KeptMasters(percent=percent, zones=zones), now)

    def close(self) -> None:
        if self.engine.revision:
            self._keep(time.monotonic())
        self._keeper.close()

    def status(self) -> Json:
        return {"master": round(self.masters[WHOLE_RIG].percent, 2)}


def _like(master: Master) -> Master:
    """A zone that is split gives both parts its master."""
    twin = copy.copy(master)
    twin.own = copy.copy(master.own)
    return twin


SERVICE = MasterService
