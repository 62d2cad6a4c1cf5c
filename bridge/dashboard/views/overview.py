"""What every view has in its header, and the overview."""

from collections import Counter

from bridge import version
from bridge.dashboard.access import Access
from bridge.dashboard.shows import recording_status, schedule_status
from bridge.dashboard.status import unpatched
from bridge.dashboard.views import buses, fixtures, universes
from bridge.dashboard.views.look_buttons import look_buttons
from bridge.dashboard.views.snapshot import Snapshot
from bridge.dashboard.views.types import Header, Overview, Sighting, State, Tiles, lines
from bridge.engine.health import ailments
from bridge.engine.patterns import PATTERNS
from bridge.exports import FORMATS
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
        for kind, what in snapshot.engine.overrides.identified
    ]
    return {
        "revision": snapshot.engine.revision,
        "clock": snapshot.now,
        "name": snapshot.rig.path.name,
        "health": _health(snapshot),
        "stand_in": stand_in.told(snapshot.is_trusted) if stand_in else None,
        "patterns": list(PATTERNS),
        "overrides": snapshot.status_reader.overrides(),
        "flashing": flashing[:3],
        "faders": sum(len(universe.faders) for universe in snapshot.universes.values()),
        "control": access.control,
        "edit": access.may_edit,
    }


def _health(snapshot: Snapshot) -> State:
    if snapshot.rig.stand_in:
        return State(words="Rig is broken", tone="bad")
    if problems := _problems(snapshot):
        return State(words=counted(len(problems), "problem"), tone="bad")
    if not snapshot.rig.blocks:
        return State(words="Not set up", tone="warn")
    listening = [own for own in snapshot.universes.values() if own.spec.inputs or own.sources]
    receiving = sum(bool(universe.sources) for universe in listening)
    if not receiving:
        return State(words="No signal", tone="warn")
    if receiving < len(listening):
        return State(words=f"{receiving} of {len(listening)} receiving", tone="warn")
    return State(words="Running", tone="good")


def _problems(snapshot: Snapshot) -> list[str]:
    healths = (bus.health for bus in snapshot.buses.values())
    faults = (fault for health in healths for fault in health.chip_faults(snapshot.now).items())
    problems = ailments(snapshot.engine, snapshot.is_trusted)
    problems += [f"{chip}: {what}" for chip, what in faults]
    return list(dict.fromkeys(problems + snapshot.status_reader.problems(snapshot.is_trusted)))


def overview(snapshot: Snapshot) -> Overview:
    rig = snapshot.rig
    now = snapshot.now
    listed = fixtures.listed_fixtures(snapshot.rig)
    warnings = [warning for warning in rig.warnings if warning not in rig.board_warnings]
    sightings = unpatched(snapshot.engine.hub, now)
    return {
        "version": version(),
        "problems": lines(_problems(snapshot), MOST_LINES),
        "warnings": lines([*snapshot.engine.hints(), *warnings], MOST_LINES),
        "unpatched": [_sighting(snapshot, seen) for seen in sightings[:MOST_LINES]],
        "unpatched_count": len(sightings),
        "universes": _tiles(
            {name: universes.state_of(own) for name, own in snapshot.universes.items()}
        ),
        "buses": _tiles({name: buses.state_of(bus, now) for name, bus in snapshot.buses.items()}),
        "fixtures": [fixtures.card(snapshot, fixture) for fixture in listed[:FIXTURES_SHOWN]],
        "fixture_count": len(listed),
        "looks": look_buttons(snapshot),
        "recording": recording_status(snapshot.engine),
        "schedule": schedule_status(snapshot.engine),
        "protocols": {name: protocol.label for name, protocol in PROTOCOLS.items()},
        "formats": list(FORMATS) if rig.blocks else [],
        "traffic": snapshot.status_reader.traffic(),
    }


def _tiles(states: dict[str, State]) -> Tiles:
    counts = Counter((state["words"], state["tone"]) for state in states.values())
    return {
        "counts": [(State(words=words, tone=tone), n) for (words, tone), n in counts.items()],
        "tiles": list(states.items())[:MOST_TILES],
    }


def _sighting(snapshot: Snapshot, seen: Json) -> Sighting:
    protocol, what = seen["protocol"], seen["what"]
    beside = (int(what) - 1, int(what) + 1) if protocol != "osc" else ()
    near = [
        f"{name} listens to {PROTOCOLS[protocol].label} {number}"
        for name, number in snapshot.rig.network.numbers(protocol).items()
        if number in beside
    ]
    return Sighting(
        protocol=protocol, what=what, name=seen["name"], address=seen["address"], near=near
    )
