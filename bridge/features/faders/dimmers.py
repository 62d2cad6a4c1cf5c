"""A fixture's dimmer on the page: its master, or else faders that scale its levels."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from bridge.patch.block import Block
from bridge.patch.roles import MASTER, Role
from universes.merging.universe import Universe

FULL = 0xFFFF

Universes = Mapping[str, Universe]
Faders = dict[str, dict[int, int]]  # levels by universe and slot


class _Channel(NamedTuple):
    universe: str
    slot: int
    size: int

    def level(self, outputs: Mapping[str, bytes]) -> int:
        """In 16 bits."""
        level = int.from_bytes(outputs[self.universe][self.slot : self.slot + self.size])
        return level if self.size == 2 else level * FULL // 0xFF


class DimmerSetting(NamedTuple):
    shares: list[float]  # of the brightest, as they were before the first move
    percent: float
    faders: Faders

    def is_laid(self, universes: Universes) -> bool:
        """False once one of its faders has been moved or released."""
        own = self.faders.items()
        return all(by_slot.items() <= universes[name].faders.items() for name, by_slot in own)


def _dimmed_channels(block: Block) -> list[_Channel]:
    if block.table.master:
        return _channels(block, lambda role: role is MASTER)
    return _light_channels(block)


def _light_channels(block: Block) -> list[_Channel]:
    takes_all = not block.gives_light  # it has only currents, brightness or gain
    return _channels(block, lambda role: role.gives_light or takes_all)


def _channels(block: Block, is_wanted: Callable[[Role], bool]) -> list[_Channel]:
    mode, sizes = block.mode, np.diff(block.mode.offsets).tolist()
    return [
        _Channel(part.universe, slot, sizes[at])
        for part in mode.parts
        for at, slot in zip(part.channels, mode.slots(part).tolist(), strict=True)
        if is_wanted(mode.roles[at])
    ]


def _levels(channels: list[_Channel], universes: Universes) -> list[int]:
    names = {channel.universe for channel in channels}
    outputs = {name: with_faders(universes[name], universes[name].faders) for name in names}
    return [channel.level(outputs) for channel in channels]


def with_faders(universe: Universe, faders: dict[int, int]) -> bytes:
    """Its output, with faders that it may not have rendered yet."""
    levels = bytearray(universe.output)
    for slot, level in faders.items():
        levels[slot] = level
    return bytes(levels)


def reading(block: Block, universes: Universes) -> float:
    """In percent: the master, or else the brightest channel."""
    levels = _levels(_dimmed_channels(block), universes)
    return 100 * max(levels, default=0) / FULL


def faders_for(block: Block, shares: list[float], percent: float) -> Faders:
    faders: Faders = {}
    for (name, slot, size), share in zip(_dimmed_channels(block), shares, strict=True):
        level = round(share * percent / 100 * (256**size - 1))
        faders.setdefault(name, {}).update(enumerate(level.to_bytes(size), slot))
    return faders


class Dimmers:
    """For the engine's thread."""

    def __init__(self) -> None:
        self.dimmed: dict[str, DimmerSetting] = {}  # by the block's key

    def _setting(self, block: Block, universes: Universes) -> DimmerSetting | None:
        setting = self.dimmed.get(block.key)
        return setting if setting and setting.is_laid(universes) else None

    def can_dim(self, block: Block, universes: Universes) -> bool:
        """False for a block whose colours are all dark, as there is nothing to scale."""
        is_lit = any(_levels(_light_channels(block), universes))
        return is_lit or self._setting(block, universes) is not None

    def set(self, block: Block, percent: float, universes: Universes) -> None:
        if setting := self._setting(block, universes):
            shares = setting.shares  # so that a trip to 0 and back loses nothing
        elif block.table.master:
            shares = [1.0]
        else:
            levels = _levels(_light_channels(block), universes)
            highest = max(levels, default=0) or 1
            shares = [level / highest for level in levels]
        self.lay(block, shares, percent, universes)

    def lay(self, block: Block, shares: list[float], percent: float, universes: Universes) -> None:
        """Channels that the block has gained since it had these `shares` stay dark."""
        count = len(_dimmed_channels(block))
        shares = (shares + [0.0] * count)[:count]
        faders = faders_for(block, shares, percent)
        for name, by_slot in faders.items():
            universes[name].set_faders(universes[name].faders | by_slot)
        self.dimmed[block.key] = DimmerSetting(shares, percent, faders)
