"""What every view has in its header, and the overview."""

from collections import Counter

from bridge import version
from bridge.dashboard.access import Access
from bridge.dashboard.status import unpatched
from bridge.dashboard.views import buses, fixtures, universes
from bridge.dashboard.views.look_buttons import look_buttons
from bridge.dashboard.views.masters import master_rows
from bridge.dashboard.views.snapshot import Snapshot
from bridge.dashboard.views.types import Badge, Header, Overview, Tiles, UnpatchedRow, lines
from bridge.dashboard.views.week import today
from bridge.engine.health import health_problems
from bridge.exports import FORMATS
from bridge.features.masters.master import FULL
from bridge.features.overrides.patterns import PATTERNS
from bridge.features.overrides.service import Overrider, overrides_of
from bridge.features.recording.service import Recording
from bridge.features.schedule.service import Scheduler
from bridge.features.triggers.service import Triggers
from bridge.features.zones.section import ZONES
from bridge.schema import Json
from bridge.wording import counted
from universes.protocols.registry import PROTOCOLS

MOST_LINES = 20
MOST_TILES = 200
FIXTURES_SHOWN = 6


def header(snapshot: Snapshot, access: Access) -> Header:
    known, stand_in = snapshot.rig.fixtures_by_key, snapshot.rig.stand_in
    flashing = [
        known[what].name if kind == "fixture" and what in known else what
        for kind, what in overrides_of(snapshot.engine).identified
    ]
    return {
        "revision": snapshot.engine.revision,
        "clock": snapshot.now,
        "name": snapshot.rig.path.name,
        "health": _health(snapshot),
        "stand_in": stand_in.told(snapshot.is_trusted) if stand_in else None,
        "patterns": list(PATTERNS),
        "overrides": snapshot.engine.service(Overrider).state(),
        "flashing": flashing[:3],
        "faders": sum(len(universe.faders) for universe in snapshot.universes.values()),
        "dimmed": [row for row in master_rows(snapshot) if row["percent"] < FULL],
        "control": access.control,
        "edit": access.may_edit,
    }


def _health(snapshot: Snapshot) -> Badge:
    if snapshot.rig.stand_in:
        return Badge(words="Rig is broken", tone="bad")
    if problems := _problems(snapshot):
        return Badge(words=counted(len(problems), "problem"), tone="bad")
    if not snapshot.rig.blocks:
        return Badge(words="Not set up", tone="warn")
    listening = [own for own in snapshot.universes.values() if own.spec.inputs or own.sources]
    receiving = sum(bool(universe.sources) for universe in listening)
    if not receiving:
        return Badge(words="No signal", tone="warn")
    if receiving < len(listening):
        return Badge(words=f"{receiving} of {len(listening)} receiving", tone="warn")
    return Badge(words="Running", tone="good")


def _problems(snapshot: Snapshot) -> list[str]:
    healths = (bus.health for bus in snapshot.buses.values())
    faults = (fault for health in healths for fault in health.chip_faults(snapshot.now).items())
    problems = health_problems(snapshot.engine, snapshot.is_trusted)
    problems += [f"{chip}: {what}" for chip, what in faults]
    return list(dict.fromkeys(problems + snapshot.status_reader.problems(snapshot.is_trusted)))


def overview(snapshot: Snapshot) -> Overview:
    rig = snapshot.rig
    now = snapshot.now
    listed = fixtures.listed_fixtures(snapshot.rig)
    warnings = [warning for warning in rig.warnings if warning not in rig.board_warnings]
    zone = own if (own := snapshot.query.get("zone")) in ZONES.of(rig) else None
    sightings = unpatched(snapshot.engine.hub, now)
    return {
        "version": version(),
        "problems": lines(_problems(snapshot), MOST_LINES),
        "warnings": lines([*snapshot.status_reader.hints(), *warnings], MOST_LINES),
        "unpatched": [_sighting(snapshot, seen) for seen in sightings[:MOST_LINES]],
        "unpatched_count": len(sightings),
        "universes": _tiles(
            {name: universes.state_of(own) for name, own in snapshot.universes.items()}
        ),
        "buses": _tiles({name: buses.state_of(bus, now) for name, bus in snapshot.buses.items()}),
        "fixtures": [fixtures.card(snapshot, fixture) for fixture in listed[:FIXTURES_SHOWN]],
        "fixture_count": len(listed),
        "looks": look_buttons(snapshot, zone),
        "masters": master_rows(snapshot),
        "triggers": snapshot.engine.service(Triggers).state(),
        "recording": snapshot.engine.service(Recording).state(),
        "schedule": snapshot.engine.service(Scheduler).state(),
        "today": today(snapshot),
        "protocols": {name: protocol.label for name, protocol in PROTOCOLS.items()},
        "formats": list(FORMATS) if rig.blocks else [],
        "traffic": snapshot.status_reader.traffic(),
    }


def _tiles(states: dict[str, Badge]) -> Tiles:
    counts = Counter((state["words"], state["tone"]) for state in states.values())
    return {
        "counts": [(Badge(words=words, tone=tone), n) for (words, tone), n in counts.items()],
        "tiles": list(states.items())[:MOST_TILES],
    }


def _sighting(snapshot: Snapshot, seen: Json) -> UnpatchedRow:
    protocol, what = seen["protocol"], seen["what"]
    beside = (int(what) - 1, int(what) + 1) if protocol != "osc" else ()
    near = [
        f"{name} listens to {PROTOCOLS[protocol].label} {number}"
        for name, number in snapshot.rig.network.numbers(protocol).items()
        if number in beside
    ]
    return UnpatchedRow(
        protocol=protocol, what=what, name=seen["name"], address=seen["address"], near=near
    )
