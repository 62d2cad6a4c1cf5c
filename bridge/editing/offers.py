"""The devices that an editor may add: the header's own, and USB serial ports."""

from pathlib import Path

from drivers.pi import device_tree, header
from universes.protocols.ola.settings import LINK_PREFIX

DEVICES = Path("/dev")
USB_SERIAL = ("serial/by-id/*", "ttyUSB*", "ttyACM*")

Offers = dict[str, list[str]]  # by kind


def offered() -> Offers:
    """I2C buses and UARTs that are not on a header lead to the board's own chips."""
    spi = [device for device in _found("spidev*") if header.peripherals_of(device)]
    i2c = [device for device in _found("i2c-*") if device_tree.is_on_header("i2c-dev", device)]
    uarts = [device for device in _found("ttyAMA*") if device_tree.is_on_header("tty", device)]
    return {
        "spi": spi,
        "i2c": i2c,
        "gpio": list(header.GPIO_LABELS),
        "pwm": [header.HEADER_PWM],
        "serial": [device for device in _found(*USB_SERIAL) if LINK_PREFIX not in device] + uarts,
    }


def _found(*patterns: str) -> list[str]:
    return [str(path) for pattern in patterns for path in sorted(DEVICES.glob(pattern))]
