"""Which block of a new rig each old block has become."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence

from bridge.patch.block import Block

Successors = dict[Block, Block]
Mark = Callable[[Block], Hashable]

BY_ROW: list[Mark] = [lambda block: block.entry.row]
BY_NAME_OR_TARGETS: list[Mark] = [
    lambda block: (block.entry.own_name, block.entry.key),
    lambda block: block.entry.own_name or None,
    lambda block: block.entry.key,
    # The same outputs, spelled in another way or under their chips' new name.
    lambda block: (block.mode.controls.count, block.controls().tobytes()),
]


def successors(old: Sequence[Block], new: Sequence[Block], keeps_rows: bool = False) -> Successors:
    """By name and targets, else by name, else by targets. A copy keeps its number.

    `keeps_rows` is for a form, which may change both in a table that stays where it is.
    """
    found: Successors = {}
    marks = BY_ROW if keeps_rows else BY_NAME_OR_TARGETS
    for mark in marks:
        if waiting := _marked([block for block in old if block not in found], mark):
            taken = set(found.values())
            free = _marked([block for block in new if block not in taken], mark)
            found |= {block: free[own] for own, block in waiting.items() if own in free}
    return found


def _marked(blocks: list[Block], mark: Mark) -> dict[Hashable, Block]:
    """Those that have a mark to themselves."""
    marks = [(mark(block), block.copy or 1) for block in blocks]
    counts = Counter(marks)
    pairs = zip(marks, blocks, strict=True)
    return {own: block for own, block in pairs if own[0] is not None and counts[own] == 1}
