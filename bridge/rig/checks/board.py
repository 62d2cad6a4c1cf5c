"""Warnings of how this machine is set up, where that would leave a sound rig dark."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from bridge.mistakes import Mistakes
from bridge.rig.buses import WiredBus
from bridge.rig.checks.pins import header_lines
from bridge.rig.section import GpioUse
from drivers.buses import pwm
from drivers.pi import config_txt, device_tree, header

LEVELS = {True: "active high", False: "active low"}


def check_board(buses: Mapping[str, WiredBus], uses: Iterable[GpioUse], mistakes: Mistakes) -> None:
    lines = header_lines(uses)
    for bus in buses.values():
        _check_select(bus, mistakes)
        _check_clocks(bus, mistakes)
    owners = device_tree.header_line_owners() if lines else {}
    for _, offset, use, place, *_ in lines:
        if offset in owners:
            cause = (
                f"GPIO {offset}, {use}, is a pin of {owners[offset]}, which is enabled on this"
                " board and loses the pin until a reboot"
            )
            mistakes.warn(place, cause, "use a free line, or turn that interface off in config.txt")


def _check_select(bus: WiredBus, mistakes: Mistakes) -> None:
    spec, part = bus.spec, bus.chips[0].type_name.upper()
    if spec.type != "spi" or spec.wiring.hears_everything or spec.device is None:
        return
    is_high = device_tree.selects_high(spec.device)
    if is_high in (None, spec.select_pin_high):
        return
    behind = " behind its inverter" if spec.select_inverted else ""
    cause = (
        f"the chip select of {spec.device} is {LEVELS[bool(is_high)]} on this board, and the"
        f" {part}{behind} needs it {LEVELS[spec.select_pin_high]}, so it will stay dark"
    )
    setting, config = f"dtoverlay={header.SELECT_HIGH_OVERLAY}", config_txt.path()
    cure = f"take {setting} out of {config}" if is_high else f"put {setting} in {config}"
    cure += " and reboot"
    if not is_high and Path(spec.device).name != header.SELECT_HIGH_DEVICE:
        cure = f"move the bus to /dev/{header.SELECT_HIGH_DEVICE}, {cure}"
    cure += f". {config_txt.PREPARE} changes that file for you"
    if not spec.select_inverted:
        cure += ". If there is an inverter on that line, set select_inverted = true"
    mistakes.warn(bus.place, cause, cure)


def _check_clocks(bus: WiredBus, mistakes: Mistakes) -> None:
    clocks = {chip.clock() for chip in bus.chips if chip.place == 0 and bus.spec.type != "sim"}
    for clock in filter(None, clocks):
        own = pwm.look_for(header.HEADER_PWM)
        if own and clock.controller.startswith("pwmchip") and clock.controller != own.name:
            cause = f"on this board the header's PWM is {own.name}, and not {clock.controller}"
            mistakes.warn(bus.place, cause, f'set pwm_chip = "{header.HEADER_PWM}"')
