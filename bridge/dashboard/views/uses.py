"""From a slot or an output to the fixtures and channels that it belongs to."""

import numpy as np

from bridge.patch.block import Fixture
from bridge.patch.controls import Control, Numbers
from bridge.patch.feeds import NOTHING
from bridge.patch.mode import Channel
from bridge.rig.rig import Rig
from universes.spec import FRAME_SIZE


def uses_of(rig: Rig, universe: str, slot: int) -> list[tuple[Fixture, Channel]]:
    return [
        (fixture, channel)
        for fixture in rig.fixtures_in.get(universe, ())
        if fixture.address <= slot + 1 < fixture.address + fixture.footprint
        for channel in fixture.channels
        if channel.slot <= slot <= channel.slot + channel.wide
    ]


def feeder_of(rig: Rig, slot: int, control: Control) -> tuple[Fixture, Channel]:
    """Of the blocks that share a slot, as the feeds count it, the one that has this control."""
    uses = uses_of(rig, rig.feeds.universes[slot // FRAME_SIZE], slot % FRAME_SIZE)
    number = rig.controls.number(control)
    return next(use for use in uses if number in use[0].block.controls())


def channels_over(rig: Rig, outputs: Numbers) -> list[tuple[Fixture, Channel]]:
    """The masters, shutters and group registers that act on these, whatever block has them."""
    slots: dict[int, Control] = {}
    for number in np.extract(rig.controls.is_output[outputs], outputs).tolist():
        output = rig.controls[number]
        if (own := rig.feeds.response_of[number]) != NOTHING:
            response = rig.feeds.responses[own]
            slots |= {response.master: output, response.shutter: output}
        for register in output.registers_over():
            slots[int(rig.feeds.slots[rig.controls.number(register)])] = register
    return [feeder_of(rig, slot, control) for slot, control in slots.items() if slot != NOTHING]
