"""Outputs that are wired in parallel must always carry one level."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from bridge.mistakes import Mistakes
from bridge.patch.block import Block, in_each_mode
from bridge.patch.controls import Control, Controls
from bridge.patch.feeds import Feeds
from bridge.rig.chips import Group

Ties = list[tuple[Group, list[int]]]


def ties_of(groups: Iterable[Group], controls: Controls) -> Ties:
    return [
        (group, [controls.number(Control(chip, at)) for at in tie])
        for group in groups
        for chip in group.chips
        for tie in chip.ties()
    ]


def check_ties(
    ties: Ties,
    blocks: list[Block],
    controls: Controls,
    universes: Sequence[str],
    mistakes: Mistakes,
) -> list[Block]:
    """Return the blocks, of which those that share a tie cannot be moved apart."""
    if not ties or mistakes.errors:
        return blocks
    for turned in in_each_mode(blocks):
        feeds = Feeds(turned, controls, universes)
        for group, tie in ties:
            if len(set(map(feeds.of, tie))) > 1:
                names = _names(tie, controls)
                cause = f"{names} are wired in parallel, but do not carry the same level"
                cure = f'feed them from one channel: order = "single", repeat = {len(tie)}'
                mistakes.add(group.place.key("parallel"), cause, cure)
    owners = {number: block for block in blocks for number in block.controls().tolist()}
    pinned: set[Block] = set()
    for group, tie in ties:
        sharing = {owners[number] for number in tie if number in owners}
        if len(sharing) > 1:
            pinned |= sharing
            if any(len(block.modes) > 1 for block in sharing):
                cause = f"{_names(tie, controls)} are wired in parallel, and a mode could part them"
                mistakes.add(group.place.key("parallel"), cause, "put them in one block")
    return [replace(block, movable=False) if block in pinned else block for block in blocks]


def _names(tie: list[int], controls: Controls) -> str:
    return ", ".join(controls[number].name for number in tie)
