"""`chiplight check`: the patch sheet, and what each bus can carry and may draw."""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

import numpy as np

from bridge.commands.chip_groups import chip_groups
from bridge.commands.programme import day_report, programme_lines
from bridge.commands.terminal import columns, load_with_warnings
from bridge.features.looks.section import LOOKS
from bridge.features.masters.section import MASTER
from bridge.features.osc_control.listing import all_addresses
from bridge.features.zones.section import ZONES
from bridge.mistakes import printable, quoted
from bridge.patch.block import Block, Fixture
from bridge.patch.targets import targets_for
from bridge.rig.checks.heat import Heat
from bridge.rig.checks.timing import clock_notes
from bridge.rig.rig import Rig
from bridge.wording import bus_summary, counted, inputs_of
from drivers.description.steps import Floats
from drivers.spec import DriverSpec

LONGEST_TARGETS = 72


def check(path: Path, every_channel: bool, every_address: bool, day: date | None) -> None:
    rig = load_with_warnings(path)
    print("\n".join(day_report(rig, day) if day else report(rig, every_channel, every_address)))


def report(rig: Rig, every_channel: bool, every_address: bool = False) -> Iterator[str]:
    yield "Universes"
    yield from columns(
        (
            universe.name,
            ", ".join(inputs_of(universe)) or "-",
            "LTP" if universe.latest_wins else "HTP",
            f"at most {universe.max_rate:g} updates a second" if universe.max_rate else "",
        )
        for universe in rig.network.universes
    )
    yield "\nPatch"
    heading = ("fixture", "universe", "channels", "to", "levels")
    yield from columns([heading, *map(_patch_row, rig.fixtures)])
    if every_channel:
        for fixture in rig.fixtures:
            yield from _channel_lines(fixture)
    if ZONES.of(rig) or MASTER.of(rig):
        yield "\nZones"
        yield from columns(_zone_rows(rig))
    if LOOKS.of(rig):
        yield "\nLooks"
        yield from columns(
            (name, counted(len(paints), "block")) for name, paints in LOOKS.of(rig).items()
        )
    yield from programme_lines(rig)
    if every_address:
        yield "\nOSC addresses"
        rows = [(printable(own["address"]), own["takes"]) for own in all_addresses(rig)]
        yield from columns(rows) if rows else ["  There are none, as no universe has osc."]
    if rig.trims:
        trimmed = int((rig.trim_of < 1).sum())
        yield "\nTrims"
        yield f"  {counted(len(rig.trims), 'table')}, lowering {counted(trimmed, 'output')}"
    yield "\nBuses"
    for spec in rig.buses.values():
        yield from _bus_lines(spec)
    outputs = sum(spec.bank.outputs for spec in rig.buses.values())
    fed = sum(sum(spec.fed[: spec.bank.outputs]) for spec in rig.buses.values())
    yield f"\nThe rig is valid: {fed} of {counted(outputs, 'output')} patched."


def _channel_lines(fixture: Fixture) -> Iterator[str]:
    yield f"\n{fixture.name}, in {fixture.universe}"
    yield from columns(
        (channel.numbers, label, ", ".join(control.name for control in channel.controls))
        for channel, label in zip(fixture.channels, fixture.labels, strict=True)
    )


def _zone_rows(rig: Rig) -> Iterator[tuple[str, ...]]:
    rows = {"the whole rig": (len(rig.blocks), MASTER.of(rig))}
    rows |= {quoted(name): (len(own.blocks), own.master) for name, own in ZONES.of(rig).items()}
    for name, (blocks, master) in rows.items():
        yield name, counted(blocks, "block"), f"master on {master}" if master else ""


def _patch_row(fixture: Fixture) -> tuple[str, ...]:
    block = fixture.block
    span = f"{fixture.address}-{fixture.address + fixture.footprint - 1}"
    if fixture.footprint == 1:
        span = str(fixture.address)
    if block.moved_from:
        span += f" (set by RDM; the rig has {block.moved_from})"
    name = fixture.name + (" (set by RDM)" if block.label else "")
    if fixture.part:
        return name, fixture.universe, span, _continuation(fixture), ""
    return name, fixture.universe, span, _targets(block), ", ".join(_levels(block))


def _targets(block: Block) -> str:
    if block.copy:
        return _shortened(targets_for(np.sort(block.controls()), block.mode.controls))
    return _shortened(block.entry.targets)


def _shortened(targets: Sequence[str]) -> str:
    text = ", ".join(targets)
    if len(text) <= LONGEST_TARGETS:
        return text
    start = text[:LONGEST_TARGETS]
    return f"{start.rpartition(',')[0] or start}, ... ({counted(len(targets), 'target')})"


def _continuation(fixture: Fixture) -> str:
    outputs = fixture.outputs()
    return f"on from {fixture.block.mode.controls[outputs[0]].name}" if len(outputs) else "nothing"


def _levels(block: Block) -> Iterator[str]:
    table, shape = block.table, block.mode.shape
    if block.mode_name:
        others = (f"{name} {mode.footprint}" for name, mode in block.modes.items())
        chosen = "" if block.mode_name == block.entry.own_mode else "chosen live; "
        yield f"mode {block.mode_name} ({chosen}channels: {', '.join(others)})"
    if not shape.pixels:
        return
    yield counted(shape.pixels, f"{shape.order} pixel" if shape.leds > 1 else "output")
    if table.order and shape.leds > 1 and table.order.strip().upper() != shape.order:
        yield f"wired {table.order.strip().upper()}"
    yield f"{table.bits} bits"
    yield table.curve if isinstance(table.curve, str) else f"gamma {table.curve:g}"
    if shape.width and table.map:
        holes = sum(map(shape.is_hole, range(shape.pixels)))
        yield f"a map of {shape.width} x {shape.pixels // shape.width}"
        if table.tile:
            yield f"tiles of {table.tile[0]} x {table.tile[1]}"
        if holes:
            yield counted(holes, "hole")
        if len(shape.off_the_map):
            yield f"{counted(len(shape.off_the_map), 'output')} off the map"
    elif shape.width:
        winding = f"serpentine {table.direction}" if table.serpentine else table.direction
        yield f"{shape.width} x {shape.pixels // shape.width} in {winding} from {table.corner}"
    if table.reverse:
        yield "reversed"
    if table.repeat == "all":
        yield "repeated on all"
    elif table.repeat > 1:
        yield f"each repeated {table.repeat} times"
    if table.master:
        yield "master first"
    if table.strobe:
        yield "shutter"
    if table.white != "direct":
        yield f"white {table.white}"
    if table.cct:
        yield f"{table.cct[0]}-{table.cct[1]} K"
    if (table.min, table.max) != (0, 100):
        yield f"{table.min:g}-{table.max:g} %"
    if table.white_balance:
        yield f"balance {'/'.join(f'{percent:g}' for percent in table.white_balance)} %"


def _bus_lines(spec: DriverSpec) -> Iterator[str]:
    most = spec.capacity
    currents = spec.highest_currents()
    yield f"  {spec.name}: {bus_summary(spec.bus)}"
    estimate = " (estimated)" if spec.bus.type == "gpio" else ""
    yield (
        f"    highest rate: {most.rate:.1f} frames a second{estimate};"
        f" a full frame is {most.frame_bytes} bytes and {most.frame_seconds * 1000:.2f} ms"
    )
    if spec.pwm_hz is None:
        yield "    PWM cycle: not known without gclk_hz"
    elif math.isfinite(spec.pwm_hz):
        yield f"    PWM cycle: {spec.pwm_hz:.4g} Hz"
    if spec.dither:
        rate, bits = spec.dither_pace
        gain = f"{rate:.1f} frames a second, {counted(bits, 'bit')} gained"
        yield f"    dither: {gain if rate else 'no bits gained'}"
    yield from (f"    {note}" for note in clock_notes(spec))
    for name, chips, output_ma, heat in chip_groups(spec, currents):
        line = f"    {name}: {len(chips)} x {chips[0].type_name.upper()}"
        if chips[0].address is not None:
            last = f"-{chips[-1].address}" if len(chips) > 1 else ""
            line += f", address {chips[0].address}{last}"
        if output_ma is not None:
            values = dict.fromkeys(f"{value:.1f}" for value in output_ma)
            line += f", up to {' or '.join(values)} mA an output"
        if chips[0].dims_deeply:
            line += ", deep dimming"
        yield line
        if heat:
            yield f"      heat: {_heat(heat)}"
    if any(current is not None for current in currents):
        yield f"    worst case: {_worst_case(spec, currents)}"


def _heat(heat: Heat) -> str:
    limit = f"the limit of {heat.most_watts:g} W at 25 °C"
    if heat.watts is None:
        return f"at most {heat.most_volts:g} V across a lit output keeps a chip within {limit}"
    return f"up to {heat.watts:.2f} W in a chip, against {limit}"


def _worst_case(spec: DriverSpec, currents: Sequence[Floats | None]) -> str:
    bank = spec.bank
    is_known = all(current is not None for current in currents)
    scope = "every output at full" if is_known else "known currents only"
    if bank.idle_ma:
        scope += f", and {bank.idle_ma:g} mA even while dark"
    words = f"{spec.highest_draw_ma():.0f} mA ({scope})"
    if spec.overload:
        return f"{words}; kept dark, as the budget is only {bank.budget_ma:g} mA"
    return f"{words}; dimmed to stay within {bank.budget_ma:g} mA" if bank.budget_ma else words
