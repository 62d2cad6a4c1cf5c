"""Every registered chip, on each of its interfaces."""

import typing

import pytest

from drivers.chips import CHIP_TYPES
from tests.support.offline import one_bus, rig_from

SINGLES = 'to = "leds"\norder = "single"'  # channel n feeds output n, whatever its colour


def current_line(chip):
    """The setting that gives some 20 mA an output, and none while it is dark."""

    def milliamps(value):
        settings = chip.settings_type.model_construct(**{chip.current_key: value})
        return chip("leds", 0, chip.addresses and chip.addresses[0], settings).milliamps()[0]

    rises = milliamps(2) > milliamps(1)
    wanted = 40 if chip.outputs_in_series else 20
    line = f"{chip.current_key} = {wanted / milliamps(1) if rises else milliamps(1) / wanted:.0f}"
    return line + "\nidle_ma = 0" * chip.is_pixel


def variants():
    """The keys of a table of three chips."""
    for name, chip in CHIP_TYPES.items():
        field = chip.settings_type.model_fields.get("interface")
        interfaces = typing.get_args(typing.get_args(field.annotation)[0]) if field else [None]
        current = current_line(chip)
        for interface in interfaces:
            line = f'interface = "{interface}"' if interface else ""
            keys = f'type = "{name}"\ncount = 3\n{current}\n{line}'
            yield pytest.param(keys, id=f"{name} {interface or ''}".strip())


def dimming_registers(keys):
    registers = rig_from(one_bus(keys)).buses["wall"].bank.registers
    return [each.name for each in registers if each.dims]
