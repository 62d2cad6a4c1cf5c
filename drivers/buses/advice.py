"""Advice for a device that cannot be had."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from drivers.errors import DeviceError
from drivers.pi import config_txt, header

HOW_TO_LIST = {
    "spi": "`ls /dev/spidev*` lists the buses",
    "i2c": "`ls /dev/i2c-*` lists the buses, once `sudo raspi-config nonint do_i2c 0` has run",
    "gpio": "`gpiodetect` lists the controllers; name one by its label, such as pinctrl-rp1",
    "pwm": f'the header\'s PWM is pwm_chip = "{header.HEADER_PWM}"',
}


def how_to_get(kind: str, device: str) -> str:
    peripherals = []
    if usual := header.USUAL_DEVICES.get(kind):
        is_of_its_kind = Path(device).name.startswith(Path(usual).name.rstrip("0123456789."))
        peripherals = header.peripherals_of(device if is_of_its_kind else usual)
    settings = [
        f"{peripheral.setting} ({peripheral.model})" if peripheral.model else peripheral.setting
        for peripheral in peripherals
    ]
    setting = header.PWM_SETTING if kind == "pwm" else " or ".join(filter(None, settings))
    enable = f"put {setting} in /boot/firmware/config.txt and reboot; " if setting else ""
    offer = f" {config_txt.PREPARE} adds that line for you." if setting else ""
    return f"On a Raspberry Pi, {enable}{HOW_TO_LIST[kind]}.{offer}"


def missing(kind: str, what: str) -> DeviceError:
    return DeviceError(f"{what} does not exist. {how_to_get(kind, what)}")


@contextmanager
def explained(kind: str, device: str) -> Iterator[None]:
    """Turn an OSError from opening `device` into a DeviceError with the cure."""
    try:
        yield
    except DeviceError:
        raise
    except FileNotFoundError as error:
        raise missing(kind, device) from error
    except PermissionError as error:
        group = "gpio" if kind == "pwm" else kind
        raise DeviceError(
            f"permission denied for {device}. On a Raspberry Pi, run"
            f" `sudo usermod -aG {group} $USER` and log in again."
        ) from error
    except OSError as error:
        if error.errno in (errno.ENOTTY, errno.EISDIR, errno.ENODEV):
            cause = f"{device} is not a device of type {kind}"
        else:
            cause = f"{device} cannot be set up ({error.strerror or error})"
        raise DeviceError(f"{cause}. {how_to_get(kind, device)}") from error
