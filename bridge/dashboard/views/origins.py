"""Where a channel's level comes from, in words."""

from bridge.dashboard.views.snapshot import Snapshot
from bridge.features.looks.service import recall_of
from bridge.features.shows.section import title_of_look
from bridge.features.zones.section import ZONES
from bridge.mistakes import quoted
from bridge.rig.rig import Rig
from bridge.wording import listed, source_name
from universes.merging.glide import NO_SLOTS
from universes.merging.layers import Origin
from universes.merging.source import Source
from universes.merging.universe import Universe
from universes.spec import UniverseSpec


def origin_of(snapshot: Snapshot, universe: Universe, slot: int) -> str:
    """Part of a sentence, such as "held from Main desk, lost at 20:07"."""
    if slot in universe.faders:
        return "set by a fader on this page"
    rig = snapshot.rig
    spec = universe.spec
    origin = universe.stage.origins()[slot]
    if origin == Origin.SOURCE:
        return _among_sources(universe, slot)
    if origin in (Origin.HELD, Origin.LOST) and (gone := universe.stage.departure_from(slot)):
        name, time = _name(gone.source), snapshot.time_of(gone.time)
        if origin == Origin.HELD or spec.loss_look is None:
            return f"held from {name}, lost at {time}"
        return f"{_loss_rule(rig, spec)}, as {name} was lost at {time}"
    if origin in (Origin.HELD, Origin.LOST):
        return "held from a source that was lost before the fixture moved here"
    if origin == Origin.LOOK:
        return _recalled(snapshot, universe.name, slot)
    if origin == Origin.POWER_ON and spec.power_on_name:
        return f"from the power-on {title_of_look(rig, spec.power_on_name)}"
    if origin == Origin.POWER_ON and any(spec.power_on_look):
        return "from the power-on look"
    return "not sent by any source"


def _recalled(snapshot: Snapshot, universe: str, slot: int) -> str:
    for name, zone in recall_of(snapshot.engine).zones.items():
        if zone.name and zone.spec.slots.get(universe, NO_SLOTS)[slot]:
            where = f" in zone {quoted(name)}" if name in ZONES.of(snapshot.rig) else ""
            return f"from the {title_of_look(snapshot.rig, zone.name)}{where}"
    return "at rest, for the look of a zone"


def _loss_rule(rig: Rig, spec: UniverseSpec) -> str:
    if spec.loss_name:
        return f"from the failsafe {title_of_look(rig, spec.loss_name)}"
    return "from the failsafe look" if any(spec.loss_look or b"") else "blacked out"


def _among_sources(universe: Universe, slot: int) -> str:
    merged = universe.stage.merged
    ranks = {own: int(own.ranks()[slot]) for own in merged.sources if own.has_levels}
    if (place := merged.winners[slot]) < 0 or (winner := merged.sources[place]) not in ranks:
        return "not sent by any source"  # it has gone just now
    others = {own: rank for own, rank in ranks.items() if rank and own is not winner}
    if equals := [_name(own) for own, rank in others.items() if rank == ranks[winner]]:
        how = "changed it later than" if universe.spec.latest_wins else "sends no less than"
        return f"sent by {_name(winner)}, which {how} {listed(equals)}"
    if lower := [_name(own) for own, rank in others.items() if rank < ranks[winner]]:
        priority = ranks[winner] - 1
        return f"sent by {_name(winner)}, which at priority {priority} outranks {listed(lower)}"
    return f"sent by {_name(winner)}"


def _name(source: Source) -> str:
    return source.name or source_name(source)
