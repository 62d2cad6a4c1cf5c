"""The questions of `chiplight init`, and the lines of a rig that follow from their answers."""

import json
import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from bridge.commands.terminal import show_warnings
from bridge.commands.welcome import open_dashboard_lines
from bridge.mistakes import Mistake, Mistakes, Place
from bridge.rig.checks.uarts import is_board_uart
from bridge.rig.chips import unknown_type
from drivers.chips import CHIP_TYPES
from drivers.description.chip import Chip
from drivers.pi.header import USUAL_DEVICES
from drivers.wiring import Framing
from universes.protocols.ola.settings import DEVICE
from universes.protocols.record import Protocol
from universes.protocols.registry import PROTOCOLS
from universes.spec import SLOTS

FIRST_KEYS = ("version = 1", "keep_look = true  # a recalled look outlasts a restart")
DEVICES = Path("/dev")
# Where to look for each kind of device, and what a Raspberry Pi calls its first one.
DEVICE_NAMES = {
    "spi": ("spidev*", USUAL_DEVICES["spi"]),
    "i2c": ("i2c-*", USUAL_DEVICES["i2c"]),
    "dmx": ("serial/by-id/*", "/dev/ttyUSB0"),
}


@dataclass(frozen=True)
class Answers:
    chip: str | None = None
    count: int | None = None
    address: int | None = None
    bus: str | None = None
    device: str | None = None
    protocol: str | None = None
    dmx_device: str | None = None
    ola_device: bool | None = None
    universe: int | None = None
    network: bool | None = None
    empty: bool = False


class _ChipName(click.Choice[str]):
    """It leads from the name on a reel to its type."""

    def __init__(self) -> None:
        super().__init__(list(CHIP_TYPES), case_sensitive=False)

    def convert(self, value: Any, param: Any, ctx: Any) -> str:
        if str(value).lower() not in CHIP_TYPES:
            self.fail(str(Mistake(*unknown_type(str(value)))), param, ctx)
        return str(value)


class Interview:
    def __init__(self, given: Answers) -> None:
        self._given = given
        self._may_ask = sys.stdin is not None and sys.stdin.isatty()

    def _ask(self, given: Any, question: str, default: Any, kind: Any = None) -> Any:
        if given is not None:
            return given
        return click.prompt(question, default, type=kind) if self._may_ask else default

    def _choose(self, given: str | None, question: str, choices: Sequence[str]) -> str:
        return str(self._ask(given, question, choices[0], click.Choice(choices, False))).lower()

    def _device(self, given: str | None, kind: str) -> str:
        pattern, usual = DEVICE_NAMES[kind]
        found = sorted(map(str, DEVICES.glob(pattern)))
        if given is None:
            print(f"Found {', '.join(found)}" if found else f"Found no {kind} device here.")
        default = usual if usual in found or not found else found[0]
        return json.dumps(self._ask(given, f"The {kind} device", default), ensure_ascii=False)

    def dashboard_lines(self) -> list[str]:
        is_open = self._given.network
        if is_open is None and self._may_ask:
            is_open = click.confirm(
                "Open the dashboard to the network (control and editing will need a token)"
            )
        if is_open:
            return open_dashboard_lines()
        return ["\n[dashboard]\nedit = true"] if self._given.empty else []

    def rig_lines(self) -> Iterator[str]:
        given = self._given
        chip_type = CHIP_TYPES[
            self._ask(given.chip, "Chip", next(iter(CHIP_TYPES)), _ChipName()).lower()
        ]
        addresses = chip_type.addresses
        most = len(addresses) if addresses else chip_type.longest_chain
        question = "How many pixels" if chip_type.is_pixel else "How many"
        count = self._ask(given.count, question, 1, click.IntRange(1, most))
        address = given.address
        if addresses:
            possible = click.IntRange(addresses[0], addresses[-1])
            address = self._ask(address, "The first chip's address", addresses[0], possible)
        sample = chip_type("leds", 0, address, chip_type.settings_type())
        kinds = [k for k in ("spi", "i2c", "gpio", "sim") if k in sample.wiring(k).bus_types]
        bus = self._choose(given.bus, "Bus", kinds)
        bus_lines = list(self._bus_lines(bus, sample))
        named = given.protocol or ("ola" if given.ola_device else None)
        protocol = PROTOCOLS[self._choose(named, "Protocol", list(PROTOCOLS))]
        is_port = protocol.name == "ola" and self._wants_ola_ports()
        idle = {
            "--ola-device": given.ola_device and not is_port,
            "--device": given.device and bus == "sim",
            "--dmx-device": given.dmx_device and protocol.numbers is not None,
            "--universe": given.universe is not None and (protocol.numbers is None or is_port),
        }
        show_warnings(
            f"{flag} does not apply to this rig" for flag, unused in idle.items() if unused
        )
        outputs = count * len(chip_type.pins)
        pixel = len(chip_type.pins) if chip_type.is_pixel else 1 if outputs % 3 else 3
        slots = SLOTS - SLOTS % pixel
        names = ["stage", *(f"stage{n}" for n in range(2, math.ceil(outputs / slots) + 1))]
        yield "# Check it with `chiplight check`, and light each output with `chiplight test`."
        yield from FIRST_KEYS
        yield from self._universe_lines(protocol, names, slots, is_port)
        if is_port:
            yield "\n[inputs.ola]\nrdm = true  # OLA's tools may name and readdress the fixtures"
        if protocol.name == "osc":
            yield "\n[inputs.osc]\ncontrol = true  # any sender may set masters and blackout"
        yield from bus_lines
        yield f"\n# Wiring: docs/chips/{sample.family}.md"
        yield from (f"# {caution}" for caution in chip_type.cautions)
        yield f'[chips.leds]\ntype = "{chip_type.type_name}"\nbus = "main"'
        if address is not None:
            yield f"address = {address}  # as strapped on the first chip"
        counting = "pixels" if chip_type.is_pixel else "nearest chip first"
        yield f"count = {count}  # {'consecutive addresses' if addresses else counting}"
        yield f"# {chip_type.current_key} = ...  # lets `chiplight check` work out the current"
        yield '\n[[patch]]  # one block is one fixture on the console\nname = "LEDs"'
        yield f"universe = {json.dumps(names if len(names) > 1 else names[0])}\nchannel = 1"
        yield f'to = "leds"  # all {outputs} outputs; "leds.out[0-5]" is the first six'
        yield 'curve = "linear"  # "cie" makes fades look even'
        yield f'# order = "{chip_type.colours if chip_type.is_pixel else "GRB"}"  # as wired'
        if "W" in chip_type.colours:
            yield '# white = "auto"  # the console sends RGB, and the bridge works out the white'

    def _wants_ola_ports(self) -> bool:
        given = self._given
        if given.ola_device is None and given.universe is None and self._may_ask:
            return click.confirm("Appear in olad as a device with RDM", default=True)
        return bool(given.ola_device)

    def _bus_lines(self, kind: str, chip: Chip) -> Iterator[str]:
        yield f'\n[buses.main]\ntype = "{kind}"' + ("  # simulated chips" if kind == "sim" else "")
        wiring = chip.wiring(kind)
        if kind in DEVICE_NAMES:
            yield f"device = {self._device(self._given.device, kind)}"
            yield f"# speed_hz = {wiring.default_hz:_}  # the limit is {wiring.max_hz:_}"
        elif kind == "gpio":
            if self._given.device:
                yield f"device = {json.dumps(self._given.device, ensure_ascii=False)}"
            yield "clock = 17  # GPIO numbers, not pin numbers\ndata = 27"
            if not wiring.hears_everything:
                yield "latch = 22" if wiring.framing is Framing.LATCH_PAIRS else "select = 22"

    def _universe_lines(
        self, protocol: Protocol, names: list[str], slots: int, is_port: bool
    ) -> Iterator[str]:
        if is_port:
            values = [f'"{DEVICE}"'] * len(names)
        elif protocol.numbers is None:
            if len(names) > 1:
                cause = f"one {protocol.label} line has {SLOTS} channels, too few for these chips"
                raise Mistakes().fail(
                    Place("--count"), cause, "use fewer chips, or another protocol"
                )
            values = [self._device(self._given.dmx_device, protocol.name)]
        else:
            lowest = protocol.first
            question, step = ("Offset", slots) if protocol.counts_bytes else ("Universe", 1)
            first = self._ask(self._given.universe, question, lowest, click.IntRange(lowest))
            values = [first + at * step for at in range(len(names))]
        for name, value in zip(names, values, strict=True):
            heading = f"\n[universes.{name}]\n{protocol.name} = {value}"
            if isinstance(value, str) and is_board_uart(json.loads(value)):
                yield f'{heading}\ndmx_interface = "uart"  # with an RS-485 receiver'
            else:
                yield f"{heading}  # {protocol.key_note}"
            yield '# on_loss = "fade"  # or "hold" or "blackout", when the console goes silent'
