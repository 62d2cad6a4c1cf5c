"""What a rig asks of the inputs, as plain data."""

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

SLOTS = 512
# A frame is 512 levels. While any glides, 512 signed bytes follow: how far each exact level lies
# from its byte, in 257ths, which makes an 8-bit level a 16-bit one.
FRAME_SIZE = 2 * SLOTS
DARK = bytes(SLOTS)
DEFAULT_PRIORITY, HIGHEST_PRIORITY = 100, 200
REST = ""  # the zone of every channel that is in no other

LookFrames = Callable[[], Mapping[str, bytes]]  # gives the frames of the universes that it lights
Look = Callable[["UniverseSpec"], bytes]  # gives any universe its frame

_RESTING: Callable[[object], object] = attrgetter(
    "power_on_look", "power_on_is_show", "loss_look", "loss_is_show", "resumes", "fade_seconds"
)
_MERGING: Callable[[object], object] = attrgetter(
    "inputs", "priorities", "latest_wins", "coarse_slots"
)

T = TypeVar("T")


class Dimmed(NamedTuple):
    """Slots whose light is multiplied by a master's. The masters may be in another universe."""

    slots: tuple[int, ...]
    masters_universe: str
    masters: tuple[int, ...]  # one for each slot


@dataclass(frozen=True)
class UniverseSpec:
    name: str
    run: str | None = None  # the table's name, if that stands for several universes
    inputs: Mapping[str, Hashable] = field(default_factory=dict)  # a number or device, by protocol
    priorities: Mapping[str, int] = field(default_factory=dict)  # for inputs that carry none
    latest_wins: bool = False
    short_frames_hold: bool = False
    splits_pixels: bool = False  # between its last channels and the next universe's first
    max_rate: float | None = None
    smooth_rate: float | None = None
    loss_look: bytes | None = None  # None holds the last look
    resumes: bool = False  # lost channels go back to the look that lies beneath them
    fade_seconds: float = 0.0
    power_on_look: bytes = DARK
    power_on_name: str | None = None  # of the rig's look or show that gives those levels
    loss_name: str | None = None
    power_on_is_show: bool = False  # and then the show's playback gives the levels
    loss_is_show: bool = False
    osc_timeout: float | None = None
    ola_timeout: float | None = None
    osc_range: tuple[float, float] | None = None
    coarse_slots: frozenset[int] = frozenset()  # slots, from 0, whose next slot is their fine byte
    dimmed: tuple[Dimmed, ...] = ()
    shutters: frozenset[int] = frozenset()  # their slots
    bus_rate: float = math.inf  # full frames a second, of the slowest bus that it feeds

    @property
    def table(self) -> str:
        return self.run or self.name

    def number(self, protocol: str) -> int | None:
        where = self.inputs.get(protocol)
        return where if isinstance(where, int) else None

    @property
    def rate_limit(self) -> float:
        return min(self.max_rate or math.inf, self.smooth_rate or math.inf)

    @property
    def highest_rate(self) -> float:
        return min(self.rate_limit, self.bus_rate)

    @cached_property
    def is_coarse(self) -> bytes:
        return bytes(slot in self.coarse_slots for slot in range(SLOTS))

    def rests_like(self, other: "UniverseSpec") -> bool:
        """Whether the channels that no source claims show the same."""
        return _RESTING(self) == _RESTING(other)

    def merges_like(self, other: "UniverseSpec") -> bool:
        return _MERGING(self) == _MERGING(other)

    def priority(self, protocol: str) -> int:
        return self.priorities.get(protocol, DEFAULT_PRIORITY)


class Fade(NamedTuple):
    """One that may have begun already."""

    look: Look
    began: float
    seconds: float
    is_into_show: bool = False  # whose own fades follow, and run beneath this one

    @property
    def ends(self) -> float:
        return self.began + self.seconds


class Show(Protocol):
    """A look that moves."""

    @property
    def loops(self) -> bool: ...

    @property
    def timing(self) -> Hashable:
        """While this stays the same, a playback goes on through a reload."""

    @property
    def first_fade(self) -> float: ...

    def first_frames(self) -> Mapping[str, bytes]: ...

    def fades(self, began: float, now: float) -> list[Fade]:
        """What gives its light at `now`. The last may still be under way."""

    def play(self, began: float, now: float) -> "Playback": ...


class Playback(Protocol):
    show: Any  # a reload replaces it with one of the same timing
    fade_ends: float  # when the light is to reach `levels`
    next_time: float  # when `advance` has work
    has_its_place: bool  # until it has found that, `levels` are those of the show's beginning
    has_ended: bool
    fault: str | None

    def levels(self, universe: UniverseSpec) -> bytes: ...

    def advance(self, now: float) -> Collection[str]:
        """Return the universes whose levels may have changed."""

    def shift(self, seconds: float) -> None:
        """As if it had begun that much later."""

    def close(self) -> None: ...


def stream_spans(starts: Iterable[int]) -> dict[int, range]:
    """The bytes of a stream that the universes at each offset take, in order."""
    offsets = sorted(set(starts))
    ends = [*offsets[1:], offsets[-1] + SLOTS] if offsets else []
    return {at: range(at, min(end, at + SLOTS)) for at, end in zip(offsets, ends, strict=True)}


class OscValue(NamedTuple):
    """Where one number from an OSC message lands."""

    universe: str
    slot: int  # from 0
    wide: bool = False  # takes this slot and the next, as 16 bits


@dataclass(frozen=True)
class OscBinding:
    address: str
    values: tuple[OscValue, ...]
    range: tuple[float, float] | None = None  # None: floats are 0-1 and ints 0-255
    numbered_from: int | None = None  # if set, <address>/<n> also names each value alone
    counts_pixels: bool = False  # whether that <n> is a pixel's number when an array is sent
    is_from_table: bool = False
    is_by_name: bool = False  # of a fixture, which its levels then follow
    is_by_role: bool = False  # of one of that fixture's channels, such as its shutter
    shared_address: str = ""  # that it has in common with its block's other copies


class ZoneSpec(NamedTuple):
    """The channels that share a recalled look. No channel is in two zones."""

    slots: Mapping[str, NDArray[np.bool_]]  # by universe
    # For the currents of other zones' fixtures, whose looks must not be left without them.
    resting_look: LookFrames | None = None


@dataclass(frozen=True)
class InputsSpec:
    universes: tuple[UniverseSpec, ...] = ()
    tables: Mapping[type, Any] = field(default_factory=dict)  # each [inputs.*] table, by its type
    osc_bindings: tuple[OscBinding, ...] = ()
    pictures: tuple[tuple[str, ...], ...] = ()  # each has universes that are shown as a whole
    looks: Mapping[str, LookFrames] = field(default_factory=dict)  # with each show's first frames
    shows: Mapping[str, Show] = field(default_factory=dict)
    zones: Mapping[str, ZoneSpec] = field(default_factory=dict)  # but for the REST
    osc_triggers: tuple[str, ...] = ()  # their addresses
    osc_recalls_looks: bool = False  # which opens its port even if no universe has OSC

    @cached_property
    def dmx_style_bindings(self) -> list[OscBinding]:
        """QLC+'s and OLA's forms. They name slots, so a coarse and a fine byte are two values."""
        bindings = []
        for universe in self.universes:
            if (number := universe.number("osc")) is not None:
                slots = tuple(OscValue(universe.name, slot) for slot in range(SLOTS))
                bindings += [
                    OscBinding(f"/{number}/dmx", slots, universe.osc_range, 0, counts_pixels=True),
                    OscBinding(f"/dmx/universe/{number}", slots, universe.osc_range, 1),
                ]
        return bindings

    def settings(self, kind: type[T]) -> T:
        settings: T = self.tables.get(kind) or kind()
        return settings

    def numbers(self, protocol: str) -> dict[str, int]:
        """By name, of the universes that have one on this protocol."""
        numbers = {universe.name: universe.number(protocol) for universe in self.universes}
        return {name: number for name, number in numbers.items() if number is not None}
