"""A fixture's dimmer on the page: its master, or else faders that scale its levels."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bridge.engine.faders import heirs_of
from bridge.patch.block import Block
from bridge.patch.roles import MASTER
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
        own = outputs[self.universe][self.slot : self.slot + self.size]
        return int.from_bytes(own * (2 // self.size))


class _Dimmed(NamedTuple):
    channels: list[_Channel]
    shares: list[float]  # of the brightest, as they were before the first move
    faders: Faders


def _channels(block: Block, of_master: bool) -> list[_Channel]:
    mode, sizes = block.mode, np.diff(block.mode.offsets).tolist()
    takes_all = not block.gives_light  # it has only currents, brightness or gain
    return [
        _Channel(part.universe, slot, sizes[at])
        for part in mode.parts
        for at, slot in zip(part.channels, mode.slots(part).tolist(), strict=True)
        if (mode.roles[at] is MASTER if of_master else mode.roles[at].gives_light or takes_all)
    ]


def _levels(channels: list[_Channel], universes: Universes) -> list[int]:
    outputs = {name: universes[name].output for name in {own.universe for own in channels}}
    return [channel.level(outputs) for channel in channels]


def reading(block: Block, universes: Universes) -> float:
    """In percent: the master, or else the brightest channel."""
    levels = _levels(_channels(block, block.table.master), universes)
    return round(100 * max(levels, default=0) / FULL, 1)


class Dimmers:
    """For the engine's thread."""

    def __init__(self) -> None:
        self._dimmed: dict[str, _Dimmed] = {}  # by the block's key

    def set(self, block: Block, percent: float, universes: Universes) -> bool:
        """Return False for a block whose colours are all dark, as there is nothing to scale."""
        channels, last = _channels(block, block.table.master), self._dimmed.get(block.key)
        if last and last.channels == channels and _are_laid(last.faders, universes):
            shares = last.shares  # so that a trip to 0 and back loses nothing
        else:
            levels = _levels(_channels(block, of_master=False), universes)
            if not (highest := max(levels, default=0)):
                return False
            shares = [1.0] if block.table.master else [level / highest for level in levels]
        faders: Faders = {}
        for (name, slot, size), share in zip(channels, shares, strict=True):
            level = round(share * percent / 100 * (256**size - 1))
            faders.setdefault(name, {}).update(enumerate(level.to_bytes(size), slot))
        for name, own in faders.items():
            universes[name].set_faders(universes[name].faders | own)
        self._dimmed[block.key] = _Dimmed(channels, shares, faders)
        return True

    def follow(self, before: Rig, rig: Rig, universes: Universes) -> None:
        """After a reload, a block whose channels have changed is let go."""
        heirs, dimmed, self._dimmed = heirs_of(self._dimmed, before, rig), self._dimmed, {}
        for key, (channels, _, faders) in dimmed.items():
            if (block := heirs.get(key)) and _channels(block, block.table.master) == channels:
                self._dimmed[block.key] = dimmed[key]
                continue
            for name in faders.keys() & universes.keys():
                others = universes[name].faders.items() - faders[name].items()
                universes[name].set_faders(dict(others))


def _are_laid(faders: Faders, universes: Universes) -> bool:
    return all(own.items() <= universes[name].faders.items() for name, own in faders.items())
