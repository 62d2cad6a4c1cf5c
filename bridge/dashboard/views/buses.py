"""The list of buses, and one bus."""

from collections import Counter

from bridge.dashboard.views.inspector import bare_use, channel_use, of_outputs, target
from bridge.dashboard.views.snapshot import Snapshot
from bridge.dashboard.views.types import Badge, Inspector
from bridge.dashboard.views.uses import uses_of
from bridge.engine.bus.running import RunningBus
from bridge.patch.targets import resolve
from bridge.schema import Json
from bridge.wording import bus_summary
from drivers.description.chip import Chip

CHIPS_A_PAGE, PIXELS_A_PAGE = 12, 256
MOST_INSPECTED = 5  # the outputs of a pixel


def state_of(bus: RunningBus, now: float) -> Badge:
    if bus.health.problem:
        return Badge(words="Down", tone="bad")
    if bus.health.chip_faults(now):
        return Badge(words="Chip fault", tone="warn")
    return Badge(words="Writing", tone="good")


def buses(snapshot: Snapshot) -> Json:
    def words(bus: RunningBus) -> str:
        state = state_of(bus, snapshot.now)["words"]
        return f"{bus.spec.name}, {state}, {_chips(bus)}, {bus_summary(bus.spec.bus)}"

    return snapshot.page(list(snapshot.buses.values()), words, lambda bus: _row(snapshot, bus))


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


def _inspector(snapshot: Snapshot) -> Inspector | None:
    if not (text := snapshot.query.get("target")):
        return None
    uses, rig = [], snapshot.rig
    numbers = resolve(text, rig.controls).numbers[:MOST_INSPECTED]
    for control in rig.controls.listed(numbers):
        use = bare_use("No channel feeds this output")
        if channel := rig.channel_of.get(control):
            sharing = uses_of(rig, channel.universe, channel.slot)
            fixture = next(fixture for fixture, own in sharing if own is channel)
            use = channel_use(snapshot, fixture, channel)
        use["targets"], use["more"] = [target(snapshot, control)], 0
        uses.append(use)
    return of_outputs(snapshot, text, numbers, uses)
