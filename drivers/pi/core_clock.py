"""Up to the Pi 4, the SPI clock is divided from the core's, which slows while the board is idle.

The kernel reads the core's rate only once, so every pulse then grows by as much.
"""

from collections.abc import Mapping
from typing import NamedTuple

from drivers.pi import config_txt, device_tree, firmware
from drivers.pi.header import PI_4, PI_5
from drivers.pi.models import PiModel

FIXED = "core_freq_fixed=1"
CORE_CLOCK_ADVICE = (
    f"On a Raspberry Pi 4 or earlier, this strip needs {FIXED} in {config_txt.USUAL_PATH}. Older"
    " firmware needs core_freq_min=500 on a Pi 4, and core_freq=250 on a Pi 3 or Zero."
)
CORE_MHZ_FOR_4K = 550
KEYS = (
    "core_freq",
    "core_freq_min",
    "core_freq_fixed",
    "gpu_freq",
    "gpu_freq_min",
    "hdmi_enable_4kp60",
    "force_turbo",
    "enable_uart",
)


class Sag(NamedTuple):
    busy_mhz: int
    idle_mhz: int
    older_line: str  # that holds the clock on firmware which does not know FIXED
    held_by: str | None  # a setting that holds it only until the board is hot or its supply is low

    @property
    def cure(self) -> str:
        return (
            f"put {FIXED} at the end of {config_txt.path()}, under [all], and reboot."
            f" {config_txt.PREPARE} adds it for you. If the firmware is too old for that line,"
            f" put {self.older_line} there"
        )


def sag_of(model: PiModel) -> Sag | None:
    """None if the SPI clock is steady. config.txt may await a reboot, so it is the last resort."""
    if model.generation == PI_5:
        return None
    return sag_with(firmware.numbers(KEYS) or config_txt.numbers(model), model)


def sag_with(settings: Mapping[str, int], model: PiModel) -> Sag | None:
    """For a Pi 4 or earlier."""
    is_for_4k = model.generation == PI_4 and settings.get("hdmi_enable_4kp60")
    usual = CORE_MHZ_FOR_4K if is_for_4k else model.core_mhz
    busy = settings.get("core_freq") or settings.get("gpu_freq") or usual
    idle = settings.get("core_freq_min") or settings.get("gpu_freq_min") or model.idle_core_mhz
    if idle >= busy or settings.get("core_freq_fixed"):
        return None
    older_line = f"core_freq_min={busy}" if model.generation == PI_4 else f"core_freq={idle}"
    # The firmware holds the core for the mini UART, whose baud rate follows it too.
    holders = ["force_turbo", *(["enable_uart"] if device_tree.is_first_serial_mini() else [])]
    return Sag(busy, idle, older_line, next((key for key in holders if settings.get(key)), None))
