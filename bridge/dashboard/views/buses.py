"""The list of buses, and one bus."""

from collections import Counter

from bridge.dashboard.status import Json
from bridge.dashboard.views.inspector import channel_use, target, uses_of
from bridge.dashboard.views.scene import Scene
from bridge.engine.lanes import Lane
from bridge.patch.targets import Control, resolve
from bridge.wording import bus_summary
from drivers.description.chip import Chip

CHIPS_A_PAGE, PIXELS_A_PAGE = 12, 256
MOST_INSPECTED = 5  # the outputs of a pixel


def state_of(lane: Lane, now: float) -> str:
    health = lane.worker.health
    return "down" if health.problem else "faulty" if health.chip_faults(now) else "writing"


def buses(scene: Scene) -> Json:
    def words(lane: Lane) -> str:
        spec = lane.spec
        return f"{spec.name} {bus_summary(spec.bus)} {_chips(lane)} {state_of(lane, scene.now)}"

    return scene.page(list(scene.lanes.values()), words, lambda each: _row(scene, each))


def _chips(lane: Lane) -> str:
    counts = Counter(chip.type_name for chip in lane.spec.bank.chips)
    return ", ".join(f"{count} \xd7 {name.upper()}" for name, count in counts.items())


def _row(scene: Scene, lane: Lane) -> Json:
    return scene.monitor.bus_health(lane, scene.now) | {
        "state": state_of(lane, scene.now),
        "summary": bus_summary(lane.spec.bus),
        "highest_rate": round(lane.spec.capacity.rate),
        "chips": _chips(lane),
    }


def bus(scene: Scene) -> Json:
    lane, chips = scene.named(scene.lanes), scene.named(scene.rig.outputs).bank.chips
    is_strip = chips[0].is_pixel

    def row(chip: Chip) -> Json:
        outputs = [Control(chip, at) for at in range(len(chip.pins))]
        if is_strip:
            return {"name": chip.name, "colour": scene.colour_as_patched(outputs)}
        colours = [scene.colour_as_patched([each]) for each in outputs]
        return {"name": chip.name, "address": chip.address, "pins": chip.pins, "colours": colours}

    size = PIXELS_A_PAGE if is_strip else CHIPS_A_PAGE
    page = scene.page(chips, lambda chip: chip.name, row, size)
    return _row(scene, lane) | page | {"is_strip": is_strip, "inspector": _inspector(scene)}


def _inspector(scene: Scene) -> Json | None:
    if not (text := scene.query.get("target")):
        return None
    uses = []
    for control in resolve(text, scene.rig.groups).controls[:MOST_INSPECTED]:
        own = {"targets": [target(scene, control)], "more": 0}
        if channel := scene.rig.channel_of.get(control):
            sharing = uses_of(scene.rig, channel.universe, channel.slot)
            fixture = next(fixture for fixture, each in sharing if each is channel)
            uses.append(channel_use(scene, fixture, channel) | own)
        else:
            uses.append({"label": "No channel feeds this output", **own})
    return {"title": text, "uses": uses}
