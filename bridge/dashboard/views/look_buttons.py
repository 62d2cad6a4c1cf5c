"""The overview's button for each look and show, which says where that one is showing."""

from collections import Counter
from typing import Literal

import numpy as np

from bridge.dashboard.views.snapshot import Snapshot
from bridge.dashboard.views.types import LookButton
from bridge.features.looks.section import LOOKS
from bridge.features.looks.service import recall_of
from bridge.features.overrides.service import overrides_of
from bridge.features.shows.section import SHOWS
from universes.merging.layers import Origin


def look_buttons(snapshot: Snapshot) -> list[LookButton]:
    rig = snapshot.rig
    if not (LOOKS.of(rig) or SHOWS.of(rig)):
        return []
    recalled = recall_of(snapshot.engine).name
    showing, patched = _count_channels(snapshot, recalled)
    roles: dict[str, set[str | None]] = {
        "at power-on": {spec.power_on_name for spec in rig.network.universes},
        "failsafe": {spec.loss_name for spec in rig.network.universes},
        "plays once": {name for name, show in SHOWS.of(rig).items() if not show.loops},
    }
    return [
        {
            "name": name,
            "shows": _extent(showing[name], patched),
            "is_recalled": name == recalled,
            "is_show": name in SHOWS.of(rig),
            "roles": [role for role, names in roles.items() if name in names],
        }
        for name in (*LOOKS.of(rig), *SHOWS.of(rig))
    ]


def _count_channels(snapshot: Snapshot, recalled: str | None) -> tuple[Counter[str | None], int]:
    """How many of the patched channels show each look, and how many are patched."""
    showing = Counter[str | None]()
    patched = 0
    for name, slots in snapshot.rig.patched_slots.items():
        if universe := snapshot.universes.get(name):
            origins = universe.stage.origins()
            origins[list(universe.faders)] = Origin.SOURCE
            counts = np.bincount(origins[slots], minlength=len(Origin) + 1)
            patched += int(slots.sum())
            showing[recalled] += counts[Origin.LOOK]
            showing[universe.spec.power_on_name] += counts[Origin.POWER_ON]
            showing[universe.spec.loss_name] += counts[Origin.LOST]
    overrides = overrides_of(snapshot.engine)
    if overrides.blackout or overrides.pattern:
        showing.clear()
    return showing, patched


def _extent(showing: int, patched: int) -> Literal["all", "partly", "nowhere"]:
    if not showing:
        return "nowhere"
    return "all" if showing == patched else "partly"
