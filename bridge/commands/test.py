"""`chiplight test`: light the outputs with no console. It opens the buses and no port."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np

from bridge.commands.terminal import load_with_warnings, show_warnings
from bridge.engine.bus.chips_file import ChipsFile
from bridge.features.overrides.patterns import PATTERN_STEP, RAMP_SECONDS, Mask, Patterns, overlay
from bridge.mistakes import Mistake, Mistakes, Place
from bridge.patch.controls import Control
from bridge.patch.shape import COLOURS
from bridge.patch.targets import resolve
from bridge.rig.rig import Rig
from drivers.description.chip import Chip
from drivers.description.steps import Floats
from drivers.driver import BusDriver

# For the right arrow, space and enter, and for the left arrow and backspace.
STEPS = {"\x1b[C": 1, " ": 1, "\r": 1, "\x1b[D": -1, "\x7f": -1}


class PatternOptions(NamedTuple):
    pattern: str
    only: Sequence[str]
    level: float
    step: float
    by_key: bool
    seconds: float | None


class _Lights:
    """The open buses of the chosen outputs."""

    def __init__(self, rig: Rig, chosen: list[Control], drivers: Mapping[str, BusDriver]) -> None:
        self._rig, self._drivers = rig, drivers
        self._chips = {control.chip for control in chosen}
        self.silent: set[Chip] = set()  # that have at some time not answered on I2C

    def show(self, bus: str, light: Floats) -> None:
        driver = self._drivers[bus]
        driver.cover(overlay(self._rig, bus, light))
        driver.show(driver.updater.wanted, whole=True)
        for chip in driver.silent_chips():
            if chip in self._chips and chip not in self.silent:
                self.silent.add(chip)
                cure = "Check its supply, its address pins, SDA and SCL."
                show_warnings([f"{chip.name}: {chip.silence}. {cure}"])


def test(path: Path, options: PatternOptions) -> int:
    """Return the exit status: 1 if a chip did not answer."""
    rig = load_with_warnings(path)
    chosen = _chosen_outputs(rig, options.only)
    with ExitStack() as stack:
        specs, last_run = (rig.buses[bus] for bus in _masks(rig, chosen)), ChipsFile(rig).last_run
        opened = {spec.name: BusDriver(spec, last_run=last_run(spec)) for spec in specs}
        drivers = {bus: stack.enter_context(driver.session()) for bus, driver in opened.items()}
        lights = _Lights(rig, chosen, drivers)
        if options.pattern == "walk":
            _walk(rig, lights, chosen, options)
        else:
            _play(rig, lights, chosen, options)
    return 1 if lights.silent else 0


def _chosen_outputs(rig: Rig, targets: Sequence[str]) -> list[Control]:
    controls, mistakes = list[Control](), Mistakes()
    for text in targets or rig.groups:
        try:
            controls += rig.controls.listed(resolve(text, rig.controls).numbers)
        except Mistake as mistake:
            mistakes.add(Place("--only"), mistake.cause, mistake.cure)
    mistakes.raise_any()
    return list(dict.fromkeys(output for control in controls for output in control.outputs()))


def _masks(rig: Rig, chosen: list[Control]) -> dict[str, Mask]:
    return rig.control_index.masks(rig.controls.numbers(chosen))


def _walk(rig: Rig, lights: _Lights, chosen: list[Control], options: PatternOptions) -> None:
    lit = None
    for control in _by_key(chosen) if options.by_key else _by_time(chosen, options):
        bus, at = rig.control_index.locate(control)
        if lit is not None and lit != bus:
            lights.show(lit, np.zeros(rig.buses[lit].bank.outputs))
        lit, outputs = bus, np.arange(rig.buses[bus].bank.outputs)
        lights.show(bus, np.where(outputs == at, options.level / 100, 0))
        line = _describe(rig, control)
        if control.chip in lights.silent:
            line += "; the chip does not acknowledge"
        print(line, flush=True)


def _by_time(chosen: list[Control], options: PatternOptions) -> Iterator[Control]:
    deadline = time.monotonic() + (math.inf if options.seconds is None else options.seconds)
    for control in chosen:
        yield control
        time.sleep(max(min(options.step, deadline - time.monotonic()), 0))
        if time.monotonic() >= deadline:
            return


def _by_key(chosen: list[Control]) -> Iterator[Control]:
    """Past either end, it goes on at the other."""
    print("The right arrow goes to the next output, the left arrow goes back, and q ends.")
    place = 0
    while chosen:
        yield chosen[place % len(chosen)]
        with suppress(EOFError):
            if "q" not in (keys := click.getchar()):  # a key that is held comes several times
                place += sum(step * keys.count(key) for key, step in STEPS.items())
                continue
        return


def _describe(rig: Rig, control: Control) -> str:
    chip, channel = control.chip, rig.channel_of.get(control)
    address = "" if chip.address is None else f" at address {chip.address}"
    fed = f"{channel.universe} channel {channel.numbers}" if channel else "not patched"
    letter = rig.colour_of(control) if channel else ""
    colour = f" ({COLOURS[letter].lower()})" if letter else ""
    return (
        f"{chip.name} {chip.type_name.upper()}{address}, pin {chip.pins[control.at]}: {fed}{colour}"
    )


def _play(rig: Rig, lights: _Lights, chosen: list[Control], options: PatternOptions) -> None:
    seconds = RAMP_SECONDS if options.seconds is None else options.seconds
    print(f"{options.pattern} at {options.level:g} % for {seconds:g} s", flush=True)
    patterns = Patterns(rig)
    masks = _masks(rig, chosen)
    start = time.monotonic()
    while (elapsed := time.monotonic() - start) < seconds:
        for bus, mask in masks.items():
            light = patterns.light(options.pattern, bus, elapsed) * mask * (options.level / 100)
            lights.show(bus, light)
        time.sleep(PATTERN_STEP)
