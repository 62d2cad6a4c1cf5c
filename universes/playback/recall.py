"""Which of a rig's looks or shows is recalled in each of its zones."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import count
from operator import attrgetter
from typing import TypeVar

from universes.merging.held import NOT_HELD, Held
from universes.merging.hub import Hub
from universes.merging.layers import Origin
from universes.merging.source import Mask
from universes.merging.universe import Universe
from universes.playback.shows import SHARED, Cue, Shows
from universes.playback.zones import ONCE, Zone, zones_of
from universes.spec import DARK, REST, InputsSpec, Look, LookFrames

FADE_SECONDS = 1.0
SHORTEST_GAP = 0.1  # a recall is work for every universe, so of a flood only the last is played

K = TypeVar("K")


class Recall:
    """Where a method takes a `zone`, None is the whole rig."""

    def __init__(self, hub: Hub, wall_clock: Callable[[], float] | None = None) -> None:
        self.looks: Mapping[str, LookFrames] = {}
        self.shows = Shows(hub)
        self.zones = zones_of(InputsSpec())
        self.news: dict[str, str | None] = {}  # by zone, for its owner to announce and to clear
        self._hub, self._wall_clock = hub, wall_clock or time.time
        self._numbers = count(SHARED + 1)
        self._is_waiting, self._played_at = False, -math.inf

    @property
    def name(self) -> str | None:
        """What is recalled outside the zones."""
        return self.zones[REST].name

    def plays_once(self, name: str | None) -> bool:
        show = self.shows.known.get(name or "")
        return show is not None and not show.loops

    # A new rig. `new_names` are of its looks and shows, and `formers` has a zone for each new one.

    def prepare(
        self, inputs: InputsSpec, new_names: Mapping[str, str], formers: Mapping[str, str]
    ) -> None:
        """For any thread: put the next rig's recalled looks on the hub's spare universes."""
        zones = self._zones_for(inputs, new_names, formers).values()
        looks = {own: _still(inputs.looks[own.name]) for own in zones if own.name}
        for name, look in _laid_out(looks, self._hub.spare).items():
            self._hub.spare[name].stage.set_look(look)
            self._hub.spare[name].stage.merge(time.monotonic())

    def configure(
        self,
        inputs: InputsSpec,
        new_names: Mapping[str, str],
        formers: Mapping[str, str],
        now: float,
    ) -> None:
        """After a reload a look shows as the new rig has it, and only where it showed before."""
        self.looks, self.zones = inputs.looks, self._zones_for(inputs, new_names, formers)
        self.shows.configure(inputs.shows, new_names, now)
        self._play_those_in_use(now)
        self._rest_where_needed(0)
        looks = {zone: look for zone in self.zones.values() if (look := self._look_of(zone))}
        for name, held in _laid_out(looks, self._hub.universes).items():
            self._hub.universes[name].stage.set_look(held)
        self.shows.recalled = self._slots_of_shows(self.zones.values())
        self.news |= {name: None for name, zone in self.zones.items() if zone.has_lost_lasting}
        self._is_waiting = True
        self._go_on(now)

    def _zones_for(
        self, inputs: InputsSpec, new_names: Mapping[str, str], formers: Mapping[str, str]
    ) -> dict[str, Zone]:
        one_time = {name for name, show in inputs.shows.items() if not show.loops}
        once = {was: now for was, now in new_names.items() if now in one_time}
        lasting = {was: now for was, now in new_names.items() if now not in one_time}
        old, zones = self.zones, zones_of(inputs)
        for name, zone in zones.items():
            zone.go_on_from(old.get(formers.get(name, name), old[REST]), lasting, once)
        return zones

    # Recalls

    def ask(
        self,
        name: str | None,
        seconds: float,
        now: float,
        zone: str | None = None,
        holder: Hashable = None,
    ) -> None:
        """By hand. `name` is one of `looks`, or None for no look.

        With a `holder`, the look passes when that one lets go.
        """
        zones = list(self.zones) if zone is None else [zone]
        if holder is None and not self.plays_once(name):
            by_hand_at = self._wall_clock()
            for own in map(self.zones.__getitem__, zones):
                if own.by_hand_at is None or name != own.lasting:  # a repeat is not worth a write
                    own.by_hand_at = by_hand_at
                for other in own.cues.passing:
                    own.let_go(other, seconds)
        self.choose(name, seconds, zones, holder, is_shared=zone is None)
        self._hub.pacer.call_at(now, self._go_on)  # of several at once, only the last is seen

    def choose(
        self,
        name: str | None,
        seconds: float,
        zones: Iterable[str],
        holder: Hashable = None,
        is_shared: bool = True,
    ) -> None:
        """It shows from the next tick. One that lasts goes beneath the looks that have holders."""
        is_passing = holder is not None or self.plays_once(name)
        number = SHARED if is_shared and not is_passing else next(self._numbers)
        cue = None if name is None else Cue(name, number)
        for key in zones:
            zone = self.zones[key]
            if name != zone.name:
                self.news[key] = name
            if is_passing:
                self._lay(zone, cue, holder or ONCE, seconds)
            else:
                self._make_lasting(zone, cue, seconds)
        self._is_waiting = True

    def _lay(self, zone: Zone, cue: Cue | None, holder: Hashable, seconds: float) -> None:
        top, present = zone.cues.top, zone.cues.passing.get(holder)
        plays_on = holder != ONCE and present and cue and present.name == cue.name
        zone.cues.set(present if plays_on else cue, holder)
        if zone.cues.top is not top:
            zone.has_new_top, zone.seconds = True, seconds

    def _make_lasting(self, zone: Zone, cue: Cue | None, seconds: float) -> None:
        zone.let_go(ONCE, seconds)
        if cue and cue.number != SHARED and cue.name == zone.lasting:
            cue = zone.cues.lasting  # it plays on
        is_new = cue != zone.cues.lasting or seconds < zone.seconds
        is_faulty = cue is not None and cue.name in self.shows.faults
        if is_new or is_faulty or any(self._hub.universes[own].lost for own in zone.spec.slots):
            zone.cues.lasting, zone.has_new_lasting = cue, True
            if not zone.cues.passing:
                zone.has_new_top, zone.seconds = True, seconds

    def let_go(self, holder: Hashable, seconds: float, now: float) -> None:
        for zone in self.zones.values():
            zone.let_go(holder, seconds)
        self._is_waiting = True
        self._hub.pacer.call_at(now, self._go_on)

    def resume(self, zone: str, name: str | None, by_hand_at: float | None) -> None:
        """What the last run had, with no fade, so that the power-on look is not seen first."""
        if name is None or (name in self.looks and not self.plays_once(name)):
            self.choose(name, 0, [zone])
            self.zones[zone].by_hand_at = by_hand_at

    def end_recording(self, now: float) -> None:
        """If its show is playing, the new file takes over."""
        name, self.shows.being_recorded = self.shows.being_recorded, None
        for cue in [cue for cue in self.shows.playing if cue.name == name]:
            self.shows.start(cue, now)
        self._go_on(now)

    # Playing them

    def tick(self, now: float) -> None:
        if not self._is_waiting:
            self._play_those_in_use(now)
        self._go_on(now)

    def _go_on(self, now: float) -> None:
        self.shows.advance(now)
        for cue, playback in self.shows.playing.items():
            if playback.has_ended and cue.number != SHARED and self.plays_once(cue.name):
                self._end(cue)
        if self._is_waiting and now >= self._played_at + SHORTEST_GAP:
            self._play(now)
        waits_until = self._played_at + SHORTEST_GAP if self._is_waiting else math.inf
        self._hub.pacer.call_at(min(self.shows.next_time, waits_until), self._go_on)

    def _end(self, cue: Cue) -> None:
        for zone in self.zones.values():
            for holder in [own for own, its in zone.cues.passing.items() if its == cue]:
                zone.let_go(holder, zone.seconds)
        self._is_waiting = True

    def _play(self, now: float) -> None:
        universes, zones = self._hub.universes, self.zones.values()
        self._rest_where_needed(max([0, *(zone.seconds for zone in zones if zone.has_new_top)]))
        changed = [zone for zone in zones if zone.has_new_top]
        # The stages fade from where the last shows have left them.
        self.shows.recalled = self._slots_of_shows(zone for zone in zones if not zone.has_new_top)
        chosen = (zone for zone in zones if zone.has_new_lasting)
        for has_look, alike in _grouped(chosen, lambda zone: zone.lasting is not None).items():
            for name, slots in _slots_of(alike).items():
                universes[name].stage.cover_loss(slots, has_look, now)
        for cue in {zone.cues.top for zone in changed}:
            if cue and cue.name in self.shows.faults:
                self.shows.start(cue, now)
        self._play_those_in_use(now)
        for alike in _grouped(changed, attrgetter("cues.top", "is_passing", "seconds")).values():
            self._show(alike, now)
        for zone in zones:
            zone.has_new_top = zone.has_new_lasting = False
        self.shows.recalled, self._is_waiting = self._slots_of_shows(zones), False
        self._played_at = now if changed else self._played_at

    def _show(self, alike: list[Zone], now: float) -> None:
        zone = alike[0]
        seconds = 0 if self.plays_once(zone.name) else zone.seconds  # or it might be swallowed
        if playback := zone.cues.top and self.shows.playing.get(zone.cues.top):
            seconds = max(seconds, playback.fade_ends - now)
        look = self._look_of(zone)
        for name, slots in _slots_of(alike).items():
            self._hub.universes[name].stage.recall(slots, look, zone.is_passing, seconds, now)

    def _rest_where_needed(self, seconds: float) -> None:
        is_needed = any(zone.name for zone in self.zones.values())
        for zone in self.zones.values():
            rests = is_needed and zone.name is None and zone.spec.resting_look is not None
            if rests or zone.is_resting:
                zone.is_resting, zone.has_new_top = rests, True
                zone.seconds = 0 if rests else seconds

    def _play_those_in_use(self, now: float) -> None:
        """What lies beneath a passing look goes on, unseen."""
        stacks = [zone.cues for zone in self.zones.values()]
        is_covered = all(stack.lasting for stack in stacks)
        origins = [Origin.LOST] if is_covered else [Origin.LOST, Origin.POWER_ON]
        cues = (cue for stack in stacks for cue in (stack.lasting, *stack.passing.values()))
        recalled = {cue for cue in cues if cue and cue.name in self.shows.known}
        self.shows.play_only(self.shows.in_use(origins, now) | recalled, now)

    def _slots_of_shows(self, zones: Iterable[Zone]) -> dict[Cue, dict[str, Mask]]:
        by_cue = _grouped(zones, lambda zone: zone.cues.top).items()
        return {cue: _slots_of(own) for cue, own in by_cue if cue and cue.name in self.shows.known}

    def _look_of(self, zone: Zone) -> Look | None:
        if (cue := zone.cues.top) is None:
            resting = zone.spec.resting_look
            return _still(resting) if resting and zone.is_resting else None
        playback = self.shows.playing.get(cue)
        return playback.levels if playback else _still(self.looks[cue.name])


def _grouped(zones: Iterable[Zone], key: Callable[[Zone], K]) -> dict[K, list[Zone]]:
    groups = defaultdict[K, list[Zone]](list)
    for zone in zones:
        groups[key(zone)].append(zone)
    return groups


def _slots_of(zones: Iterable[Zone]) -> dict[str, Mask]:
    joined: dict[str, Mask] = {}
    for zone in zones:
        for name, slots in zone.spec.slots.items():
            joined[name] = slots | joined[name] if name in joined else slots
    return joined


def _still(look: LookFrames) -> Look:
    frames = look()
    return lambda universe: frames.get(universe.name, DARK)


def _laid_out(looks: Mapping[Zone, Look], universes: Mapping[str, Universe]) -> dict[str, Held]:
    """Each of these universes' share of the zones' looks."""
    shares = dict.fromkeys(universes, NOT_HELD)
    for zone, look in looks.items():
        for name in zone.spec.slots.keys() & universes.keys():
            frame = look(universes[name].spec)
            shares[name] = shares[name].with_slots(zone.spec.slots[name], frame)
    return shares
