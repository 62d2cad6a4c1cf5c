"""A fixture's dimmer on the page: its master, or else faders that scale its levels."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from bridge.engine.faders import heirs_of
from bridge.patch.block import Block
from bridge.patch.roles import MASTER, Role
from bridge.rig.rig import Rig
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


class _Dimmed(NamedTuple):
    channels: list[_Channel]
    shares: list[float]  # of the brightest, as they were before the first move
    faders: Faders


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
    outputs = {name: universes[name].output for name in names}
    return [channel.level(outputs) for channel in channels]


def reading(block: Block, universes: Universes) -> float:
    """In percent: the master, or else the brightest channel."""
    levels = _levels(_dimmed_channels(block), universes)
    return round(100 * max(levels, default=0) / FULL, 1)


class Dimmers:
    """For the engine's thread."""

    def __init__(self) -> None:
        self._dimmed: dict[str, _Dimmed] = {}  # by the block's key

    def set(self, block: Block, percent: float, universes: Universes) -> bool:
        """Return False for a block whose colours are all dark, as there is nothing to scale."""
        channels, last = _dimmed_channels(block), self._dimmed.get(block.key)
        if last and last.channels == channels and _are_laid(last.faders, universes):
            shares = last.shares  # so that a trip to 0 and back loses nothing
        else:
            levels = _levels(_light_channels(block), universes)
            if not (highest := max(levels, default=0)):
                return False
            shares = [1.0] if block.table.master else [level / highest for level in levels]
        faders: Faders = {}
        for (name, slot, size), share in zip(channels, shares, strict=True):
            level = round(share * percent / 100 * (256**size - 1))
            faders.setdefault(name, {}).update(enumerate(level.to_bytes(size), slot))
        for name, by_slot in faders.items():
            universes[name].set_faders(universes[name].faders | by_slot)
        self._dimmed[block.key] = _Dimmed(channels, shares, faders)
        return True

    def follow(self, before: Rig, rig: Rig, universes: Universes) -> None:
        """After a reload, a block whose channels have changed is let go."""
        heirs = heirs_of(self._dimmed, before, rig)
        dimmed, self._dimmed = self._dimmed, {}
        for key, (channels, _, faders) in dimmed.items():
            if (block := heirs.get(key)) and _dimmed_channels(block) == channels:
                self._dimmed[block.key] = dimmed[key]
                continue
            for name in faders.keys() & universes.keys():
                others = universes[name].faders.items() - faders[name].items()
                universes[name].set_faders(dict(others))


def _are_laid(faders: Faders, universes: Universes) -> bool:
    return all(
        by_slot.items() <= universes[name].faders.items() for name, by_slot in faders.items()
    )
