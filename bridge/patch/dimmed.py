"""Which slots have a master, for the fades that must move the two together."""

from collections.abc import Iterator, Sequence

import numpy as np

from bridge.patch.controls import Controls, Numbers
from bridge.patch.feeds import NOTHING, Feeds
from universes.spec import FRAME_SIZE, Dimmed


def dimmed_slots(feeds: Feeds, controls: Controls) -> dict[str, tuple[Dimmed, ...]]:
    """By universe. A current or brightness channel is a master too, even of the block's own."""
    masters = np.array([*(response.master for response in feeds.responses), NOTHING])
    masters, currents = masters[feeds.response_of], _current_slots(feeds, controls)
    found: dict[str, tuple[Dimmed, ...]] = {}
    for slots, dimmers in (feeds.slots, masters), (feeds.slots, currents), (masters, currents):
        for name, dimmed in _by_universe(slots, dimmers, feeds.universes):
            found[name] = (*found.get(name, ()), dimmed)
    return found


def _by_universe(
    slots: Numbers, masters: Numbers, universes: Sequence[str]
) -> Iterator[tuple[str, Dimmed]]:
    """Both have a slot for each control. A slot with several masters takes the first."""
    outputs = np.flatnonzero((masters != NOTHING) & (slots != NOTHING))
    distinct, firsts = np.unique(slots[outputs], return_index=True)
    pairs: dict[tuple[int, int], list[tuple[int, int]]] = {}
    for slot, master in zip(distinct.tolist(), masters[outputs[firsts]].tolist(), strict=True):
        numbers = slot // FRAME_SIZE, master // FRAME_SIZE
        pairs.setdefault(numbers, []).append((slot % FRAME_SIZE, master % FRAME_SIZE))
    for (universe, masters_universe), own in pairs.items():
        own_slots, own_masters = zip(*own, strict=True)
        yield universes[universe], Dimmed(own_slots, universes[masters_universe], own_masters)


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
