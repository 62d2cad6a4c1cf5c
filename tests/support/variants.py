"""Every registered chip, on each of its interfaces."""

import typing

import pytest

from drivers.chips import CHIP_TYPES
from tests.support.offline import one_bus, rig_from

CURRENTS = {  # for some 20 mA an output
    "bd2808": "resistor_ohms = 128_000",
    "lv52511": "resistor_ohms = 34_800",
    "mbi5045": "resistor_ohms = 700",
    "ws2801": "pixel_ma = 60",
    "apa102": "pixel_ma = 60",
    "ws2812": "pixel_ma = 60",
    "pca9685": "output_ma = 20",
    "tlc59711": "resistor_ohms = 2480",
    "thl350x": "output_ma = 20",
}

SINGLES = 'to = "leds"\norder = "single"'  # channel n feeds output n, whatever its colour


def variants():
    """The keys of a table of three chips."""
    for name, chip in CHIP_TYPES.items():
        field = chip.settings_type.model_fields.get("interface")
        interfaces = typing.get_args(typing.get_args(field.annotation)[0]) if field else [None]
        current = CURRENTS[chip.__module__.rpartition(".")[2]]
        for interface in interfaces:
            line = f'interface = "{interface}"' if interface else ""
            keys = f'type = "{name}"\ncount = 3\n{current}\n{line}'
            yield pytest.param(keys, id=f"{name} {interface or ''}".strip())


def dimming_registers(keys):
    registers = rig_from(one_bus(keys)).buses["wall"].bank.registers
    return [each.name for each in registers if each.dims]
