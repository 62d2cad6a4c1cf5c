"""A clock from the kernel's PWM interface in sysfs."""

import os
import time
from pathlib import Path

from drivers.buses.advice import explained, missing
from drivers.pi.header import HEADER_PWM, PWM_DEVICES
from drivers.wiring import PwmClock

CONTROLLERS = Path("/sys/class/pwm")
UDEV_PATIENCE = 2.0  # udev grants the gpio group a new channel's files a moment after export


def look_for(name: str) -> Path | None:
    """Controller numbers move between kernels, so a rig may give the device's name instead."""
    if os.sep in name and Path(name).is_dir():
        return Path(name)
    names = set(PWM_DEVICES) if name == HEADER_PWM else {name}
    folders = sorted(CONTROLLERS.glob("pwmchip*"))
    return next((f for f in folders if names & {f.name, (f / "device").resolve().name}), None)


def find_pwm(name: str) -> Path:
    if folder := look_for(name):
        return folder
    raise missing("pwm", f"a PWM controller named {name}")


def start_clock(clock: PwmClock) -> None:
    """Start the clock unless it already runs. It is never stopped: without it an LED can stick."""
    controller = find_pwm(clock.controller)
    channel = controller / f"pwm{clock.channel}"
    with explained("pwm", str(channel)):
        if not channel.is_dir():
            (controller / "export").write_text(str(clock.channel))
            deadline = time.monotonic() + UDEV_PATIENCE
            while not os.access(channel / "enable", os.W_OK) and time.monotonic() < deadline:
                time.sleep(0.02)
        wanted = {"period": clock.period_ns, "duty_cycle": clock.period_ns // 2, "enable": 1}
        current = {name: int((channel / name).read_text()) for name in wanted}
        if current == wanted:
            return
        if current["duty_cycle"] > clock.period_ns:  # the kernel refuses a period below the duty
            (channel / "duty_cycle").write_text("0")
        for name, value in wanted.items():
            (channel / name).write_text(str(value))
