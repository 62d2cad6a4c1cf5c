"""What every view has in its header, and the overview."""

from collections import Counter
from collections.abc import Sequence

from bridge import version
from bridge.dashboard.status import Json, unpatched
from bridge.dashboard.views import buses, universes
from bridge.dashboard.views.fixtures import fixture_row
from bridge.dashboard.views.scene import Scene
from bridge.engine.patterns import PATTERNS
from bridge.exports import FORMATS
from bridge.wording import PROTOCOL_NAMES, counted

MOST_LINES = 20
MOST_TILES = 200
FIXTURES_SHOWN = 6
NAMES_TOLD = 5


def header(scene: Scene) -> Json:
    overrides, fixtures = scene.monitor.overrides(), scene.rig.fixtures_by_key
    flashing = [
        fixtures[what].name if kind == "fixture" and what in fixtures else what
        for kind, what in scene.engine.overrides.identified
    ]
    health, tone = _health(scene)
    return {
        "revision": scene.engine.revision,
        "name": scene.rig.path.name,
        "health": health,
        "tone": tone,
        "patterns": PATTERNS,
        "overrides": overrides,
        "flashing": flashing[:3],
        "faders": sum(len(each.faders) for each in scene.universes.values()),
    }


def _health(scene: Scene) -> tuple[str, str]:
    if problems := _problems(scene):
        return counted(len(problems), "problem"), "bad"
    if not scene.rig.blocks:
        return "Not set up", "warn"
    listening = [each for each in scene.universes.values() if each.spec.inputs or each.sources]
    receiving = sum(bool(each.sources) for each in listening)
    if not receiving:
        return "No signal", "warn"
    if receiving < len(listening):
        return f"{receiving} of {len(listening)} receiving", "warn"
    return "Running", "good"


def _problems(scene: Scene) -> list[str]:
    problems = []
    for name, lane in scene.lanes.items():
        health = lane.worker.health
        problems += [f"Bus {name} is down: {health.problem}"] * bool(health.problem)
        problems += [f"{chip}: {what}" for chip, what in health.chip_faults(scene.now).items()]
    if lost := [name for name, each in scene.universes.items() if each.lost]:
        more = f" and {len(lost) - NAMES_TOLD} more" * (len(lost) > NAMES_TOLD)
        problems.append(f"Signal lost on {', '.join(lost[:NAMES_TOLD])}{more}")
    return problems + scene.monitor.problems()


def overview(scene: Scene) -> Json:
    rig, hub = scene.rig, scene.engine.hub
    warnings = [each for each in rig.warnings if each not in rig.board_warnings]
    sightings = unpatched(hub, scene.now)
    return {
        "version": version(),
        "problems": _some(_problems(scene)),
        "warnings": _some([*scene.engine.inputs.hints(), *warnings]),
        "unpatched": {
            "first": [_sighting(scene, each) for each in sightings[:MOST_LINES]],
            "count": len(sightings),
        },
        "universes": _tiles({name: universes.state_of(u) for name, u in scene.universes.items()}),
        "buses": _tiles({name: buses.state_of(b, scene.now) for name, b in scene.lanes.items()}),
        "fixtures": {
            "first": [fixture_row(scene, each) for each in rig.fixtures[:FIXTURES_SHOWN]],
            "count": len(rig.fixtures),
        },
        "looks": list(rig.looks),
        "look": hub.recall.name,
        "power_on_looks": list({each.power_on_name for each in rig.network.universes} - {None}),
        "formats": FORMATS if rig.blocks else [],
        **scene.monitor.traffic(),
    }


def _some(lines: Sequence[str]) -> Json:
    return {"first": lines[:MOST_LINES], "count": len(lines)}


def _tiles(states: dict[str, str]) -> Json:
    return {"counts": Counter(states.values()), "tiles": list(states.items())[:MOST_TILES]}


def _sighting(scene: Scene, seen: Json) -> Json:
    protocol, what = seen["protocol"], seen["what"]
    beside = (int(what) - 1, int(what) + 1) if protocol != "osc" else ()
    near = [
        f"{each.name} listens to {PROTOCOL_NAMES[protocol]} {number}"
        for each in scene.rig.network.universes
        if (number := getattr(each, protocol)) in beside
    ]
    return {key: seen[key] for key in ("protocol", "what", "name", "address")} | {"near": near}
