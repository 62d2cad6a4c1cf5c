"""Tells the universes' stages what the zones have recalled."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from operator import attrgetter
from typing import TypeVar

from universes.merging.held import NOT_HELD, Held
from universes.merging.hub import Hub
from universes.merging.source import Mask
from universes.merging.universe import Universe
from universes.playback.shows import Shows
from universes.playback.timeline import fades_of
from universes.playback.zones import Zone
from universes.spec import DARK, Fade, Look, LookFrames

K = TypeVar("K")


class Staging:
    def __init__(self, hub: Hub, shows: Shows, looks: Mapping[str, LookFrames]) -> None:
        self._hub, self._shows, self._looks = hub, shows, looks

    def cut_to(self, zones: Iterable[Zone]) -> None:
        looks = {zone: look for zone in zones if (look := self._look_of(zone))}
        for name, held in laid_out(looks, self._hub.universes).items():
            self._hub.universes[name].stage.set_look(held)

    def let_shows_move(self, zones: Iterable[Zone]) -> None:
        """In these zones, and in no others."""
        self._shows.recalled = {
            cue: _slots_of(own)
            for cue, own in _grouped(zones, lambda zone: zone.cues.top).items()
            if cue and cue.name in self._shows.known
        }

    def cover_losses(self, zones: Iterable[Zone], now: float) -> None:
        """Only a person may cut short the hold of a universe that will resume by itself."""
        alike = _grouped(zones, lambda zone: (bool(zone.lasting), zone.by_hand_at is not None))
        for (has_look, is_by_hand), group in alike.items():
            for name, slots in _slots_of(group).items():
                universe = self._hub.universes[name]
                if is_by_hand or not (has_look and universe.spec.resumes):
                    universe.stage.cover_loss(slots, has_look, now)

    def show(self, zones: Iterable[Zone], now: float) -> None:
        alike = attrgetter("cues.top", "is_passing", "seconds", "timeline", "is_on_time")
        for group in _grouped(zones, alike).values():
            zone = group[0]
            look, fades = self._look_of(zone), self._fades_under_way(zone, now)
            seconds = self._seconds_for(zone, now, is_catching_up=bool(fades))
            for name, slots in _slots_of(group).items():
                universe = self._hub.universes[name]
                waits = universe.spec.resumes and zone.cues.top in zone.timelines
                universe.stage.recall(
                    slots, look, zone.is_passing and not waits, seconds, now, fades
                )

    def _seconds_for(self, zone: Zone, now: float, is_catching_up: bool) -> float:
        if zone.is_on_time:
            return 0  # its timeline has the fade
        if not (playback := zone.cues.top and self._shows.playing.get(zone.cues.top)):
            return zone.seconds
        seconds = zone.seconds if playback.show.loops else 0  # or it might be swallowed
        return seconds if is_catching_up else max(seconds, playback.fade_ends - now)

    def _fades_under_way(self, zone: Zone, now: float) -> list[Fade]:
        if not (zone.timeline and (look := self._look_of(zone))):
            return []
        *earlier, last = fades_of(zone.timeline, self._shows.known, self._still, now)
        is_over = last.ends <= now and not any(fade.is_into_show for fade in earlier)
        return [] if is_over else [*earlier, last._replace(look=look)]

    def _look_of(self, zone: Zone) -> Look | None:
        if (cue := zone.cues.top) is None:
            resting = zone.spec.resting_look
            return still(resting) if resting and zone.is_resting else None
        playback = self._shows.playing.get(cue)
        return playback.levels if playback else self._still(cue.name)

    def _still(self, name: str) -> Look:
        return still(self._looks[name])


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


def still(look: LookFrames) -> Look:
    frames = look()
    return lambda universe: frames.get(universe.name, DARK)


def laid_out(looks: Mapping[Zone, Look], universes: Mapping[str, Universe]) -> dict[str, Held]:
    """Each of these universes' share of the zones' looks."""
    shares = dict.fromkeys(universes, NOT_HELD)
    for zone, look in looks.items():
        for name in zone.spec.slots.keys() & universes.keys():
            frame = look(universes[name].spec)
            shares[name] = shares[name].with_slots(zone.spec.slots[name], frame)
    return shares
