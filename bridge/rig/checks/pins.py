"""Header pins that a rig uses twice. The kernel lets a GPIO line take any of them."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

from bridge.mistakes import Mistakes, Place
from bridge.rig.buses import WiredBus
from bridge.rig.section import GpioUse
from drivers.pi import header
from drivers.pi.header import Peripheral
from universes.protocols.dmx.protocol import line_of
from universes.spec import UniverseSpec


class _User(NamedTuple):
    peripheral: Peripheral
    use: str
    place: Place

    def __str__(self) -> str:
        name, model, *_ = self.peripheral
        words = f"{name} ({self.use})"
        return f"{words} on a {model}" if model else words


def header_lines(lines: Iterable[GpioUse]) -> list[GpioUse]:
    return [own for own in lines if not own.is_simulated and header.is_header_gpio(own.controller)]


def check_shared_pins(
    buses: Mapping[str, WiredBus],
    lines: Iterable[GpioUse],
    universes: Iterable[UniverseSpec],
    file: Place,
    mistakes: Mistakes,
) -> None:
    users = {user.peripheral: user for user in _users(buses, universes, file)}.values()
    for line in header_lines(lines):
        if user := next((user for user in users if line.offset in user.peripheral.lines), None):
            cause = f"GPIO {line.offset}, {line.use}, takes its pin from {user} until a reboot"
            is_sure = user.peripheral.model == header.ANY
            tell = mistakes.add if is_sure and not line.may_take_a_pin else mistakes.warn
            tell(line.place, cause, "use a free line")
    for one, other in combinations(users, 2):
        first, second = one.peripheral, other.peripheral
        is_one_board = first.model == second.model or not (first.model and second.model)
        shared = sorted(set(first.lines) & set(second.lines))
        if shared and is_one_board and first.name != second.name:
            cause = f"{one} and {other} both use GPIO {', '.join(map(str, shared))}"
            mistakes.warn(other.place, cause, "use another device, or move a pin in its overlay")


def _users(
    buses: Mapping[str, WiredBus], universes: Iterable[UniverseSpec], file: Place
) -> Iterator[_User]:
    for name, bus in buses.items():
        if bus.spec.is_native and bus.spec.device:
            for peripheral in header.peripherals_of(bus.spec.device):
                yield _User(peripheral, f"bus {name}", bus.place)
        if bus.spec.type == "sim":
            continue
        for chip in bus.chips:
            if chip.place == 0 and (clock := chip.clock()):
                for peripheral in header.pwm_peripherals(clock.controller, clock.channel):
                    yield _User(peripheral, f"GCLK of {chip.group}", bus.place)
    for universe in universes:
        line = line_of(universe)
        if line is None:
            continue
        for peripheral in header.peripherals_of(line.device):
            place = file.key(f"universes.{universe.table}.dmx")
            yield _User(peripheral, f"DMX512 of universe {universe.name}", place)
