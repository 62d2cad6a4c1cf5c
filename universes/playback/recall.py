"""Which of a rig's looks or shows is recalled in each of its zones."""

import math
import time
from collections.abc import Callable, Hashable, Mapping
from itertools import count

from universes.merging.hub import Hub
from universes.merging.layers import Origin
from universes.playback.shows import SHARED, Cue, Shows
from universes.playback.staging import Staging, laid_out, still
from universes.playback.timeline import PastRecall, Timeline
from universes.playback.zones import ONCE, Zone, zones_of
from universes.spec import REST, InputsSpec, LookFrames

FADE_SECONDS = 1.0
SHORTEST_GAP = 0.1  # a recall is work for every universe, so of a flood only the last is played


class Recall:
    """Where a method takes a `zone`, None is the whole rig."""

    def __init__(self, hub: Hub, wall_clock: Callable[[], float] | None = None) -> None:
        self.looks: Mapping[str, LookFrames] = {}
        self.shows = Shows(hub)
        self._staging = Staging(hub, self.shows, self.looks)
        self.zones = zones_of(InputsSpec())
        self.news: dict[str, str | None] = {}  # by zone, for its owner to announce and to clear
        self._hub, self._wall_clock = hub, wall_clock or time.time
        self._numbers = count(SHARED + 1)
        self._is_waiting, self._played_at = False, -math.inf
        self._to_start: set[Cue] = set()  # anew, with the next play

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
        looks = {own: still(inputs.looks[own.name]) for own in zones if own.name}
        for name, look in laid_out(looks, self._hub.spare).items():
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
        self._staging = Staging(self._hub, self.shows, self.looks)
        self.shows.configure(inputs.shows, new_names, now)
        self._play_those_in_use(now)
        self._rest_where_needed(0)
        self._staging.cut_to(self.zones.values())
        self._staging.let_shows_move(self.zones.values())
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
        starts_again: bool = False,
    ) -> None:
        """By hand. `name` is one of `looks`, or None for no look.

        With a `holder`, the look passes when that one lets go.
        """
        keys, is_show = list(self.zones) if zone is None else [zone], name in self.shows.known
        is_lasting = holder is None and not self.plays_once(name)
        cue = None if name is None else self._new_cue(name, is_lasting and zone is None)
        if cue and is_show and starts_again:
            self._to_start.add(cue)
            self.shows.beginnings.pop(cue, None)
        by_hand_at = self._wall_clock()
        for key in keys:
            own = self.zones[key]
            is_repeat = name == own.lasting and not (is_show and starts_again)
            if is_lasting:
                if not is_repeat or own.cues.passing or (own.by_hand_at is None and not is_show):
                    own.take_by_hand(by_hand_at, seconds)
                for other in own.cues.passing:
                    own.let_go(other, seconds)
            plays_on = is_lasting and is_repeat and zone is not None
            own.seeking = {}
            self._choose(key, own.cues.lasting if plays_on else cue, seconds, holder)
        self._hub.pacer.call_at(now, self._go_on)  # of several at once, only the last is seen

    def follow(
        self,
        timelines: Mapping[str, Timeline],
        catch_up_seconds: float | None,
        now: float,
        is_shared: bool,
        holder: Hashable = None,
    ) -> None:
        """By the clock. The zones' timelines all end in one recall, which may be long past.

        Without `catch_up_seconds`, it has only just fallen due.
        """
        name, began, seconds = next(iter(timelines.values()))[-1]
        is_once, is_late = self.plays_once(name), catch_up_seconds is not None
        if catch_up_seconds is not None:
            seconds = catch_up_seconds
        self._is_waiting = True
        cue = self._new_cue(name, is_shared and holder is None and not is_once)
        self.shows.beginnings[cue] = began
        if is_once:
            self.shows.start(cue, now)
        else:
            self._to_start.add(cue)
        for key, timeline in timelines.items():
            (zone := self.zones[key]).keep_time(cue, timeline)
            if is_once and (is_late or not self.shows.playing[cue].has_its_place):
                zone.seeking[holder or ONCE] = cue
                continue
            if is_late and holder is None and name == zone.lasting:
                zone.move_lasting(cue, seconds)
            else:
                self._choose(key, cue, seconds, holder)
            zone.is_on_time = not is_late and zone.cues.top == cue

    def resume(
        self, zones: list[str], name: str | None, by_hand_at: float | None, now: float
    ) -> None:
        """What the last run had, with no fade, so that the power-on look is not seen first."""
        if name is not None:
            if name not in self.looks or self.plays_once(name):
                return
            ago = 0 if by_hand_at is None else max(self._wall_clock() - by_hand_at, 0)
            timelines = dict.fromkeys(zones, (PastRecall(name, now - ago, 0),))
            self.follow(timelines, 0, now, is_shared=REST in zones)
        for key in zones:
            self.zones[key].by_hand_at = by_hand_at

    def _new_cue(self, name: str, is_shared: bool) -> Cue:
        return Cue(name, SHARED if is_shared else next(self._numbers))

    def _choose(self, key: str, cue: Cue | None, seconds: float, holder: Hashable) -> None:
        """It shows from the next tick. One that lasts goes beneath the looks that have holders."""
        zone, name = self.zones[key], cue and cue.name
        if name != zone.name:
            self.news[key] = name
        if holder is not None or self.plays_once(name):
            self._lay(zone, cue, holder or ONCE, seconds)
        else:
            self._make_lasting(zone, cue, seconds)
        self._is_waiting, zone.is_on_time = True, False

    def _lay(self, zone: Zone, cue: Cue | None, holder: Hashable, seconds: float) -> None:
        top, present = zone.cues.top, zone.cues.passing.get(holder)
        plays_on = holder != ONCE and present and cue and present.name == cue.name
        zone.cues.set(present if plays_on and cue not in self.shows.beginnings else cue, holder)
        if zone.cues.top is not top:
            zone.has_new_top, zone.seconds = True, seconds

    def _make_lasting(self, zone: Zone, cue: Cue | None, seconds: float) -> None:
        zone.let_go(ONCE, seconds)
        is_new = cue != zone.cues.lasting or cue in self._to_start or seconds < zone.seconds
        if is_new or any(self._hub.universes[own].lost for own in zone.spec.slots):
            zone.cues.lasting, zone.has_new_lasting = cue, True
            if not zone.cues.passing:
                zone.has_new_top, zone.seconds = True, seconds

    def let_go(self, holder: Hashable, seconds: float, now: float) -> None:
        for zone in self.zones.values():
            zone.let_go(holder, seconds)
        self._is_waiting = True
        self._hub.pacer.call_at(now, self._go_on)

    def shift(self, seconds: float, now: float) -> None:
        """The clock has been set back a little, or with less than 0 forwards."""
        self.shows.shift(seconds)
        self._go_on(now)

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
        self._lay_those_in_place()
        if self._is_waiting and now >= self._played_at + SHORTEST_GAP:
            self._play(now)
        waits_until = self._played_at + SHORTEST_GAP if self._is_waiting else math.inf
        self._hub.pacer.call_at(min(self.shows.next_time, waits_until), self._go_on)

    def _end(self, cue: Cue) -> None:
        for zone in self.zones.values():
            laid = zone.cues.passing | zone.seeking
            for holder in [own for own, its in laid.items() if its == cue]:
                zone.let_go(holder, zone.seconds)
        self._is_waiting = True

    def _lay_those_in_place(self) -> None:
        for key, zone in ((key, zone) for key, zone in self.zones.items() if zone.seeking):
            for holder, cue in list(zone.seeking.items()):
                if cue in self.shows.playing and self.shows.playing[cue].has_its_place:
                    del zone.seeking[holder]
                    self._choose(key, cue, zone.timelines[cue][-1].seconds, holder)

    def _play(self, now: float) -> None:
        staging, zones = self._staging, self.zones.values()
        self._rest_where_needed(max([0, *(zone.seconds for zone in zones if zone.has_new_top)]))
        changed = [zone for zone in zones if zone.has_new_top]
        # The stages fade from where the last shows have left them.
        staging.let_shows_move(zone for zone in zones if not zone.has_new_top)
        staging.cover_losses([zone for zone in zones if zone.has_new_lasting], now)
        for cue in self._to_start & self.shows.playing.keys():
            self.shows.start(cue, now)
        self._to_start.clear()
        self._play_those_in_use(now)
        staging.show(changed, now)
        for zone in zones:
            zone.has_new_top = zone.has_new_lasting = zone.is_on_time = False
        staging.let_shows_move(zones)
        self._is_waiting = False
        self._played_at = now if changed else self._played_at

    def _rest_where_needed(self, seconds: float) -> None:
        is_needed = any(zone.name for zone in self.zones.values())
        for zone in self.zones.values():
            rests = is_needed and zone.name is None and zone.spec.resting_look is not None
            if rests or zone.is_resting:
                zone.is_resting, zone.has_new_top = rests, True
                zone.seconds = 0 if rests else seconds

    def _play_those_in_use(self, now: float) -> None:
        """What lies beneath a passing look goes on, unseen."""
        is_covered = all(zone.lasting for zone in self.zones.values())
        origins = [Origin.LOST] if is_covered else [Origin.LOST, Origin.POWER_ON]
        cues = (cue for zone in self.zones.values() for cue in zone.cues_in_use)
        recalled = {cue for cue in cues if cue.name in self.shows.known}
        self.shows.play_only(self.shows.in_use(origins, now) | recalled, now)
