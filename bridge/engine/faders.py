"""Faders on a run of channels, and on a whole block by its colour."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from bridge.patch.block import Block
from bridge.patch.paint import Stretch
from bridge.patch.successors import successors
from bridge.rig.rig import Rig
from bridge.schema import Tint
from universes.merging.universe import Universe


def hold(universe: Universe, slot: int, size: int, levels: bytes | None) -> None:
    """Put faders on these slots, or with no levels take them off."""
    slots = range(slot, slot + size)
    others = {at: level for at, level in universe.faders.items() if at not in slots}
    universe.set_faders(others | dict(zip(slots, levels or (), strict=False)))


def heirs_of(keys: Collection[str], before: Rig, rig: Rig) -> dict[str, Block]:
    """What has become of the blocks that had these keys."""
    if not keys:
        return {}
    old, new = before.fixtures_by_key, rig.fixtures_by_key
    heirs = {key: new[key].block for key in keys if key in new}
    if changed := [old[key].block for key in keys if key in old and key not in new]:
        added = [block for block in rig.blocks if block.key not in old]
        heirs |= {was.key: now for was, now in successors(changed, added).items()}
    return heirs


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

    def follow(self, before: Rig, rig: Rig, universes: Mapping[str, Universe]) -> None:
        """After a reload, the faders go where their block has gone."""
        heirs = heirs_of(self.held, before, rig)
        staying, moved = {}, []
        for key, (tint, stretches) in self.held.items():
            block = heirs.get(key)
            if block and rig.stencil(block).stretches(tint) == stretches:
                staying[block.key] = self.held[key]
                continue
            if block:
                moved.append((block, tint))
            for name, slot, levels in stretches:
                if name in universes:
                    hold(universes[name], slot, len(levels), None)
        self.held = staying
        for block, tint in moved:
            self.set(rig, block, tint, universes)
