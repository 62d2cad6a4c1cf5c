"""Which block of a new rig each old block has become."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence

from bridge.patch.block import Block, Entry

Successors = dict[Block, Block]


def successors(old: Sequence[Block], new: Sequence[Block], keeps_rows: bool = False) -> Successors:
    """By name and targets, else by name, else by targets. A copy keeps its number.

    `keeps_rows` is for a form, which may change both in a table that stays where it is.
    """
    marks: list[Callable[[Entry], Hashable]] = [
        lambda entry: (entry.own_name, entry.key),
        lambda entry: entry.own_name or None,
        lambda entry: entry.key,
    ]
    found: Successors = {}
    for mark in [lambda entry: entry.row] if keeps_rows else marks:
        taken = set(found.values())
        waiting = _marked([block for block in old if block not in found], mark)
        free = _marked([block for block in new if block not in taken], mark)
        found |= {block: free[own] for own, block in waiting.items() if own in free}
    return found


def _marked(blocks: list[Block], mark: Callable[[Entry], Hashable]) -> dict[Hashable, Block]:
    """Those that have a mark to themselves."""
    marks = [(mark(block.entry), block.copy or 1) for block in blocks]
    counts = Counter(marks)
    pairs = zip(marks, blocks, strict=True)
    return {own: block for own, block in pairs if own[0] is not None and counts[own] == 1}
