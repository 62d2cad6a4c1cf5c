"""One bus's share of the patch as index arrays, so that a frame costs no loop over channels."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bridge.patch.block import Block, Channel, Role
from bridge.patch.curves import Response
from bridge.patch.look_up import Entry, compile_look_up
from bridge.patch.targets import Control
from drivers.bank import Bank, Look
from drivers.chips.steps import Floats, Steps
from universes.spec import SLOTS

FULL = b"\xff"  # follows the frames: the master of a block that has none
UNCHANGED = bytes(range(256))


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
        """`fed` has the feed of each of the bank's patched controls."""
        self.universes = tuple(dict.fromkeys(n for f in fed.values() for n in _universes_of(f)))
        self._steps = steps = bank.steps
        # The most light that the patch allows each output, which test patterns keep to as well.
        self.ceilings = np.array([fed[at].most if at in fed else 1 for at in range(bank.outputs)])
        starts = {name: at * SLOTS for at, name in enumerate(self.universes)}
        computed: dict[Response, dict[int, Feed]] = {}
        outputs: list[Entry] = []
        tables = cache(partial(_table, steps))
        for control in range(bank.outputs):
            feed = fed.get(control)
            if feed and feed.response and (feed.response.bits == 16 or feed.master):
                computed.setdefault(feed.response, {})[control] = feed
                feed = None
            if feed:
                table = tables(feed.response, feed.least, feed.most)
                outputs.append((starts[feed.universe] + feed.slot, table))
            else:
                outputs.append((None, bytes(steps.dtype.itemsize)))
        registers: list[Entry] = [
            (starts[feed.universe] + feed.slot, UNCHANGED)
            if (feed := fed.get(control))
            else (None, bytes([rest]))
            for control, rest in enumerate(bank.rest_levels, bank.outputs)
        ]
        self._codes, self._levels = compile_look_up(outputs), compile_look_up(registers)
        self._computed = [_Computed(each, some, starts) for each, some in computed.items()]

    def look(self, frames: Sequence[bytes]) -> Look:
        """What one frame of each of `universes` asks of the bank."""
        slots = b"".join(frames)
        if not self._computed:
            return self._codes(slots), self._levels(slots)
        array = np.frombuffer(slots + FULL, np.uint8)
        codes = self._steps.unpack(self._codes(slots)).copy()
        for each in self._computed:
            codes[each.controls] = each.response.codes(each.light(array), self._steps)
        return codes.tobytes(), self._levels(slots)


def _table(steps: Steps, response: Response, least: float, most: float) -> bytes:
    return steps.pack(response.codes(response.shaped(np.arange(256) / 255, least, most), steps))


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
