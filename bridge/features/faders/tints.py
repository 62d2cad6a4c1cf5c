"""Faders on a run of channels, and on a whole block by its colour."""

from collections.abc import Mapping
from typing import NamedTuple

from bridge.patch.block import Block
from bridge.patch.paint import Stretch
from bridge.rig.rig import Rig
from bridge.schema import Tint
from universes.merging.universe import Universe


def hold(universe: Universe, slot: int, size: int, levels: bytes | None) -> None:
    """Put faders on these slots, or with no levels take them off."""
    slots = range(slot, slot + size)
    others = {at: level for at, level in universe.faders.items() if at not in slots}
    universe.set_faders(others | dict(zip(slots, levels or (), strict=False)))


class HeldTint(NamedTuple):
    tint: Tint
    stretches: list[Stretch]


class Tints:
    """For the engine's thread."""

    def __init__(self) -> None:
        self.held: dict[str, HeldTint] = {}  # by the block's key

    def set(
        self, rig: Rig, block: Block, tint: Tint | None, universes: Mapping[str, Universe]
    ) -> None:
        stretches = rig.stencil(block).stretches(tint or 0)
        for name, slot, levels in stretches:
            hold(universes[name], slot, len(levels), levels if tint else None)
        held = self.held.copy()  # replaced and never changed, as any thread may read it
        held.pop(block.key, None)
        if tint:
            held[block.key] = HeldTint(tint, stretches)
        self.held = held

    def intact(self, block: Block, universes: Mapping[str, Universe]) -> Tint | None:
        """The block's tint, unless one of its faders has been moved or released since."""
        tint, stretches = self.held.get(block.key) or (None, [])
        is_intact = all(
            dict(enumerate(levels, slot)).items() <= universes[name].faders.items()
            for name, slot, levels in stretches
        )
        return tint if is_intact else None
