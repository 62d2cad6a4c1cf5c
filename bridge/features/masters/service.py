"""Sets the masters, lets them follow desks, and gives their levels to the buses."""

import logging
import math
import time
from array import array
from collections.abc import Hashable
from functools import partial
from typing import ClassVar, Literal

from pydantic import Field

from bridge.engine.engine import Engine
from bridge.engine.keeper import Keeper
from bridge.engine.service import Caller, HoldableAction, Service
from bridge.features.masters.master import FULL, Master, Ramp
from bridge.features.masters.section import MASTER
from bridge.features.zones.formers import former_zones
from bridge.features.zones.section import ZONES, zone_named
from bridge.mistakes import quoted
from bridge.rig.change import Change
from bridge.rig.desk_channels import DeskChannel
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
GIVEN_UP = Origin.LOOK, Origin.POWER_ON, Origin.NOBODY  # what a channel that is not lost can be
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


def _holds(universe: Universe) -> bool:
    return universe.spec.loss_look is None


def _is_given_up(universe: Universe, slot: int) -> bool:
    return universe.stage.origins()[slot] in GIVEN_UP


class MasterService(Service):
    actions: ClassVar = {"master": SetMaster}

    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self.masters = {WHOLE_RIG: Master()}
        self._watches: dict[str, ChannelWatch] = {}
        self._resuming: dict[str, Universe] = {}  # of those watches, the universes that resume
        loss = "the masters will not outlast a restart"
        self._keeper = Keeper(engine, "masters", KeptMasters(), loss)
        self._has_been_set = False
        self._unrecorded: dict[str, float] = {}  # when each was last set by hand
        self._longest_loss_fade = 0.0

    def apply(self, change: Change, now: float) -> None:
        universes = self.engine.hub.universes
        fades = (universes[name].spec.fade_seconds for name in change.new.patched_slots)
        self._longest_loss_fade = max(fades, default=0)
        old = self._kept(change) if change.is_start else self.masters
        formers = {new: was for new, was in former_zones(change).items() if was != REST}
        formers[WHOLE_RIG], old_channels = WHOLE_RIG, desk_channels(change.old)
        masters, watches = dict[str, Master](), dict[str, ChannelWatch]()
        resuming: dict[str, Universe] = {}
        for name, channel in desk_channels(change.new).items():
            former = formers.get(name)
            master = masters[name] = old[former].twin() if former in old else Master()
            was = None if former is None else old_channels[former]
            is_same = was and was.in_rig_after(change.universes) == channel
            if not is_same:
                master.release(now)
                master.leave_desk(FADE_SECONDS, 0, now)
            if channel:
                universe = universes[channel.universe]
                level = self._watches[former].level if is_same and former in self._watches else None
                if level is None and not _holds(universe):  # its rule may be a new one
                    master.leave_desk(FADE_SECONDS, 0, now)
                follow = partial(self._follow, master, universe, channel.slot)
                watches[name] = ChannelWatch(channel.slot, follow, is_paced=True)
                watches[name].level = level
                universe.watch(watches[name])
                if universe.spec.resumes:
                    resuming[name] = universe
        self.masters, self._watches, self._resuming = masters, watches, resuming
        self.engine.buses.dimmings = self._dimmings(now)  # they go out with the new plans

    def _kept(self, start: Change) -> dict[str, Master]:
        kept = self._keeper.value if start.new.keeps_look else KeptMasters()
        formers = former_zones(start.since_last_run) if kept.zones else {}
        percents = {new: kept.zones.get(was, FULL) for new, was in formers.items()} | kept.zones
        return {name: Master(own) for name, own in {**percents, WHOLE_RIG: kept.percent}.items()}

    def set(self, zone: str, percent: float, seconds: float, caller: Caller) -> None:
        master, now = self.masters[zone], time.monotonic()
        if caller.is_by_hand and percent != master.own.lasting:
            self._unrecorded[zone] = now
        if caller.is_by_hand and zone in self._watches:
            master.take_from_desk(percent, seconds, now)
        else:
            master.set(percent, caller.holder, seconds, now)
        self._has_been_set = True
        self.engine.tick_soon(self)

    def follow(
        self, zone: str, ramp: Ramp, holder: Hashable, catch_up_seconds: float, now: float
    ) -> None:
        """Like a look, it takes over from a desk that is lost, unless that is about to resume."""
        master, watch = self.masters[zone], self._watches.get(zone)
        if watch and watch.level is None and zone not in self._resuming:
            master.has_desk = False
        master.follow(ramp, holder, catch_up_seconds, now)
        self.engine.tick_soon(self)

    def let_go(self, caller: Caller, fade_seconds: float, now: float) -> None:
        for master in self.masters.values():
            master.let_go(caller.holder, fade_seconds, now)
        self.engine.tick_soon(self)

    def release(self) -> None:
        for master in self.masters.values():
            master.release(time.monotonic())
        self.engine.tick_soon(self)

    def overridden(self) -> list[str]:
        return [name for name, master in self.masters.items() if master.override is not None]

    def _follow(
        self, master: Master, universe: Universe, slot: int, level: int | None, now: float
    ) -> None:
        spec = universe.spec
        if level is not None:
            sources = universe.sources.values() if spec.smooth_rate else ()
            smoothing = max((own.smoothing_seconds for own in sources), default=0)
            master.hear_desk(FULL * level / 255, smoothing, now)
        elif not _holds(universe) or _is_given_up(universe, slot):
            # If it rose while the lost levels fade out, the light would swell on the way.
            delay = self._longest_loss_fade
            master.leave_desk(max(spec.fade_seconds - delay, FADE_SECONDS), delay, now)
        self.engine.buses.dim(self._dimmings(now))
        if now < master.fade_ends:
            self.engine.tick_soon(self)

    def _dimmings(self, now: float) -> "array[float]":
        for master in self.masters.values():
            master.advance(now)
        rig, *zones = (master.percent / FULL for master in self.masters.values())
        return array("d", [rig, *(rig * zone for zone in zones)])

    def tick(self, now: float) -> None:
        for name, universe in self._resuming.items():
            master, watch = self.masters[name], self._watches[name]
            if master.has_desk and watch.level is None and _is_given_up(universe, watch.slot):
                self._follow(master, universe, watch.slot, None, now)
        self.engine.buses.dim(self._dimmings(now))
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


SERVICE = MasterService
