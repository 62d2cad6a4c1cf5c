"""The list of buses, and one bus."""

from collections import Counter

from bridge.dashboard.views.inspector import channel_use, target, uses_of
from bridge.dashboard.views.snapshot import Snapshot
from bridge.engine.bus.running import RunningBus
from bridge.patch.targets import resolve
from bridge.schema import Json
from bridge.wording import bus_summary
from drivers.description.chip import Chip

CHIPS_A_PAGE, PIXELS_A_PAGE = 12, 256
MOST_INSPECTED = 5  # the outputs of a pixel


def state_of(bus: RunningBus, now: float) -> str:
    health = bus.health
    return "down" if health.problem else "faulty" if health.chip_faults(now) else "writing"


def buses(snapshot: Snapshot) -> Json:
    def words(bus: RunningBus) -> str:
        spec = bus.spec
        return f"{spec.name} {bus_summary(spec.bus)} {_chips(bus)} {state_of(bus, snapshot.now)}"

    return snapshot.page(list(snapshot.buses.values()), words, lambda each: _row(snapshot, each))


def _chips(bus: RunningBus) -> str:
    counts = Counter(chip.type_name for chip in bus.spec.bank.chips)
    return ", ".join(f"{count} \xd7 {name.upper()}" for name, count in counts.items())


def _row(snapshot: Snapshot, bus: RunningBus) -> Json:
    return snapshot.status_reader.bus_health(bus, snapshot.now) | {
        "state": state_of(bus, snapshot.now),
        "summary": bus_summary(bus.spec.bus),
        "highest_rate": round(bus.spec.capacity.rate),
        "chips": _chips(bus),
    }


def bus(snapshot: Snapshot) -> Json:
    bus, chips = snapshot.named(snapshot.buses), snapshot.named(snapshot.rig.buses).bank.chips
    is_strip = chips[0].is_pixel

    def row(chip: Chip) -> Json:
        outputs = snapshot.rig.controls.table(chip.group)[chip.place, : len(chip.pins)]
        if is_strip:
            return {"name": chip.name, "colour": snapshot.colours(outputs[None, :])[0]}
        colours = snapshot.colours(outputs[:, None])
        return {"name": chip.name, "address": chip.address, "pins": chip.pins, "colours": colours}

    size = PIXELS_A_PAGE if is_strip else CHIPS_A_PAGE
    page = snapshot.page(chips, lambda chip: chip.name, row, size)
    return _row(snapshot, bus) | page | {"is_strip": is_strip, "inspector": _inspector(snapshot)}


def _inspector(snapshot: Snapshot) -> Json | None:
    if not (text := snapshot.query.get("target")):
        return None
    uses, controls = [], snapshot.rig.controls
    for control in controls.listed(resolve(text, controls).numbers[:MOST_INSPECTED]):
        own = {"targets": [target(snapshot, control)], "more": 0}
        if channel := snapshot.rig.channel_of.get(control):
            sharing = uses_of(snapshot.rig, channel.universe, channel.slot)
            fixture = next(fixture for fixture, each in sharing if each is channel)
            uses.append(channel_use(snapshot, fixture, channel) | own)
        else:
            uses.append({"label": "No channel feeds this output", **own})
    return {"title": text, "uses": uses}
