"""Devices, GPIO lines and PWM channels that two parts of a rig both ask for."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from bridge.mistakes import Mistakes
from bridge.rig.buses import WiredBus
from bridge.rig.section import GpioUse
from drivers.buses.base import spi_controller
from drivers.description.chip import Chip
from drivers.pi.advice import another_spi
from drivers.pi.header import is_header_gpio


def check_conflicts(buses: dict[str, WiredBus], mistakes: Mistakes) -> None:
    _check_devices(buses, mistakes)
    _check_clocks(buses, mistakes)


def _check_devices(buses: dict[str, WiredBus], mistakes: Mistakes) -> None:
    owners: dict[str, str] = {}
    controllers: dict[Path, str] = {}
    for name, bus in buses.items():
        if bus.spec.type == "gpio" or bus.spec.device is None:
            continue
        place, device = bus.place.key("device"), os.path.realpath(bus.spec.device)
        controller = spi_controller(device)
        neighbour = controllers.setdefault(controller, name) if controller else name
        would_clash = any(
            buses[sharer].spec.wiring.hears_everything for sharer in (name, neighbour)
        )
        if (owner := owners.setdefault(device, name)) != name:
            cause = f"buses {owner} and {name} both use {bus.table.device}"
            mistakes.add(place, cause, "give each its own device, or make them one bus")
        elif neighbour != name and would_clash:
            cause = (
                f"buses {neighbour} and {name} share clock and data lines, and chips without a"
                " chip select would obey both"
            )
            mistakes.add(place, cause, _parting(buses, name, neighbour))


def _parting(buses: dict[str, WiredBus], *names: str) -> str:
    """The bus that asks less of its controller is the one to move."""
    mover = min(names, key=lambda name: buses[name].spec.wiring.needs_even_clock)
    used = [bus.spec.device for bus in buses.values() if bus.spec.device]
    advice = another_spi(used, buses[mover].spec.wiring.needs_even_clock)
    return f"for bus {mover}: {advice}"


def check_lines(lines: Iterable[GpioUse], mistakes: Mistakes) -> None:
    owners: dict[tuple[str | None, int], str] = {}
    for line in lines:
        controller = None if is_header_gpio(line.controller) else line.controller
        if (owner := owners.setdefault((controller, line.offset), line.use)) != line.use:
            cause = f"GPIO line {line.offset} is both {owner} and {line.use}"
            mistakes.add(line.place, cause, "give each a line of its own")


def _check_clocks(buses: dict[str, WiredBus], mistakes: Mistakes) -> None:
    owners: dict[tuple[str, int], Chip] = {}
    for bus in buses.values():
        for chip in bus.chips:
            if chip.place == 0 and (clock := chip.clock()):
                owner = owners.setdefault((clock.controller, clock.channel), chip)
                if owner.clock() != clock:
                    cause = (
                        f"{owner.group} and {chip.group} ask one PWM channel for two frequencies"
                    )
                    mistakes.add(bus.place, cause, "give both the same frequency")


def lines_of(buses: dict[str, WiredBus]) -> Iterator[GpioUse]:
    for name, bus in buses.items():
        pins = bus.spec.pins._asdict() if bus.spec.pins else {}
        uses = [(bus.spec.device, at, key) for key, at in pins.items() if at is not None]
        controls = dict.fromkeys(line for chip in bus.chips for line in chip.lines())
        uses += [(line.controller, line.offset, line.pin) for line in controls]
        for controller, offset, pin in uses:
            use = f"{pin} of bus {name}"
            yield GpioUse(controller, offset, use, bus.place, bus.spec.type == "sim")
