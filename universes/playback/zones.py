"""What is recalled in one zone."""

from collections.abc import Hashable, Mapping

from universes.merging.glide import ALL_SLOTS
from universes.playback.shows import Cue
from universes.playback.stack import Stack
from universes.spec import REST, InputsSpec, ZoneSpec

ONCE = "once"  # in place of a holder, for a show that passes by itself


class Zone:
    def __init__(self, spec: ZoneSpec) -> None:
        self.spec = spec
        self.cues = Stack[Cue | None](None)
        self.by_hand_at: float | None = None  # when a person chose the lasting look
        self.has_lost_lasting = False  # whether the last reload took that look away
        self.seconds = 0.0  # of its latest fade
        self.is_resting = False  # whether it has its resting look, in place of none
        # What the stages have yet to be told.
        self.has_new_top = self.has_new_lasting = False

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

    def let_go(self, holder: Hashable, seconds: float) -> None:
        top = self.cues.top
        self.cues.let_go(holder)
        if self.cues.top is not top:
            self.has_new_top, self.seconds = True, seconds

    def go_on_from(self, old: "Zone", lasting: Mapping[str, str], once: Mapping[str, str]) -> None:
        """The mappings have the new name of each look and show that is now of that kind."""
        passing = {
            holder: _renamed(cue, once) or _renamed(cue, {} if holder == ONCE else lasting)
            for holder, cue in old.cues.passing.items()
        }
        kept = {holder: cue for holder, cue in passing.items() if cue}
        self.cues = Stack[Cue | None](_renamed(old.cues.lasting, lasting), {**kept})
        self.by_hand_at, self.seconds, self.is_resting = old.by_hand_at, old.seconds, old.is_resting
        self.has_lost_lasting = bool(old.lasting and not self.lasting)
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
