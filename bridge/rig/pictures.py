"""Which universes carry one picture, and which buses wait until it is whole."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from bridge.patch.block import Block
from bridge.rig.control_index import ControlIndex


class Pictures(NamedTuple):
    universes: tuple[tuple[str, ...], ...]
    buses: frozenset[str]


def pictures_of(blocks: Sequence[Block], index: ControlIndex, willing: Collection[str]) -> Pictures:
    """A block that spans universes is a picture. Blocks that share a universe are one picture."""
    pictures: list[dict[str, None]] = []
    buses: set[str] = set()
    for block in (block for block in blocks if len(block.mode.parts) > 1):
        if waiting := index.buses_of(block.controls()).intersection(willing):
            buses |= waiting
            own = dict.fromkeys(part.universe for part in block.mode.parts)
            for joined in [other for other in pictures if not own.keys().isdisjoint(other)]:
                pictures.remove(joined)
                own = joined | own
            pictures.append(own)
    return Pictures(tuple(map(tuple, pictures)), frozenset(buses))
