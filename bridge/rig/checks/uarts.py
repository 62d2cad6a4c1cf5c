"""Warnings of a DMX512 input on a Raspberry Pi UART that cannot receive it."""

import re
from collections.abc import Iterable
from pathlib import Path

from bridge.mistakes import Mistake, Mistakes, Place
from drivers.pi import config_txt, device_tree, header
from drivers.pi.models import PiModel, this_model
from universes.protocols.dmx.protocol import line_of
from universes.spec import UniverseSpec

HEADER_UART = "/dev/ttyAMA0"
USE_IT = f'write dmx = "{HEADER_UART}"'


def is_board_uart(device: str) -> bool:
    return bool(re.fullmatch(r"(ttyAMA|ttyS|serial)\d+", Path(device).name))


def check_uarts(
    universes: Iterable[UniverseSpec], file: Place, mistakes: Mistakes, on_this_board: Mistakes
) -> None:
    for universe in universes:
        line, place = line_of(universe), file.key(f"universes.{universe.table}.dmx")
        if line is None:
            continue
        name, model = Path(line.device).name, this_model()
        if line.interface != "uart" and is_board_uart(line.device):
            cause = "this is a UART, and it is read as if it were a DMX USB Pro"
            mistakes.warn(place, cause, 'add dmx_interface = "uart"')
        if model and (fault := _fault(name, model)):
            on_this_board.warn(place, fault.cause, fault.cure)
        elif not model and name == "serial0":
            cause = "on a Raspberry Pi 5, serial0 is the debug connector, and not GPIO 14 and 15"
            mistakes.warn(place, cause, USE_IT)


def _fault(name: str, model: PiModel) -> Mistake | None:
    is_header_uart = name == Path(HEADER_UART).name
    if model.generation == header.PI_5:
        turn_on = _setting(header.UART_SETTING_ON_PI_5)
        if name == "serial0" and device_tree.is_first_serial_for_debugging():
            cause = "on this Pi 5, serial0 is the debug connector, and not GPIO 14 and 15"
            return Mistake(cause, f"{USE_IT}, {turn_on}")
        if is_header_uart and device_tree.is_turned_off("uart0"):
            return Mistake("on this Pi 5, the UART on GPIO 14 and 15 is turned off", turn_on)
    elif (is_header_uart or name in ("serial0", "ttyS0")) and device_tree.is_first_serial_mini():
        cause = "on this Pi, GPIO 14 and 15 have the mini UART, which cannot see a DMX512 break"
        free_it = _setting(header.NO_BLUETOOTH)
        return Mistake(cause, free_it if is_header_uart else f"{USE_IT}, {free_it}")
    return None


def _setting(line: str) -> str:
    return f"put {line} in {config_txt.path()} and reboot. {config_txt.PREPARE} adds it for you"
