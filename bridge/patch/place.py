"""A fixture's place: where its channels start, and where they run on into another universe."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from bridge.patch.controls import Numbers
from bridge.patch.mode import Mode, Part
from universes.spec import SLOTS


class Spot(NamedTuple):
    universe: int  # its place in a route
    slot: int  # from 0


class Packing(NamedTuple):
    """How a universe is filled before a block runs on into the next."""

    end: int = SLOTS
    splits_pixels: bool = False


class Route(NamedTuple):
    """The universes that a block may run through."""

    universes: Sequence[str]
    packings: Mapping[str, Packing]

    def parts(self, mode: Mode, start: Spot) -> tuple[Part, ...]:
        """The last one may pass the end of its universe."""
        return tuple(self._parts(mode, start))

    def _parts(self, mode: Mode, start: Spot) -> Iterator[Part]:
        universe, slot = start
        first, count = 0, len(mode.roles)
        while first < count:
            end, room = count, self._room(Spot(universe, slot))
            if not self._is_last(universe) and mode.footprint - mode.offsets[first] > room:
                is_split = self._packing(universe).splits_pixels
                breaks = np.arange(count + 1) if is_split else _breaks(mode)
                end = int(breaks[mode.offsets[breaks] <= mode.offsets[first] + room].max(initial=0))
            if end > first:
                yield Part(self.universes[universe], slot, range(first, end))
            universe, slot = universe + 1, 0
            first = max(first, end)

    def _is_last(self, universe: int) -> bool:
        return universe + 1 == len(self.universes)

    def _room(self, spot: Spot) -> int:
        return self._packing(spot.universe).end - spot.slot

    def _packing(self, universe: int) -> Packing:
        return self.packings.get(self.universes[universe], Packing())

    def whole_in_one(self, footprint: int, spot: Spot) -> Spot:
        """A copy that would not fit starts in the next universe."""
        if spot.slot and footprint > self._room(spot) and not self._is_last(spot.universe):
            return Spot(spot.universe + 1, 0)
        return spot

    def after(self, modes: Collection[Mode], start: Spot) -> Spot:
        """The first slot that none of these modes reaches."""
        lasts = ((mode, mode.parts[-1]) for mode in modes)
        return max(
            Spot(self.universes.index(part.universe, start.universe), part.slot + mode.size(part))
            for mode, part in lasts
        )


def _breaks(mode: Mode) -> Numbers:
    """The channels that a universe may begin with. A pixel stays whole."""
    may_begin = np.ones(len(mode.roles) + 1, bool)
    may_begin[mode.pixel_channels[:, 1:]] = False
    for register in mode.registers:
        pixel = np.searchsorted(mode.pixel_channels[:, -1], register)
        if pixel < mode.shape.pixels and mode.pixel_channels[pixel, 0] < register:
            may_begin[register] = False
    return np.flatnonzero(may_begin)


def last_channel(mode: Mode) -> int:
    return mode.parts[-1].slot + mode.size(mode.parts[-1])
