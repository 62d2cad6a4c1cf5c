"""The names by which other tables speak of blocks."""

import re
from collections import defaultdict
from collections.abc import Sequence

from bridge.mistakes import Names, as_known
from bridge.patch.block import Block, Entry


class BlockNames:
    """A block answers to its name and, so that namesakes can be told apart, to its first target.

    Without their numbers, these mean all the copies.
    """

    def __init__(self, blocks: Sequence[Block]) -> None:
        named, targeted = defaultdict[str, list[Block]](list), defaultdict[str, list[Block]](list)
        for block in blocks:
            entry, target = block.entry, block.entry.targets[0]
            for name in {entry.own_name, block.own_name} - {""}:
                named[name].append(block)
            for name in {target, block.numbered(target)}:
                targeted[name].append(block)
        self._by_key = {block.key: block for block in blocks}
        self.plain = {**targeted, **named}
        self._all = Names({f"to {target}": own for target, own in targeted.items()} | self.plain)

    def find(self, key: str) -> list[Block]:
        return self._all.get(as_known(" ".join(key.split()), self._all), [])

    def with_id_or_name(self, key: str) -> list[Block]:
        block = self._by_key.get(re.sub(r"#\d+$", "", key))  # a part's id means its block
        return [block] if block else self.find(key)

    def copies(self, entry: Entry) -> list[Block]:
        return [block for block in self._all[f"to {entry.targets[0]}"] if block.entry is entry]

    def key_of(self, *blocks: Block) -> str:
        """The plainest that means this block alone, or all these copies of one entry."""
        first = blocks[0]
        keys = [first.entry.own_name, first.entry.targets[0]]
        keys = [key and first.numbered(key) for key in keys] if len(blocks) == 1 else keys
        return next((key for key in keys if self._all.get(key) == list(blocks)), f"to {keys[1]}")
