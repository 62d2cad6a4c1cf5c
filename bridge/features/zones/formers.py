"""What each zone of a new rig goes on from."""

from bridge.features.zones.section import ZONES, zone_of
from bridge.rig.change import Change
from universes.spec import REST


def former_zones(change: Change) -> dict[str, str]:
    """For each new zone, the one that it goes on from: by its name, or else by its first block."""
    old, new = ZONES.of(change.old), ZONES.of(change.new)
    formers = {name: name if name in old else REST for name in new}
    if new.keys() - old.keys():
        for was, now in reversed(change.blocks.items()):
            if now.zone and (name := zone_of(change.new, now)) not in old:
                formers[name] = zone_of(change.old, was)
    return formers
