"""Carries levels from where fixtures were to where they are, in the modes that they have."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from bridge.patch.block import Block
from bridge.patch.controls import Numbers
from bridge.patch.conversion import Conversion, ModeLayout
from universes.merging.glide import ALL_SLOTS
from universes.merging.held import Held
from universes.merging.source import Mask, as_levels
from universes.spec import DARK, SLOTS

# A universe goes by its name in a rig, and by its number in a recording.
Old = TypeVar("Old", bound=Hashable)
New = TypeVar("New", bound=Hashable)


class Placed(NamedTuple, Generic[Old]):
    layout: ModeLayout
    spans: tuple[tuple[Old, int, int], ...]  # each a universe, a first slot and a size


def spans_of(block: Block) -> tuple[tuple[str, int, int], ...]:
    return tuple((part.universe, part.slot, block.mode.size(part)) for part in block.mode.parts)


class Placements:
    """Works out one layout for all the copies of an entry."""

    def __init__(self) -> None:
        self._layouts: dict[Hashable, ModeLayout] = {}

    def of(self, block: Block) -> Placed[str]:
        key = block.entry, block.mode_name, block.footprint
        if key not in self._layouts:
            self._layouts[key] = ModeLayout.of(block)
        return Placed(self._layouts[key], spans_of(block))


class Moves(Generic[Old, New]):
    """Where fixtures share channels, the later pair's levels count."""

    def __init__(self, pairs: Iterable[tuple[Placed[Old], Placed[New]]]) -> None:
        self.sources: dict[Old, int] = {}  # the universes, with their places
        self._targets: dict[New, int] = {}
        alike = defaultdict[tuple[ModeLayout, ModeLayout], list[tuple[Numbers, Numbers]]](list)
        for was, now in pairs:
            slots = _slots(was, self.sources), _slots(now, self._targets)
            alike[was.layout, now.layout].append(slots)
        self._groups = [
            (
                _conversion(*layouts),
                np.array([was for was, _ in slots]),
                np.array([now for _, now in slots]),
            )
            for layouts, slots in alike.items()
        ]

    def follow(self, held: Mapping[Old, Held]) -> dict[New, Held]:
        """`held` has each of `sources`. Slots that no fixture takes come out dark and not held."""
        levels = np.array([held[name].levels for name in self.sources], np.uint8).ravel()
        slots = np.array([held[name].slots for name in self.sources], bool).ravel()
        size = len(self._targets), SLOTS
        new_levels, new_slots = np.zeros(size, np.uint8), np.zeros(size, bool)
        for conversion, was, now in self._groups:
            new_levels.flat[now], new_slots.flat[now] = conversion.of(levels[was], slots[was])
        return {name: Held(new_levels[at], new_slots[at]) for name, at in self._targets.items()}

    def frames(self, frames: Mapping[Old, bytes]) -> dict[New, bytes]:
        """`follow`, for whole frames."""
        held = {name: Held(as_levels(frames.get(name, DARK)), ALL_SLOTS) for name in self.sources}
        return {name: own.levels.tobytes() for name, own in self.follow(held).items()}


def _slots(placed: Placed[Old], places: dict[Old, int]) -> Numbers:
    """Counted through the universes in `places`, to which it adds its own."""
    runs = (
        range(first := places.setdefault(universe, len(places)) * SLOTS + slot, first + size)
        for universe, slot, size in placed.spans
    )
    return np.array([slot for run in runs for slot in run], np.intc)


def _conversion(old: ModeLayout, new: ModeLayout) -> Conversion:
    """Within one mode, a new curve or a corrected wiring is meant to change the light."""
    is_other_mode = old.mode != new.mode
    is_reshaped = (old.order, old.pixels) != (new.order, new.pixels)
    return Conversion(old, new, by_output=is_other_mode or is_reshaped, keeps_light=is_other_mode)


class BlockMoves:
    """The blocks whose channels have a new place or a new meaning."""

    def __init__(self, pairs: Iterable[tuple[Block, Block]], new_names: Mapping[str, str]) -> None:
        """`new_names` are those of the universes that go on."""
        staying, self.blocks = [], dict[Block, Block]()
        for was, now in pairs:
            if _keeps_its_channels(was, now, new_names):
                staying.append(now)
            else:
                self.blocks[was] = now
        place = Placements().of
        self._moves = Moves((place(was), place(now)) for was, now in self.blocks.items())
        self.sources = list(self._moves.sources)
        left = slots_of(self.blocks)
        self.slots = slots_of(self.blocks.values())  # that they have left or taken
        for name in left.keys() & new_names.keys():
            self.slots[new_names[name]] = left[name] | self.slots.get(new_names[name], False)
        for name, kept in slots_of(staying if self.blocks else ()).items():
            if name in self.slots:
                self.slots[name] &= ~kept

    def follow(self, held: Mapping[str, Held]) -> dict[str, Held]:
        """From each of `sources` to each universe in `slots`."""
        nothing, followed = Held(as_levels(DARK), ~ALL_SLOTS), self._moves.follow(held)
        return {name: followed.get(name, nothing) for name in self.slots}

    def frames(self, frames: Mapping[str, bytes], new: Mapping[str, bytes]) -> dict[str, bytes]:
        """The `new` universes' frames that change, if the moved blocks take their old levels."""
        followed = self._moves.frames(frames)
        return {
            name: np.where(slots, as_levels(followed[name]), as_levels(new[name])).tobytes()
            for name, slots in self.slots.items()
            if name in new and name in followed
        }


def _keeps_its_channels(was: Block, now: Block, new_names: Mapping[str, str]) -> bool:
    """One that only grows or shrinks at its end does, as when it is cut into copies."""
    old, new = was.mode, now.mode
    starts = (
        (new_names.get(one.universe), one.slot, one.channels.start)
        == (other.universe, other.slot, other.channels.start)
        for one, other in zip(old.parts, new.parts, strict=False)
    )
    shared = min(len(old.roles), len(new.roles))
    return (
        was.mode_name == now.mode_name
        and (old.table.bits, old.table.repeat) == (new.table.bits, new.table.repeat)
        and (old.table.white, old.roles[:shared]) == (new.table.white, new.roles[:shared])
        and all(starts)
    )


def slots_of(blocks: Iterable[Block]) -> dict[str, Mask]:
    """By universe, for those in which they have any."""
    masks = defaultdict[str, Mask](lambda: np.zeros(SLOTS, bool))
    for block in blocks:
        for universe, slot, size in spans_of(block):
            masks[universe][slot : slot + size] = True
    return dict(masks)


def shutters_of(blocks: Iterable[Block]) -> dict[tuple[str, int], Block]:
    """By the universe and the slot of each."""
    return {
        (part.universe, int(block.mode.slots(part)[channel - part.channels.start])): block
        for block in blocks
        if (channel := block.mode.shutter) is not None
        for part in block.mode.parts
        if channel in part.channels
    }
