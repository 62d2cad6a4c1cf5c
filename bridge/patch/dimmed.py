"""Which slots have a master, for the fades that must move the two together."""

import numpy as np

from bridge.patch.controls import Controls, Numbers
from bridge.patch.feeds import NOTHING, Feeds
from universes.spec import FRAME_SIZE, Dimmed


def dimmed_slots(feeds: Feeds, controls: Controls) -> dict[str, tuple[Dimmed, ...]]:
    """By universe. Where a block has no master, a current or brightness channel serves as one."""
    masters = np.array([*(response.master for response in feeds.responses), NOTHING])
    masters = masters[feeds.response_of]
    masters = np.where(masters == NOTHING, _current_slots(feeds, controls), masters)
    outputs = np.flatnonzero((masters != NOTHING) & (feeds.slots != NOTHING))
    slots, firsts = np.unique(feeds.slots[outputs], return_index=True)
    pairs: dict[tuple[int, int], list[tuple[int, int]]] = {}
    for slot, master in zip(slots.tolist(), masters[outputs[firsts]].tolist(), strict=True):
        universes = slot // FRAME_SIZE, master // FRAME_SIZE
        pairs.setdefault(universes, []).append((slot % FRAME_SIZE, master % FRAME_SIZE))
    found: dict[str, tuple[Dimmed, ...]] = {}
    for (universe, masters_universe), own in pairs.items():
        name, (own_slots, own_masters) = feeds.universes[universe], zip(*own, strict=True)
        dimmed = Dimmed(own_slots, feeds.universes[masters_universe], own_masters)
        found[name] = (*found.get(name, ()), dimmed)
    return found


def _current_slots(feeds: Feeds, controls: Controls) -> Numbers:
    """For each control, the slot of a group register that dims it."""
    found = np.full(controls.count, NOTHING)
    for name, (chip, *_) in controls.groups.items():
        table = controls.table(name)
        for at, register in enumerate(chip.registers, len(chip.pins)):
            if register.dims:
                members, slots = table[:, register.members], feeds.slots[table[:, [at]]]
                found[members] = np.where(slots == NOTHING, found[members], slots)
    return found
