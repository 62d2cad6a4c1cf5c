"""Carries levels from where fixtures were to where they are, in the modes that they have."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from bridge.patch.block import Block
from bridge.patch.controls import Numbers
from bridge.patch.conversion import Conversion, ModeLayout
from bridge.patch.slots import shared_slots, slots_of, spans_of, takes_any
from universes.merging.glide import ALL_SLOTS
from universes.merging.held import NOT_HELD, Covered, Held
from universes.merging.source import as_levels
from universes.spec import DARK, SLOTS

# A universe goes by its name in a rig, and by its number in a recording.
Old = TypeVar("Old", bound=Hashable)
New = TypeVar("New", bound=Hashable)
HELD_RANK = 1 << 24  # above the place of any pair


class Placed(NamedTuple, Generic[Old]):
    layout: ModeLayout
    spans: tuple[tuple[Old, int, int], ...]  # each a universe, a first slot and a size


class Placements:
    """Works out one layout for all the copies of an entry."""

    def __init__(self) -> None:
        self._layouts: dict[Hashable, ModeLayout] = {}

    def of(self, block: Block) -> Placed[str]:
        key = block.entry, block.mode_name, block.footprint, block.shutter
        if key not in self._layouts:
            self._layouts[key] = ModeLayout.of(block)
        return Placed(self._layouts[key], spans_of(block))


class _Alike(NamedTuple):
    """Fixtures that take one conversion. Each is a row."""

    conversion: Conversion
    pairs: Numbers
    was: Numbers  # its slots
    now: Numbers

    def converted(self, before: Held, covered: Mapping[int, Covered]) -> Held:
        own = before.at(self.was)
        for row, pair in enumerate(self.pairs.tolist() if covered else ()):
            if pair in covered and covered[pair].is_untouched(own.at(row)):
                own.levels[row], own.slots[row] = covered[pair].own
        return Held(*self.conversion.of(*own))

    def covered(self, own: Held, after: Held) -> dict[int, Covered]:
        shown = after.at(self.now)
        rows = np.flatnonzero(own.differs_from(shown).any(axis=1))
        return {int(self.pairs[row]): Covered(own.at(row), shown.at(row)) for row in rows}


class Moves(Generic[Old, New]):
    """Where fixtures share channels, a level that is held counts, and of those the later pair's."""

    def __init__(self, pairs: Iterable[tuple[Placed[Old], Placed[New]]]) -> None:
        self.sources: dict[Old, int] = {}  # the universes, with their places
        self._targets: dict[New, int] = {}
        alike = defaultdict[tuple[ModeLayout, ModeLayout], list[tuple[int, Numbers, Numbers]]](list)
        for at, (was, now) in enumerate(pairs):
            row = at, _slots(was, self.sources), _slots(now, self._targets)
            alike[was.layout, now.layout].append(row)
        self._groups = [
            _Alike(_conversion(*layouts), *map(np.array, zip(*rows, strict=True)))
            for layouts, rows in alike.items()
        ]

    def follow(
        self, held: Mapping[Old, Held], covered: dict[int, Covered] | None = None
    ) -> dict[New, Held]:
        """`held` has each of `sources`. Slots that no fixture takes come out dark and not held.

        `covered` is by the place of a pair, and is brought up to date.
        """
        before = Held(
            np.array([held[name].levels for name in self.sources], np.uint8).ravel(),
            np.array([held[name].slots for name in self.sources], bool).ravel(),
        )
        owns = [group.converted(before, covered or {}) for group in self._groups]
        size = len(self._targets) * SLOTS
        after, ranks = Held(np.zeros(size, np.uint8), np.zeros(size, bool)), np.full(size, -1)
        for group, own in zip(self._groups, owns, strict=True):
            rank = group.pairs[:, None] + own.slots * HELD_RANK
            np.maximum.at(ranks, group.now, rank)
            wins = ranks[group.now] == rank
            after.levels[group.now[wins]] = own.levels[wins]
            after.slots[group.now[wins]] = own.slots[wins]
        if covered is not None:
            covered.clear()
            for group, own in zip(self._groups, owns, strict=True):
                covered |= group.covered(own, after)
        return {
            name: after.at(slice(at * SLOTS, (at + 1) * SLOTS))
            for name, at in self._targets.items()
        }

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
    """The blocks whose channels have a new place or a new meaning, and those in their way."""

    def __init__(self, pairs: Iterable[tuple[Block, Block]], new_names: Mapping[str, str]) -> None:
        """`new_names` are those of the universes that go on."""
        self._successors = successors = dict(pairs)
        moving = {
            was: now for was, now in successors.items() if not _keeps_channels(was, now, new_names)
        }
        left, taken = slots_of(moving), slots_of(moving.values())
        self.blocks = moving | {
            was: now
            for was, now in (successors.items() if moving else ())
            if was not in moving and (takes_any(was, left) or takes_any(now, taken))
        }
        place = Placements().of
        self._moves = Moves((place(was), place(now)) for was, now in self.blocks.items())
        self.sources = list(self._moves.sources)
        self.slots = slots_of(self.blocks.values())  # that they have left or taken
        for name in left.keys() & new_names.keys():
            self.slots[new_names[name]] = left[name] | self.slots.get(new_names[name], False)

    @cached_property
    def overlapping(self) -> set[Block]:
        """Those of `blocks` that share channels with another, before or afterwards."""
        before, after = shared_slots(self.blocks), shared_slots(self.blocks.values())
        pairs = self.blocks.items()
        return {was for was, now in pairs if takes_any(was, before) or takes_any(now, after)}

    def follow(self, held: Mapping[str, Held], covered: dict[str, Covered]) -> dict[str, Held]:
        """From each of `sources` to each universe in `slots`.

        `covered` is by the block's key, and is brought up to date.
        """
        moving = {at: covered[was.key] for at, was in enumerate(self.blocks) if was.key in covered}
        staying = {
            now.key: covered[was.key]
            for was, now in (self._successors.items() if covered else ())
            if was.key in covered and was not in self.blocks
        }
        followed = self._moves.follow(held, moving)
        keys = [now.key for now in self.blocks.values()]
        covered.clear()
        covered |= staying | {keys[at]: own for at, own in moving.items()}
        return {name: followed.get(name, NOT_HELD) for name in self.slots}

    def frames(self, frames: Mapping[str, bytes], new: Mapping[str, bytes]) -> dict[str, bytes]:
        """The `new` universes' frames that change, if the moved blocks take their old levels."""
        followed = self._moves.frames(frames)
        return {
            name: np.where(slots, as_levels(followed[name]), as_levels(new[name])).tobytes()
            for name, slots in self.slots.items()
            if name in new and name in followed
        }


def _keeps_channels(was: Block, now: Block, new_names: Mapping[str, str]) -> bool:
    """One that only grows or shrinks at its end does, as when it is cut into copies."""
    old, new = was.mode, now.mode
    starts = (
        (new_names.get(one.universe), one.slot, one.channels.start)
        == (other.universe, other.slot, other.channels.start)
        for one, other in zip(old.parts, new.parts, strict=False)
    )
    shared = min(len(old.roles), len(new.roles))
    return (
        (was.mode_name, was.shutter_is_idle) == (now.mode_name, now.shutter_is_idle)
        and (old.table.bits, old.table.repeat) == (new.table.bits, new.table.repeat)
        and (old.table.white, old.roles[:shared]) == (new.table.white, new.roles[:shared])
        and all(starts)
    )
