"""The overview's button for each look and show, which says where that one is showing."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from bridge.dashboard.views.snapshot import Snapshot
from bridge.dashboard.views.types import LookButton
from bridge.features.looks.section import LOOKS
from bridge.features.looks.service import recall_of
from bridge.features.overrides.service import overrides_of
from bridge.features.shows.section import SHOWS
from bridge.features.zones.section import ZONES
from bridge.wording import listed
from universes.merging.layers import Origin
from universes.merging.universe import Universe
from universes.playback.zones import Zone
from universes.spec import REST


def look_buttons(snapshot: Snapshot, zone: str | None) -> list[LookButton]:
    rig = snapshot.rig
    if not (LOOKS.of(rig) or SHOWS.of(rig)):
        return []
    zones = {
        name: own for name, own in recall_of(snapshot.engine).zones.items() if zone in (None, name)
    }
    recalled = defaultdict[str | None, list[str]](list)
    rest = [] if all(block.zone for block in rig.blocks) else [REST]
    for name in (name for name in (*ZONES.of(rig), *rest) if name in zones):
        recalled[zones[name].name].append(name or "the other blocks")
    showing, patched = _count_channels(snapshot, zones.values())
    roles: dict[str, set[str | None]] = {
        "at power-on": {spec.power_on_name for spec in rig.network.universes},
        "failsafe": {spec.loss_name for spec in rig.network.universes},
        "plays once": {name for name, show in SHOWS.of(rig).items() if not show.loops},
    }
    return [
        {
            "name": name,
            "shows": _extent(showing[name], patched),
            "is_recalled": name in recalled,
            "only_in": listed(recalled[name], 2)
            if name in recalled and len(recalled) > 1
            else None,
            "is_show": name in SHOWS.of(rig),
            "roles": [role for role, names in roles.items() if name in names],
        }
        for name in (*LOOKS.of(rig), *SHOWS.of(rig))
    ]


def _count_channels(snapshot: Snapshot, zones: Iterable[Zone]) -> tuple[Counter[str | None], int]:
    """How many of their patched channels show each look, and how many are patched."""
    showing, patched = Counter[str | None](), 0
    origins_in = cache(lambda name: _origins(snapshot.universes[name]))
    for zone in (zone for zone in zones if not zone.is_resting):
        for name in (
            zone.spec.slots.keys() & snapshot.rig.patched_slots.keys() & snapshot.universes.keys()
        ):
            spec, slots = snapshot.universes[name].spec, snapshot.rig.patched_slots[name]
            counts = np.bincount(
                origins_in(name)[slots & zone.spec.slots[name]], minlength=len(Origin) + 1
            )
            patched += int(counts.sum())
            showing[zone.name] += counts[Origin.LOOK]
            showing[spec.power_on_name] += counts[Origin.POWER_ON]
            showing[spec.loss_name] += counts[Origin.LOST]
    overrides = overrides_of(snapshot.engine)
    if overrides.blackout or overrides.pattern:
        showing.clear()
    return showing, patched


def _origins(universe: Universe) -> NDArray[np.int_]:
    origins = universe.stage.origins()
    origins[list(universe.faders)] = Origin.SOURCE
    return origins


def _extent(showing: int, patched: int) -> Literal["all", "partly", "nowhere"]:
    if not showing:
        return "nowhere"
    return "all" if showing == patched else "partly"
