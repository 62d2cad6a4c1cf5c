"""What is recalled in one zone."""

from collections.abc import Hashable, Mapping

from universes.merging.glide import ALL_SLOTS
from universes.playback.shows import Cue
from universes.playback.stack import Stack
from universes.playback.timeline import Timeline
from universes.spec import REST, InputsSpec, ZoneSpec

ONCE = "once"  # in place of a holder, for a show that passes by itself


class Zone:
    def __init__(self, spec: ZoneSpec) -> None:
        self.spec = spec
        self.cues = Stack[Cue | None](None)
        self.timelines: dict[Cue, Timeline] = {}  # of those cues that keep time
        # By holder, the shows that play once, and go on top when they have found their place.
        self.seeking: dict[Hashable, Cue] = {}
        self.by_hand_at: float | None = None  # when a person chose the lasting look
        self.has_lost_lasting = False  # whether the last reload took that look away
        self.seconds = 0.0  # of its latest fade
        self.is_resting = False  # whether it has its resting look, in place of none
        # What the stages have yet to be told.
        self.has_new_top = self.has_new_lasting = False
        self.is_on_time = False  # whether that top's timeline has only just reached its last recall

    @property
    def name(self) -> str | None:
        """Of the look or show that is on top."""
        cue = self.cues.top
        return cue and cue.name

    @property
    def lasting(self) -> str | None:
        """A look, or a show that loops."""
        cue = self.cues.lasting
        return cue and cue.name

    @property
    def is_passing(self) -> bool:
        return bool(self.cues.passing) or self.is_resting

    @property
    def timeline(self) -> Timeline:
        """What the light has to catch up with, when the top cue is next shown."""
        cue = self.cues.top
        timeline = self.timelines.get(cue, ()) if cue else ()
        return timeline[-1:] if self.is_on_time else timeline

    @property
    def cues_in_use(self) -> list[Cue]:
        cues = self.cues.lasting, *self.cues.passing.values(), *self.seeking.values()
        return [cue for cue in cues if cue]

    def take_by_hand(self, time: float, seconds: float) -> None:
        """It ends the fade of a timeline, even one to the same look."""
        self.by_hand_at = time
        if self.timelines:
            self.timelines, self.has_new_top, self.seconds = {}, True, seconds

    def keep_time(self, cue: Cue, timeline: Timeline) -> None:
        in_use = self.timelines.keys() & self.cues_in_use
        self.timelines = {own: self.timelines[own] for own in in_use} | {cue: timeline}

    def move_lasting(self, cue: Cue, seconds: float) -> None:
        """To another place in the same look or show. What someone has laid over it stays."""
        if self.cues.passing.get(ONCE) in self.timelines:
            self.let_go(ONCE, seconds)
        self.cues.lasting = cue
        if not self.cues.passing:
            self.has_new_top, self.seconds = True, seconds

    def let_go(self, holder: Hashable, seconds: float) -> None:
        top = self.cues.top
        self.seeking.pop(holder, None)
        self.cues.let_go(holder)
        if self.cues.top is not top:
            self.has_new_top, self.seconds, self.is_on_time = True, seconds, False

    def go_on_from(self, old: "Zone", lasting: Mapping[str, str], once: Mapping[str, str]) -> None:
        """The mappings have the new name of each look and show that is now of that kind."""
        passing = {
            holder: _renamed(cue, once) or _renamed(cue, {} if holder == ONCE else lasting)
            for holder, cue in old.cues.passing.items()
        }
        kept = {holder: cue for holder, cue in passing.items() if cue}
        self.cues = Stack[Cue | None](_renamed(old.cues.lasting, lasting), {**kept})
        names = {**lasting, **once}
        self.timelines = {
            new: tuple(own._replace(name=names[own.name]) for own in past if own.name in names)
            for cue, past in old.timelines.items()
            if (new := _renamed(cue, names))
        }
        self.seeking = {
            holder: new for holder, cue in old.seeking.items() if (new := _renamed(cue, once))
        }
        self.by_hand_at, self.seconds, self.is_resting = old.by_hand_at, old.seconds, old.is_resting
        self.has_lost_lasting = bool(old.lasting and not self.lasting)
        self.is_on_time = old.is_on_time and not self.has_lost_lasting
        self.has_new_top = old.has_new_top or len(kept) < len(passing)
        self.has_new_lasting = old.has_new_lasting or self.has_lost_lasting


def _renamed(cue: Cue | None, names: Mapping[str, str]) -> Cue | None:
    return cue._replace(name=names[cue.name]) if cue and cue.name in names else None


def zones_of(inputs: InputsSpec) -> dict[str, Zone]:
    rest = {spec.name: ALL_SLOTS for spec in inputs.universes}
    for zone in inputs.zones.values():
        for universe, slots in zone.slots.items():
            rest[universe] = rest[universe] & ~slots
    return {name: Zone(spec) for name, spec in {REST: ZoneSpec(rest), **inputs.zones}.items()}
