"""The rig's master, and each zone's with its look."""

from bridge.dashboard.views.snapshot import Snapshot
from bridge.dashboard.views.types import MasterRow
from bridge.features.looks.service import recall_of
from bridge.features.masters.service import MasterService, desk_channels


def master_rows(snapshot: Snapshot) -> list[MasterRow]:
    masters, zones = (
        snapshot.engine.service(MasterService).masters,
        recall_of(snapshot.engine).zones,
    )
    return [
        {
            "zone": name or None,
            "percent": masters[name].percent,
            "look": zones[name].name,
            "desk": str(channel) if channel else None,
            "follows_desk": masters[name].follows_desk,
        }
        for name, channel in desk_channels(snapshot.rig).items()
        if name in masters and name in zones  # a new rig may be on its way in
    ]
