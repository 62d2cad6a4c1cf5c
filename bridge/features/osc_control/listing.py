"""Every OSC address of a rig, with what it takes."""

from collections.abc import Iterator
from typing import TypedDict

import numpy as np

from bridge.features.osc_control.addresses import BLACKOUT, PING, look_address, root_of
from bridge.features.triggers.section import TRIGGERS
from bridge.features.zones.section import ZONES
from bridge.patch.block import Block
from bridge.patch.colour_rule import COMPONENTS, COOLNESS, Part
from bridge.rig.rig import Rig
from bridge.wording import counted
from universes.protocols.osc.addresses import address_part
from universes.protocols.osc.protocol import PROTOCOL, OscInput, OscSettings
from universes.protocols.osc.receiver import RELEASE

ONE_VALUE, NO_VALUE = "one value", "no value, or any but 0"
A_COLOUR = 'three to five values, a colour, or text such as "#ffb45a"'


class OscAddress(TypedDict):
    address: str
    takes: str


def all_addresses(rig: Rig) -> Iterator[OscAddress]:
    if OscInput.ports(PROTOCOL, rig.inputs):
        for block in rig.blocks:
            yield from addresses_of(rig, block, with_shared=block.copy == 1)
        yield from _rows(_by_number(rig))
        yield from _rows(_of_the_bridge(rig))


def addresses_of(rig: Rig, block: Block, with_shared: bool) -> Iterator[OscAddress]:
    """`with_shared` adds the address of all its copies."""
    if not (block.own_name and block.universe in rig.osc_universes):
        return
    if with_shared and block.copy:
        shared = f"/{address_part(block.entry.own_name)}"
        yield {"address": f"{shared}/...", "takes": "the same as below, for all copies at once"}
    root = f"/{address_part(block.own_name)}"
    yield from _rows((root + rest, takes) for rest, takes in _of_a_block(rig, block))


def _rows(pairs: Iterator[tuple[str, str]]) -> Iterator[OscAddress]:
    return ({"address": address, "takes": takes} for address, takes in pairs)


def _of_a_block(rig: Rig, block: Block) -> Iterator[tuple[str, str]]:
    stencil, pixels, channels = rig.stencil(block), block.mode.shape.pixels, len(block.mode.roles)
    yield "/colour", A_COLOUR
    reached = stencil.rule.reach()[:, stencil.part_of[stencil.part_of < Part.MASTER]].any(axis=1)
    for at in np.flatnonzero(reached).tolist():
        yield f"/{COMPONENTS[at]}", f"{ONE_VALUE}, or kelvins" if at == COOLNESS else ONE_VALUE
    yield "/dimmer", ONE_VALUE
    if pixels:
        yield "/pixel/N", f"a colour for pixel N, from 1 to {pixels}"
        yield "/pixels", f"{counted(pixels, 'colour')}, row by row"
    for name in dict.fromkeys(name for role in block.mode.roles for name in role.osc_names):
        yield f"/{name}", ONE_VALUE
    yield "", f"{counted(channels, 'value')} in the order of its channels, or colours"
    yield "/N", f"{ONE_VALUE} for channel N, from 1 to {channels}"


def _by_number(rig: Rig) -> Iterator[tuple[str, str]]:
    for name, number in rig.network.numbers("osc").items():
        yield f"/{number}/dmx/N", f"{ONE_VALUE} for a channel of universe {name}, counted from 0"
        yield f"/dmx/universe/{number}", f"a blob or a list of values for universe {name}"
        yield (
            f"/dmx/universe/{number}/N",
            f"{ONE_VALUE} for a channel of universe {name}, counted from 1",
        )
    for table in (binding.table for binding in rig.bindings):
        where = f"universe {table.universe}, from channel {table.channel}"
        yield table.address, f"{counted(table.count, 'value')} for {where}"
    for trigger in TRIGGERS.of(rig):
        if trigger.table.osc:
            yield trigger.table.osc, f"{NO_VALUE}; it {trigger.table.effect}"


def _of_the_bridge(rig: Rig) -> Iterator[tuple[str, str]]:
    settings = rig.network.settings(OscSettings)
    controlled = ONE_VALUE if settings.control else f"{ONE_VALUE}, but only with control = true"
    for zone in None, *ZONES.of(rig):
        yield f"{root_of(zone)}/master", controlled
        if rig.inputs.looks:
            yield f"{root_of(zone)}/look", "a look's name, and optionally a fade in seconds"
        yield from ((look_address(zone, look), NO_VALUE) for look in rig.inputs.looks)
    yield BLACKOUT, controlled
    yield RELEASE, "no value"
    yield f"{RELEASE}/UNIVERSE", "no value"
    if settings.feedback_port:
        yield PING, f"no value; the answer goes to port {settings.feedback_port}"
