"""One bus's share of the patch as index arrays, so that a frame costs no loop over channels."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bridge.patch.block import Block, Channel, Role
from bridge.patch.curves import Response
from bridge.patch.targets import Control
from drivers.bank import IMAGE, Bank
from drivers.chips.steps import Codes, Floats
from universes.spec import SLOTS

FULL = b"\xff"  # follows the frames: the master of a block that has none
BYTES = np.arange(256)


class Feed(NamedTuple):
    """How one channel drives its controls. Equal feeds always give equal levels."""

    universe: str
    slot: int
    response: Response | None  # None for a group register, which takes the level as it is
    least: float = 0.0
    most: float = 1.0
    master: Channel | None = None


def feeds(block: Block) -> Iterator[tuple[Control, Feed]]:
    table = block.table
    response, place, pixel = Response(table.curve, table.bits), 0, -1
    for channel in block.channels:
        if channel.role is Role.OUTPUT:
            place, pixel = place + 1 if channel.pixel == pixel else 0, channel.pixel
            share = (table.white_balance[place] if table.white_balance else 100) / 100
            least, most = table.min / 100 * share, table.max / 100 * share
            feed = Feed(channel.universe, channel.slot, response, least, most, block.master)
        else:
            feed = Feed(channel.universe, channel.slot, None)
        for control in channel.controls:
            yield control, feed


class BusPatch:
    """Most controls are one look-up in a table of 256. The rest are computed, by response."""

    def __init__(self, bank: Bank, fed: dict[int, Feed]) -> None:
        """`fed` has the feed of each patched control of the bank's image."""
        names = [name for feed in fed.values() for name in _universes_of(feed)]
        self.universes = tuple(dict.fromkeys(names))
        self._steps = bank.steps
        self._starts = {name: at * SLOTS for at, name in enumerate(self.universes)}
        rows: dict[Hashable, int] = {}
        tables: list[Codes] = []
        sources, offsets = [], []
        computed: dict[Response, dict[int, Feed]] = {}
        for control, rest in enumerate(bank.rest.tolist()):
            feed = fed.get(control)
            if feed and feed.response and (feed.response.bits == 16 or feed.master):
                computed.setdefault(feed.response, {})[control] = feed
                feed = None
            key = (feed.response, feed.least, feed.most) if feed else rest
            if key not in rows:
                rows[key] = 256 * len(tables)
                tables.append(self._table(feed) if feed else np.full(256, rest, IMAGE))
            sources.append(self._starts[feed.universe] + feed.slot if feed else 0)
            offsets.append(rows[key])
        self._tables = np.concatenate(tables).astype(IMAGE)
        self._sources, self._offsets = np.array(sources, np.intp), np.array(offsets, np.intp)
        self._computed = [_Computed(each, some, self._starts) for each, some in computed.items()]

    def _table(self, feed: Feed) -> Codes:
        if feed.response is None:
            return BYTES.astype(IMAGE)
        light = feed.response.shaped(BYTES / 255, feed.least, feed.most)
        return feed.response.codes(light, self._steps)

    def image(self, frames: Sequence[bytes]) -> Codes:
        """The bank's image for one frame of each of `universes`."""
        slots = np.frombuffer(b"".join(frames) + FULL, np.uint8)
        image = self._tables.take(slots.take(self._sources) + self._offsets)
        for each in self._computed:
            image[each.controls] = each.response.codes(each.light(slots), self._steps)
        return image


def _universes_of(feed: Feed) -> tuple[str, ...]:
    return (feed.universe, feed.master.universe) if feed.master else (feed.universe,)


class _Computed:
    """An 8-bit level is its own fine byte here, as n * 257 / 65535 is n / 255."""

    def __init__(self, response: Response, fed: dict[int, Feed], starts: dict[str, int]) -> None:
        self.response = response
        self.controls = np.array(list(fed), np.intp)
        some, fine = fed.values(), int(response.bits == 16)
        self._levels = _byte_pairs([starts[each.universe] + each.slot for each in some], fine)
        masters = [starts[m.universe] + m.slot if (m := each.master) else -1 for each in some]
        self._masters = _byte_pairs(masters, fine) if max(masters) >= 0 else None
        self._least = np.array([each.least for each in some])
        self._most = np.array([each.most for each in some])
        self._full_range = not self._least.any() and bool((self._most == 1).all())

    def light(self, slots: NDArray[np.uint8]) -> Floats:
        levels = slots.take(self._levels).view(">u2") / 0xFFFF
        if self._full_range:
            light = self.response.light(levels)
        else:
            light = self.response.shaped(levels, self._least, self._most)
        if self._masters is None:
            return light
        return light * self.response.light(slots.take(self._masters).view(">u2") / 0xFFFF)


def _byte_pairs(coarse: list[int], fine: int) -> NDArray[np.intp]:
    """The indices of each value's two bytes. -1, which is FULL, stays -1."""
    return np.array([(at, at + fine * (at >= 0)) for at in coarse], np.intp).ravel()
