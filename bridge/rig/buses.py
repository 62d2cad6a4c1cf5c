"""The [buses.*] tables, and whether the chips on each can really be wired that way."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from bridge.mistakes import Mistakes, Place, quoted, suggestion
from bridge.rig.chips import Group, label_or_path
from bridge.rig.tables import check_table
from bridge.schema import BusTable, Raw
from drivers.buses.base import BusSpec, GpioPins
from drivers.description.chip import Chip
from drivers.spec import straps
from drivers.wiring import Framing, Wiring

NODES = {"spi": "/dev/spidev", "i2c": "/dev/i2c-", "gpio": "/dev/gpiochip", "serial": "/dev/tty"}
I2C_FAST_MODE_PLUS = 1_000_000


class WiredBus(NamedTuple):
    table: BusTable
    spec: BusSpec
    chips: list[Chip]
    place: Place


def read_buses(
    tables: Raw, groups: Iterable[Group], folder: Path, top: Place, mistakes: Mistakes
) -> dict[str, WiredBus]:
    """The buses that have chips."""
    members: dict[str, list[Group]] = {name: [] for name in tables}
    for group in groups:
        if group.bus in members:
            members[group.bus].append(group)
        else:
            cure = suggestion(group.bus, tables, f"add a [buses.{group.bus}] table")
            mistakes.add(group.place.key("bus"), f"there is no bus {quoted(group.bus)}", cure)
    buses = {}
    for name, raw in tables.items():
        place = top.key(name)
        table, refused = check_table(BusTable, raw, place, mistakes)
        _check_addresses(members[name], mistakes)
        if table and members[name]:
            spec = _BusCheck(table, refused, members[name], place, mistakes).spec(folder)
            chips = [chip for group in members[name] for chip in group.chips]
            buses[name] = WiredBus(table, spec, chips, place)
        elif table:
            mistakes.warn(place, "no chip is on this bus, so it is not opened", "add chips to it")
    return buses


def _check_addresses(groups: list[Group], mistakes: Mistakes) -> None:
    owners: dict[tuple[str, int], Chip] = {}
    for group in groups:
        for chip in group.chips:
            if chip.address is not None:
                owner = owners.setdefault((chip.family, chip.address), chip)
                if owner is not chip:
                    cause = f"{chip.name} and {owner.name} both have address {chip.address}"
                    mistakes.add(
                        group.place.key("address"), cause, "strap one of them to another address"
                    )
                    break


def _wrong_clock(speed_hz: int, wiring: Wiring, part: str) -> tuple[str, str]:
    """The cause and the cure."""
    ranges = (f"{way.min_hz:_} to {way.max_hz:_}" for way in (wiring, *wiring.at_other_clocks))
    cure = f"use {' or '.join(ranges)}, or leave it out"
    if wiring.line_code.is_pulses:
        return f"a clock of {speed_hz} Hz cannot make the pulses that the {part} reads", cure
    side, limit = ("above", wiring.max_hz) if speed_hz > wiring.max_hz else ("below", wiring.min_hz)
    cause = f"{speed_hz} Hz is {side} the {part}'s limit of {limit} Hz"
    return cause, cure if wiring.min_hz else f"use {limit:_} or less"


class _BusCheck(NamedTuple):
    table: BusTable
    refused: frozenset[str]
    groups: list[Group]
    place: Place
    mistakes: Mistakes

    def spec(self, folder: Path) -> BusSpec:
        kind, chips = self.table.type, [chip for group in self.groups for chip in group.chips]
        wiring = chips[0].wiring(kind)
        for group in self.groups:
            self._check_group(group, chips[0], wiring)
        if chips[0].addresses is None and len(chips) > (longest := chips[0].longest_chain):
            cause = f"a chain of {len(chips)} chips is over the limit of {longest}"
            self.mistakes.add(self.place, cause, "split it over two buses")
        speed_hz = self.table.speed_hz or wiring.default_hz
        if wiring.framing is Framing.I2C and I2C_FAST_MODE_PLUS < speed_hz <= wiring.max_hz:
            cause = "above 1 MHz, I2C needs Hs-mode, which a Raspberry Pi does not have"
            self.mistakes.warn(self.place.key("speed_hz"), cause, "use 1_000_000 or less")
        device, pins = self._device(folder), self._pins(wiring)
        has_select = wiring.framing is Framing.SELECT or (
            wiring.framing is Framing.LATCH_PAIRS and kind != "gpio"
        )
        if self.table.select_inverted and not has_select:
            cause = "this bus has no chip select"
            self.mistakes.warn(self.place.key("select_inverted"), cause, "remove it")
        wiring = wiring.at(speed_hz)
        simulated = straps(chips) if kind == "sim" else ()
        return BusSpec(kind, device, speed_hz, wiring, pins, simulated, self.table.select_inverted)

    def _check_group(self, group: Group, first: Chip, shared: Wiring) -> None:
        chip = group.chips[0]
        table = self.table
        add = self.mistakes.add
        wiring, part = chip.wiring(table.type), chip.type_name.upper()
        if table.type not in wiring.bus_types:
            cause = f"the {part} ({wiring.name}) cannot be on a bus of type {table.type}"
            if wiring.framing is Framing.PAUSE and table.type == "gpio":
                cause += ": it latches on a pause, and GPIO may pause at any bit"
            add(group.place.key("bus"), cause, f"use one of: {', '.join(wiring.bus_types)}")
        elif chip.family != first.family or wiring != shared:
            other = f"{first.group} ({first.type_name.upper()}, {shared.name})"
            cause = f"{chip.group} ({part}, {wiring.name}) cannot share a bus with {other}"
            add(group.place.key("bus"), cause, "give each a bus of its own")
        if table.speed_hz and not wiring.at(table.speed_hz).allows(table.speed_hz):
            add(self.place.key("speed_hz"), *_wrong_clock(table.speed_hz, wiring, part))
        if table.budget_ma and chip.milliamps() is None:
            cause = f"the current of {chip.group} is not known"
            add(self.place.key("budget_ma"), cause, f"set {chip.current_key} in its table")
        neighbours = [other.chips[0] for other in self.groups]
        asked = group.chips if chip.addresses else [chip]
        problems = (
            problem for one in asked for problem in one.setting_problems(table.type, neighbours)
        )
        for key, cause, cure, fatal in dict.fromkeys(problems):
            add(group.place.key(key), cause, cure, fatal=fatal)

    def _device(self, folder: Path) -> str | None:
        kind, device = self.table.type, self.table.device
        if kind == "sim":
            return None
        if device is None:
            if kind != "gpio" and "device" not in self.refused:
                example = "/dev/spidev0.0" if kind == "spi" else "/dev/i2c-1"
                self.mistakes.add(self.place.key("device"), "is missing", f'add "{example}"')
            return None
        if (other := next((k for k, v in NODES.items() if device.startswith(v)), kind)) != kind:
            cause = f"{device} is the name of a device of type {other}, not {kind}"
            self.mistakes.warn(self.place.key("device"), cause, "check the keys type and device")
        return label_or_path(device, folder) if kind == "gpio" else str(folder / device)

    def _pins(self, wiring: Wiring) -> GpioPins | None:
        given = {
            key: at for key in GpioPins._fields if (at := getattr(self.table, key)) is not None
        }
        needed = {"clock", "data"} if self.table.type == "gpio" else set()
        if needed and not wiring.hears_everything:
            needed.add("latch" if wiring.framing is Framing.LATCH_PAIRS else "select")
        if self.table.type == "sim":
            return None
        for key in sorted(needed - given.keys() - self.refused):
            self.mistakes.add(self.place.key(key), "is missing", "add the number of its GPIO line")
        for key in sorted(given.keys() - needed - ({"read"} if needed else set())):
            cause = f"this {self.table.type} bus has no such GPIO line"
            self.mistakes.add(self.place.key(key), cause, "remove it")
        return GpioPins(**given) if needed and needed <= given.keys() else None
