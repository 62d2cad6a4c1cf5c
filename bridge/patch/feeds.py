"""How each channel of a block drives its controls."""

from collections.abc import Iterator
from typing import NamedTuple

from bridge.patch.block import Block
from bridge.patch.roles import Scope
from bridge.patch.targets import Control


class Address(NamedTuple):
    universe: str
    slot: int


class Response(NamedTuple):
    """From a level to light."""

    curve: str | float
    bits: int
    least: float = 0.0
    most: float = 1.0
    master: Address | None = None


class Feed(NamedTuple):
    """Equal feeds always give equal levels."""

    address: Address
    response: Response | None  # None for a group register, which takes the level as it is


def feeds(block: Block) -> Iterator[tuple[Control, Feed]]:
    table, place, pixel = block.table, 0, -1
    master = block.master and Address(block.master.universe, block.master.slot)
    responses = [
        Response(table.curve, table.bits, table.min / 100 * s, table.max / 100 * s, master)
        for s in (each / 100 for each in table.white_balance or [100])
    ]
    for channel in block.channels:
        response = None
        if channel.role.scope is Scope.PIXEL:
            place, pixel = place + 1 if channel.pixel == pixel else 0, channel.pixel
            response = responses[place if table.white_balance else 0]
        feed = Feed(Address(channel.universe, channel.slot), response)
        for control in channel.controls:
            yield control, feed
