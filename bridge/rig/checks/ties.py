"""Outputs that are wired in parallel must always carry one level."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bridge.mistakes import Mistake, Mistakes, Place
from bridge.patch.block import Block, in_each_mode
from bridge.patch.controls import Control, Controls
from bridge.patch.feeds import Feeds
from drivers.description.steps import Floats

Ties = list[list[int]]


def ties_of(controls: Controls) -> Ties:
    return [
        [controls.number(Control(chip, at)) for at in tie]
        for chips in controls.groups.values()
        if chips[0].ties()
        for chip in chips
        for tie in chip.ties()
    ]


def check_ties(
    blocks: list[Block],
    controls: Controls,
    universes: Sequence[str],
    chips: Place,
    mistakes: Mistakes,
) -> list[Block]:
    """Return the blocks, of which those that share a tie cannot be moved apart."""
    ties = ties_of(controls)
    if not ties or mistakes.errors:
        return blocks
    for turned in in_each_mode(blocks):
        feeds = Feeds(turned, controls, universes)
        for tie in ties:
            if len(set(map(feeds.of, tie))) > 1:
                cure = f'feed them from one channel: order = "single", repeat = {len(tie)}'
                mistakes.tell(
                    chips, _parted(tie, controls, "but do not carry the same level", cure)
                )
    owners = {number: block for block in blocks for number in block.controls().tolist()}
    pinned: set[Block] = set()
    for tie in ties:
        sharing = {owners[number] for number in tie if number in owners}
        if len(sharing) > 1:
            pinned |= sharing
            if any(len(block.modes) > 1 for block in sharing):
                cure = "put them in one block"
                mistakes.tell(
                    chips,
                    _parted(tie, controls, "and a mode could give them different levels", cure),
                )
    return [replace(block, movable=False) if block in pinned else block for block in blocks]


def check_tied_trims(factors: Floats, controls: Controls, chips: Place, mistakes: Mistakes) -> None:
    for tie in ties_of(controls):
        if np.ptp(factors[tie]):
            cure = "put them in one trim"
            mistakes.tell(chips, _parted(tie, controls, "but are not trimmed alike", cure))


def _parted(tie: list[int], controls: Controls, how: str, cure: str) -> Mistake:
    names = ", ".join(controls[number].name for number in tie)
    key = f"{controls[tie[0]].chip.group}.parallel"
    return Mistake(f"{names} are wired in parallel, {how}", cure, key)
