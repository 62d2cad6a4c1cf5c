"""A look's list of levels is by channel, so other channels need another list."""

from collections.abc import Callable, Hashable, Iterator, Mapping

from bridge.patch.block import Block
from bridge.patch.mode import Channel
from bridge.patch.roles import Scope

FULL = 0xFFFF
Meanings = Callable[[Channel], list[Hashable]]


def by_pixel(channel: Channel) -> list[Hashable]:
    """For a block whose targets may have changed."""
    if channel.role.scope is Scope.REGISTER:
        return [channel.controls[0].name]
    return [(channel.role, channel.pixel)]


def by_output(channel: Channel) -> list[Hashable]:
    """For two modes of one block, whose pixels may be larger or smaller."""
    return [(channel.role.label, control) for control in channel.controls] or [channel.role]


def relisted(levels: list[int], old: Block, new: Block, meanings: Meanings) -> list[int]:
    """Each channel gets the level of the first old one with its meaning, or else its default."""
    before, after = old.channels(), new.channels()
    layouts = [[(meanings(channel), channel.wide) for channel in row] for row in (before, after)]
    if layouts[0] == layouts[1]:
        return levels
    slots, values = iter(bytes(levels).ljust(old.footprint, b"\0")), dict[Hashable, int]()
    for own, is_wide in layouts[0]:
        coarse = next(slots)
        values |= dict.fromkeys(own, coarse << 8 | (next(slots) if is_wide else coarse))
    has_lost_master = old.table.master and not new.table.master
    scale = values[meanings(before[0])[0]] / FULL if has_lost_master else 1
    return list(bytes(_levels(after, meanings, values, scale)).rstrip(b"\0"))


def _levels(
    channels: list[Channel], meanings: Meanings, values: Mapping[Hashable, int], scale: float
) -> Iterator[int]:
    for channel in channels:
        role = channel.role
        known = (values[meaning] for meaning in meanings(channel) if meaning in values)
        value = next(known, 257 * role.default)
        is_dimmed = role.scope is Scope.PIXEL and role.gives_light
        yield from round(value * scale if is_dimmed else value).to_bytes(2)[: 1 + channel.wide]
