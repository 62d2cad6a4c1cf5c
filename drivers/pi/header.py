"""The 40-pin header: which GPIO lines each device uses, and what turns that device on.

The lines are the overlays' defaults. Beyond SPI1, I2C1 and the first UART they depend on the model.
"""

import re
from collections.abc import Collection
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

LINES = range(28)
GPIO_LABELS = ("pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835")  # by model
PWM_DEVICES = ("1f00098000.pwm", "fe20c000.pwm", "3f20c000.pwm", "2020c000.pwm")
HEADER_PWM = "header"  # in a rig, whichever of those the board has
PWM_LINES = (12, 13)  # by channel
GCLK_SETTING, GCLK_SETTING_ON_PI_5 = "dtoverlay=chiplight-gclk", "dtoverlay=pwm,pin=12,func=4"
PWM_SETTING = f"{GCLK_SETTING} (on a Pi 5, {GCLK_SETTING_ON_PI_5})"
UART_SETTING_ON_PI_5, NO_BLUETOOTH = "dtparam=uart0=on", "dtoverlay=disable-bt"
SELECT_HIGH_OVERLAY, SELECT_HIGH_DEVICE = "chiplight-cs-high", "spidev0.0"
USUAL_DEVICES = {"spi": "/dev/spidev0.0", "i2c": "/dev/i2c-1"}
ANY, PI_4, PI_5 = "", "Pi 4", "Pi 5"
LONGEST_DMA = 65_532  # bytes


class Peripheral(NamedTuple):
    name: str
    model: str
    lines: tuple[int, ...]
    setting: str = ""  # its line in config.txt


class SpiKind(Enum):
    """The first three are the controllers of a Pi 4 or earlier."""

    WITH_DMA = auto()  # it splits a transfer at LONGEST_DMA
    WITHOUT_DMA = auto()  # it idles for a clock after each byte
    AUXILIARY = auto()  # it idles after every three bytes, and has only twelve in hand
    OTHER = auto()


class _Spi(NamedTuple):
    number: int
    model: str
    data_lines: tuple[int, ...]
    select_lines: tuple[int, ...]


_SPIS = (
    _Spi(0, ANY, (9, 10, 11), (8, 7)),
    _Spi(1, ANY, (19, 20, 21), (18, 17, 16)),
    _Spi(2, PI_5, (1, 2, 3), (0, 24)),
    _Spi(3, PI_4, (1, 2, 3), (0, 24)),
    _Spi(3, PI_5, (5, 6, 7), (4, 25)),
    _Spi(4, PI_4, (5, 6, 7), (4, 25)),
    _Spi(5, PI_4, (13, 14, 15), (12, 26)),
    _Spi(5, PI_5, (13, 14, 15), (12, 26)),
    _Spi(6, PI_4, (19, 20, 21), (18, 27)),
)
_KINDS_UP_TO_PI_4 = {
    0: SpiKind.WITH_DMA,
    **dict.fromkeys([1, 2], SpiKind.AUXILIARY),
    **dict.fromkeys([3, 4, 5, 6], SpiKind.WITHOUT_DMA),
}
_BEST_SPIS = (0, 1, 6, 5, 3, 4, 2)  # the last ones take pins that I2C or SPI0 usually has
_FIRST_SERIAL = [Peripheral("UART0", PI_4, (14, 15))]  # a Pi 5's is not on the header
_OTHERS = {
    "i2c-0": [Peripheral("I2C0", ANY, (0, 1), "dtparam=i2c_vc=on")],
    "i2c-1": [Peripheral("I2C1", ANY, (2, 3), "dtparam=i2c_arm=on")],
    "i2c-2": [Peripheral("I2C2", PI_5, (4, 5), "dtoverlay=i2c2-pi5")],
    "i2c-3": [
        Peripheral("I2C3", PI_4, (4, 5), "dtoverlay=i2c3"),
        Peripheral("I2C3", PI_5, (6, 7), "dtoverlay=i2c3-pi5"),
    ],
    "i2c-4": [Peripheral("I2C4", PI_4, (8, 9), "dtoverlay=i2c4")],
    "i2c-5": [Peripheral("I2C5", PI_4, (12, 13), "dtoverlay=i2c5")],
    "i2c-6": [Peripheral("I2C6", PI_4, (22, 23), "dtoverlay=i2c6")],
    "serial0": _FIRST_SERIAL,
    "ttyS0": _FIRST_SERIAL,
    "ttyAMA0": [Peripheral("UART0", ANY, (14, 15))],
    "ttyAMA1": [Peripheral("UART1", PI_5, (0, 1), "dtoverlay=uart1-pi5")],
    "ttyAMA2": [
        Peripheral("UART2", PI_4, (0, 1), "dtoverlay=uart2"),
        Peripheral("UART2", PI_5, (4, 5), "dtoverlay=uart2-pi5"),
    ],
    "ttyAMA3": [
        Peripheral("UART3", PI_4, (4, 5), "dtoverlay=uart3"),
        Peripheral("UART3", PI_5, (8, 9), "dtoverlay=uart3-pi5"),
    ],
    "ttyAMA4": [
        Peripheral("UART4", PI_4, (8, 9), "dtoverlay=uart4"),
        Peripheral("UART4", PI_5, (12, 13), "dtoverlay=uart4-pi5"),
    ],
    "ttyAMA5": [Peripheral("UART5", PI_4, (12, 13), "dtoverlay=uart5")],
}


def is_header_gpio(controller: str | None) -> bool:
    return controller in (None, *GPIO_LABELS, "gpiochip0", "/dev/gpiochip0")


def _spidev(device: str) -> re.Match[str] | None:
    return re.fullmatch(r"spidev(\d{1,3})\.(\d)", Path(device).name, re.ASCII)


def peripherals_of(device: str) -> list[Peripheral]:
    """What a device file stands for, on each model that has it."""
    if node := _spidev(device):
        return [_spi(spi, int(node[2])) for spi in _SPIS if spi.number == int(node[1])]
    return _OTHERS.get(Path(device).name, [])


def spi_kind_up_to_pi_4(device: str) -> SpiKind | None:
    node = _spidev(device)
    return _KINDS_UP_TO_PI_4.get(int(node[1])) if node else None


def free_spi(model: str, used: Collection[str], needs_even_clock: bool) -> str | None:
    """A device, with its line for config.txt, that shares no pin with the `used` devices."""
    taken = [peripheral for device in used for peripheral in peripherals_on(model, device)]
    taken_lines = {line for peripheral in taken for line in peripheral.lines}
    for device in (f"/dev/spidev{number}.0" for number in _BEST_SPIS):
        stalls = model != PI_5 and spi_kind_up_to_pi_4(device) is SpiKind.AUXILIARY
        if stalls and needs_even_clock:
            continue
        for peripheral in peripherals_on(model, device):
            if taken_lines.isdisjoint(peripheral.lines):
                return f"{device} ({peripheral.setting})"
    return None


def peripherals_on(model: str, device: str) -> list[Peripheral]:
    return [peripheral for peripheral in peripherals_of(device) if peripheral.model in (ANY, model)]


def pwm_peripherals(controller: str, channel: int) -> list[Peripheral]:
    name = Path(controller).name
    may_be_headers = name in (HEADER_PWM, *PWM_DEVICES) or name.startswith("pwmchip")
    lines = PWM_LINES[channel : channel + 1]
    return [Peripheral(f"PWM{channel}", ANY, lines)] if may_be_headers else []


def _spi(spi: _Spi, select: int) -> Peripheral:
    if spi.number == 0:
        return Peripheral("SPI0", ANY, spi.data_lines + spi.select_lines, "dtparam=spi=on")
    setting = f"dtoverlay=spi{spi.number}-{select + 1}cs"
    if spi.model == PI_5:
        setting += "-pi5"
    lines = spi.data_lines + spi.select_lines[: select + 1]
    return Peripheral(f"SPI{spi.number}", spi.model, lines, setting)
