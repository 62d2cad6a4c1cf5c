"""Finds the blocks that a stored file speaks of, after the rig may have been edited."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from bridge.matching import match
from bridge.patch.block import Block


class BlockMarks(NamedTuple):
    key: str
    name: str | None
    outputs: Hashable = None
    place: Hashable = None


def unshared_names(blocks: Sequence[Block]) -> dict[str, str]:
    """By key, of each block that has a name to itself."""
    counts = Counter(block.own_name for block in blocks if block.own_name)
    return {block.key: block.own_name for block in blocks if counts[block.own_name] == 1}


def present_keys(stored: Iterable[BlockMarks], present: Iterable[BlockMarks]) -> Mapping[str, str]:
    """By name and targets, else by name, else by targets, outputs or place."""
    found = match(
        stored,
        present,
        [
            lambda own: own.name and (own.key, own.name),
            lambda own: own.name,
            lambda own: own.key,
            lambda own: own.outputs,
            lambda own: own.place,
        ],
        pairs_twins=True,
    )
    return {was.key: now.key for was, now in found.items()}
