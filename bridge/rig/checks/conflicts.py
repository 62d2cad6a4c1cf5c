"""Devices, GPIO lines and PWM channels that two parts of a rig both ask for."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from bridge.mistakes import Mistakes
from bridge.rig.buses import WiredBus
from drivers.buses.base import spi_controller
from drivers.description.chip import Chip
from drivers.pi.advice import another_spi
from drivers.pi.header import GPIO_LABELS


class GpioUse(NamedTuple):
    controller: str | None
    offset: int
    use: str


def check_conflicts(buses: dict[str, WiredBus], mistakes: Mistakes) -> None:
    _check_devices(buses, mistakes)
    _check_lines(buses, mistakes)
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


def _check_lines(buses: dict[str, WiredBus], mistakes: Mistakes) -> None:
    owners: dict[tuple[str | None, int], str] = {}
    for name, bus in buses.items():
        for controller, offset, use in lines_of(name, bus):
            line = None if controller in GPIO_LABELS else controller, offset
            if (owner := owners.setdefault(line, use)) != use:
                cause = f"GPIO line {offset} is both {owner} and {use}"
                mistakes.add(bus.place, cause, "give each a line of its own")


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


def lines_of(name: str, bus: WiredBus) -> Iterator[GpioUse]:
    pins = bus.spec.pins._asdict() if bus.spec.pins else {}
    for key, offset in pins.items():
        if offset is not None:
            yield GpioUse(bus.spec.device, offset, f"{key} of bus {name}")
    for line in dict.fromkeys(line for chip in bus.chips for line in chip.lines()):
        yield GpioUse(line.controller, line.offset, f"{line.pin} of bus {name}")
