"""What every view has in its header, and the overview."""

from collections import Counter
from collections.abc import Sequence

from bridge import version
from bridge.dashboard.status import unpatched
from bridge.dashboard.views import buses, universes
from bridge.dashboard.views.fixtures import fixture_row
from bridge.dashboard.views.snapshot import Snapshot
from bridge.engine.health import ailments
from bridge.engine.patterns import PATTERNS
from bridge.exports import FORMATS
from bridge.schema import Json
from bridge.wording import counted
from universes.protocols.registry import PROTOCOLS

MOST_LINES = 20
MOST_TILES = 200
FIXTURES_SHOWN = 6


def header(snapshot: Snapshot) -> Json:
    overrides, fixtures = snapshot.status_reader.overrides(), snapshot.rig.fixtures_by_key
    flashing = [
        fixtures[what].name if kind == "fixture" and what in fixtures else what
        for kind, what in snapshot.engine.overrides.identified
    ]
    health, tone = _health(snapshot)
    return {
        "revision": snapshot.engine.revision,
        "name": snapshot.rig.path.name,
        "health": health,
        "tone": tone,
        "stand_in": snapshot.rig.stand_in,
        "patterns": PATTERNS,
        "overrides": overrides,
        "flashing": flashing[:3],
        "faders": sum(len(each.faders) for each in snapshot.universes.values()),
    }


def _health(snapshot: Snapshot) -> tuple[str, str]:
    if snapshot.rig.stand_in:
        return "Rig is broken", "bad"
    if problems := _problems(snapshot):
        return counted(len(problems), "problem"), "bad"
    if not snapshot.rig.blocks:
        return "Not set up", "warn"
    listening = [each for each in snapshot.universes.values() if each.spec.inputs or each.sources]
    receiving = sum(bool(each.sources) for each in listening)
    if not receiving:
        return "No signal", "warn"
    if receiving < len(listening):
        return f"{receiving} of {len(listening)} receiving", "warn"
    return "Running", "good"


def _problems(snapshot: Snapshot) -> list[str]:
    healths = (bus.health for bus in snapshot.buses.values())
    faults = (fault for health in healths for fault in health.chip_faults(snapshot.now).items())
    problems = [*ailments(snapshot.engine), *(f"{chip}: {what}" for chip, what in faults)]
    return list(dict.fromkeys(problems + snapshot.status_reader.problems()))


def overview(snapshot: Snapshot) -> Json:
    rig, hub = snapshot.rig, snapshot.engine.hub
    warnings = [each for each in rig.warnings if each not in rig.board_warnings]
    sightings = unpatched(hub, snapshot.now)
    return {
        "version": version(),
        "problems": _some(_problems(snapshot)),
        "warnings": _some([*snapshot.engine.hints(), *warnings]),
        "unpatched": {
            "first": [_sighting(snapshot, each) for each in sightings[:MOST_LINES]],
            "count": len(sightings),
        },
        "universes": _tiles(
            {name: universes.state_of(u) for name, u in snapshot.universes.items()}
        ),
        "buses": _tiles(
            {name: buses.state_of(b, snapshot.now) for name, b in snapshot.buses.items()}
        ),
        "fixtures": {
            "first": [fixture_row(snapshot, each) for each in rig.fixtures[:FIXTURES_SHOWN]],
            "count": len(rig.fixtures),
        },
        "looks": list(rig.looks),
        "look": hub.recall.name,
        "power_on_looks": list({each.power_on_name for each in rig.network.universes} - {None}),
        "protocols": {name: protocol.label for name, protocol in PROTOCOLS.items()},
        "formats": FORMATS if rig.blocks else [],
        **snapshot.status_reader.traffic(),
    }


def _some(lines: Sequence[str]) -> Json:
    return {"first": lines[:MOST_LINES], "count": len(lines)}


def _tiles(states: dict[str, str]) -> Json:
    return {"counts": Counter(states.values()), "tiles": list(states.items())[:MOST_TILES]}


def _sighting(snapshot: Snapshot, seen: Json) -> Json:
    protocol, what = seen["protocol"], seen["what"]
    beside = (int(what) - 1, int(what) + 1) if protocol != "osc" else ()
    near = [
        f"{name} listens to {PROTOCOLS[protocol].label} {number}"
        for name, number in snapshot.rig.network.numbers(protocol).items()
        if number in beside
    ]
    return {key: seen[key] for key in ("protocol", "what", "name", "address")} | {"near": near}
