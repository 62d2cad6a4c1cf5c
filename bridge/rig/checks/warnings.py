"""Warnings of what a rig may say, but seldom means."""

from itertools import zip_longest

from bridge.hosts import is_local
from bridge.mistakes import Mistakes, Place, quoted
from bridge.rig import rdm
from bridge.rig.checks.fixtures import warn_of_blocks
from bridge.rig.checks.heat import check_heat
from bridge.rig.rig import Rig
from drivers.buses import spidev
from drivers.light.pace import STEADY_HZ
from drivers.spec import OVERLOAD_CURE, DriverSpec
from drivers.wiring import LineRole
from universes.protocols.record import Protocol
from universes.protocols.registry import PROTOCOLS
from universes.spec import stream_spans


def add_warnings(rig: Rig, file: Place, mistakes: Mistakes) -> None:
    bound = {binding.table.universe for binding in rig.bindings}
    for universe in rig.network.universes:
        name = universe.name
        if not universe.inputs and name not in bound:
            cure = f"name one of: {', '.join(PROTOCOLS)}"
            mistakes.warn(
                file.key(f"universes.{universe.table}"), "this universe has no input", cure
            )
    if rig.groups and not rig.blocks:
        mistakes.warn(file, "nothing is patched, so every output is off", "add a [[patch]] table")
    dashboard = rig.dashboard
    if dashboard.enabled and not dashboard.token and not is_local(dashboard.address):
        cause = "the dashboard is open to the network and has no token, so it is read-only"
        mistakes.warn(
            file.key("dashboard.token"), cause, "set a token to control or edit the rig from it"
        )
    rdm.warn_if_unused(rig.network, file, mistakes)
    warn_of_blocks(rig, file, mistakes)
    _check_rates(rig, file, mistakes)
    for protocol in PROTOCOLS.values():
        if protocol.counts_bytes:
            _check_offsets(rig, protocol, file, mistakes)
    for spec in rig.buses.values():
        _check_fine_light(spec, file, mistakes)
        _check_for_amperes(spec, file, mistakes)
        check_heat(spec, file, mistakes)
        if spec.overload:
            mistakes.warn(file.key(f"buses.{spec.name}.budget_ma"), spec.overload, OVERLOAD_CURE)
        pins = sorted({line.pin for line in spec.lines if line.role is LineRole.ENABLE})
        if rig.hold_on_exit and pins:
            cause = f"{pins[0]} of bus {spec.name} is let go on exit, so its look may not be held"
            mistakes.warn(file.key("on_exit"), cause, f"tie {pins[0]} high, in place of its GPIO")
        if spec.unbroken_bytes > max(spidev.USUAL_BUFFER, spidev.buffer_size()):
            cause, cure = spidev.too_long(spec.unbroken_bytes, spidev.USUAL_BUFFER)
            mistakes.warn(file.key(f"buses.{spec.name}"), f"{cause} unless it is raised", cure)


def _check_rates(rig: Rig, file: Place, mistakes: Mistakes) -> None:
    universes = {spec.name: spec for spec in rig.network.universes}
    for bus, spec in rig.buses.items():
        most = spec.capacity.rate
        for name in rig.patches[bus].universes:
            asked = {"max_rate": universes[name].max_rate, "smooth": universes[name].smooth_rate}
            rate, key = min(((at, key) for key, at in asked.items() if at), default=(0, ""))
            if rate > most:
                cause = f"{rate:g} a second is more than bus {bus} carries, {most:.1f} full frames"
                cure = "lower it, raise speed_hz, or spread the chips over more buses"
                mistakes.warn(file.key(f"universes.{universes[name].table}.{key}"), cause, cure)
            if spec.bank.chips[0].frames_cut_cycles and min(rate, most) > (spec.pwm_hz or rate):
                cause = (
                    f"{rate:g} frames a second outrun the {spec.pwm_hz:.1f} Hz PWM cycle on bus"
                    f" {bus}, and each frame loses the rest of a cycle"
                )
                cure = f"use {int(spec.pwm_hz or 0)} or less, or make the cycle faster"
                mistakes.warn(file.key(f"universes.{universes[name].table}.{key}"), cause, cure)
        if most < 1:
            cause = f"a full frame takes {1 / most:.1f} s"
            mistakes.warn(file.key(f"buses.{bus}"), cause, "use a faster bus, or fewer chips")


def _check_for_amperes(spec: DriverSpec, file: Place, mistakes: Mistakes) -> None:
    """In a chips table they would defeat the budget, and in the budget they would give no light."""
    highest = 0.0
    for chip in (chip for chip in spec.bank.chips if chip.place == 0):
        highest = max(highest, *chip.milliamps() or [0])
        given = getattr(chip.settings, chip.current_key)
        if chip.current_key.endswith("_ma") and given and given < 1:
            place = file.key(f"chips.{chip.group}.{chip.current_key}")
            mistakes.warn(place, f"{given:g} mA is very little", _in_milliamps(given))
    if (budget := spec.bank.budget_ma) and budget <= highest:
        cause = f"{budget:g} mA is no more than one output takes"
        mistakes.warn(file.key(f"buses.{spec.name}.budget_ma"), cause, _in_milliamps(budget))


def _in_milliamps(amperes: float) -> str:
    return f"if you mean {amperes:g} A, write {1000 * amperes:g}"


def _check_fine_light(spec: DriverSpec, file: Place, mistakes: Mistakes) -> None:
    bus, pace = file.key(f"buses.{spec.name}"), spec.dither_pace
    if spec.pwm_hz is not None and spec.pwm_hz < STEADY_HZ - 0.5:
        cause = f"its chips' PWM cycle runs at {spec.pwm_hz:.3g} Hz, so they will flicker"
        mistakes.warn(bus, cause, f"raise its frequency to {STEADY_HZ} Hz or more")
    if spec.dither and spec.pwm_hz is None:
        cause = "dither gains nothing while the chips' PWM cycle is not known"
        mistakes.warn(bus.key("dither"), cause, "set gclk_hz in the chips' table")
    elif spec.dither and not pace.bits:
        cause = (
            f"at {pace.rate:.1f} frames a second, dither gains nothing; it needs {2 * STEADY_HZ}"
        )
        by_bus = pace.rate == spec.capacity.rate
        cure = "raise speed_hz, or use more buses" if by_bus else "make the PWM cycle faster"
        mistakes.warn(bus.key("dither"), cause, cure)
    for chip in spec.bank.chips:
        if chip.place == 0 and chip.dims_deeply:
            deaf = [pin for at, pin in enumerate(chip.pins) if not chip.is_scaled(at)]
            if deaf:
                which = "all outputs" if len(deaf) == len(chip.pins) else f"{deaf[0]} to {deaf[-1]}"
                cause = f"as wired, {which} ignore the current registers, and gain nothing"
                place = file.key(f"chips.{chip.group}.deep_dimming")
                mistakes.warn(place, cause, "use dither for them, or see the chip's page")


def _check_offsets(rig: Rig, protocol: Protocol, file: Place, mistakes: Mistakes) -> None:
    """In one stream of bytes, a block that runs on needs its universes to meet exactly."""
    offsets = rig.network.numbers(protocol.name)
    if not offsets:
        return
    tables = {spec.name: spec.table for spec in rig.network.universes}
    spans = stream_spans(offsets.values())
    for block in rig.blocks:
        fixtures = block.fixtures()
        for fixture, following in zip_longest(fixtures, fixtures[1:]):
            if (offset := offsets.get(fixture.universe)) is None:
                continue
            end = offset + fixture.address - 1 + fixture.footprint
            if following and offsets.get(following.universe, end) != end:
                cause = f"{quoted(block.name)} runs on here from byte {end} of the stream"
                table, cure = tables[following.universe], f"use {end}"
                if table == tables[fixture.universe]:
                    name = quoted(block.name)
                    cause = f"the pixels of {name} do not fill a run's {protocol.step} bytes"
                    cure = "set split_pixels = true"
                cure += ", unless the sender leaves a gap"
                mistakes.warn(file.key(f"universes.{table}.{protocol.name}"), cause, cure)
            elif end > spans[offset].stop:
                cause = f"the universe at {spans[offset].stop} cuts {quoted(block.name)} short"
                place = file.key(f"universes.{tables[fixture.universe]}.{protocol.name}")
                mistakes.warn(place, cause, f"start that universe at {end} or later")
