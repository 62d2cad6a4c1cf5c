"""GPIO lines through libgpiod: finding the controller, and chips' control pins."""

import os
import time
from collections.abc import Collection, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

import gpiod
from gpiod.line import Bias, Direction, Edge, Value

from drivers.buses.advice import explained, missing
from drivers.buses.lock import HELD_BY_THIS_PROCESS
from drivers.errors import DeviceError
from drivers.pi.header import GPIO_LABELS
from drivers.wiring import ControlLine, LineRole

DEVICES = Path("/dev")
RESET_PULSE = 0.001


def controllers() -> Iterator[tuple[str, str]]:
    """The path and label of each controller."""
    for path in sorted(DEVICES.glob("gpiochip*")):
        with explained("gpio", str(path)), gpiod.Chip(str(path)) as chip:
            yield str(path), chip.get_info().label


def find_controller(name: str | None) -> str:
    """Controller numbers move between kernels, so a rig may give a label instead of a path."""
    if name is not None and os.sep in name:
        return name
    labels = GPIO_LABELS if name is None else (name,)
    for path, label in controllers():
        if label in labels or Path(path).name == name:
            return path
    raise missing("gpio", f"a GPIO controller labelled {' or '.join(labels)}")


def request(name: str | None, lines: dict[int, gpiod.LineSettings]) -> gpiod.LineRequest:
    """The kernel gives a line to one request at a time, which makes it the lock."""
    path = find_controller(name)
    with explained("gpio", path), gpiod.Chip(path) as chip:
        for offset in lines:
            if _is_ours(chip, offset):
                raise DeviceError(f"line {offset} of {path} {HELD_BY_THIS_PROCESS}")
        return chip.request_lines(dict(lines.items()), consumer=_consumer())


def probe(name: str | None, offset: int) -> None:
    path = find_controller(name)
    with explained("gpio", path), gpiod.Chip(path) as chip:
        _is_ours(chip, offset)


def _consumer() -> str:
    return f"chiplight {os.getpid()}"


def _is_ours(chip: gpiod.Chip, offset: int) -> bool:
    """Raises DeviceError for a line that is not there, or that something else has."""
    if offset >= (count := chip.get_info().num_lines):
        raise DeviceError(f"{chip.path} has no line {offset}. Use 0 to {count - 1}.")
    info = chip.get_line_info(offset)
    if info.used and info.consumer != _consumer():
        raise DeviceError(
            f"line {offset} of {chip.path} is in use by {info.consumer or 'the kernel'}. Stop that"
            " program or remove that overlay from /boot/firmware/config.txt, or use another line."
        )
    return info.used


class ControlLines:
    """The enable, reset and fault pins of the chips on one bus."""

    def __init__(self, lines: Collection[ControlLine], enabled: bool) -> None:
        self._requests: dict[ControlLine, gpiod.LineRequest] = {}
        with ExitStack() as opened:
            for line in lines:
                settings = gpiod.LineSettings(Direction.OUTPUT, active_low=line.active_low)
                if line.role is LineRole.FAULT:
                    # The pin pulses with the PWM of a failed output, so a level alone misses it.
                    settings.direction, settings.edge_detection = Direction.INPUT, Edge.RISING
                    settings.bias = Bias.PULL_UP if line.active_low else Bias.PULL_DOWN
                elif line.role is LineRole.ENABLE and enabled:
                    settings.output_value = Value.ACTIVE
                held = request(line.controller, {line.offset: settings})
                self._requests[line] = opened.enter_context(held)
            self._opened = opened.pop_all()

    def _set(self, role: LineRole, active: bool) -> None:
        for line, held in self._requests.items():
            if line.role is role:
                held.set_value(line.offset, Value.ACTIVE if active else Value.INACTIVE)

    def enable(self, active: bool) -> None:
        self._set(LineRole.ENABLE, active)

    def reset(self) -> None:
        for active in True, False:
            self._set(LineRole.RESET, active)
            time.sleep(RESET_PULSE)

    def faults(self) -> list[ControlLine]:
        """The fault lines that are active, or have been since the last call."""
        active = []
        for line, held in self._requests.items():
            if line.role is LineRole.FAULT:
                pulsed = held.wait_edge_events(0) and held.read_edge_events()
                if pulsed or held.get_value(line.offset) is Value.ACTIVE:
                    active.append(line)
        return active

    def close(self) -> None:
        with suppress(OSError):
            self._opened.close()
