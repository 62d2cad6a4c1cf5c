"""Which slots blocks take, and which of those are shutters."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from bridge.patch.block import Block
from bridge.patch.controls import Numbers
from universes.merging.source import Mask
from universes.spec import SLOTS


def spans_of(block: Block) -> tuple[tuple[str, int, int], ...]:
    """Each is a universe, a first slot and a size."""
    return tuple((part.universe, part.slot, block.mode.size(part)) for part in block.mode.parts)


def _users(blocks: Iterable[Block]) -> dict[str, Numbers]:
    """By universe, how many blocks each slot has."""
    counts = defaultdict[str, Numbers](lambda: np.zeros(SLOTS, np.intc))
    for block in blocks:
        for universe, slot, size in spans_of(block):
            counts[universe][slot : slot + size] += 1
    return counts


def slots_of(blocks: Iterable[Block]) -> dict[str, Mask]:
    """By universe, for those in which they have any."""
    return {name: counts > 0 for name, counts in _users(blocks).items()}


def shared_slots(blocks: Iterable[Block]) -> dict[str, Mask]:
    return {name: counts > 1 for name, counts in _users(blocks).items()}


def takes_any(block: Block, slots: Mapping[str, Mask]) -> bool:
    spans = spans_of(block)
    return any(name in slots and slots[name][at : at + size].any() for name, at, size in spans)


def shutters_of(blocks: Iterable[Block]) -> dict[tuple[str, int], Block]:
    """By the universe and the slot of each."""
    return {place: block for block in blocks for place in _shutter_places(block)}


def _shutter_places(block: Block) -> Iterator[tuple[str, int]]:
    for part in block.mode.parts:
        if (channel := block.shutter) is not None and channel in part.channels:
            yield part.universe, int(block.mode.slots(part)[channel - part.channels.start])


def with_idle_shutters(blocks: Sequence[Block]) -> list[Block]:
    """A shutter must not strobe to a neighbour's colour, as it would halfway through a repatch."""
    shutters = [(place, block) for block in blocks for place in _shutter_places(block)]
    other_uses = _users(blocks if shutters else ())
    for (universe, slot), _ in shutters:
        other_uses[universe][slot] -= 1
    idle = {block for (universe, slot), block in shutters if other_uses[universe][slot]}
    return [replace(own, shutter_is_idle=True) if own in idle else own for own in blocks]
