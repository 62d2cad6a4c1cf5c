"""Up to the Pi 4, the SPI clock is divided from the core's, which slows while the board is idle.

The kernel reads the core's rate only once, so every pulse then grows by as much.
"""

from typing import NamedTuple

from drivers.pi import config_txt, device_tree
from drivers.pi.header import PI_4, PI_5
from drivers.pi.models import Model

CORE_CLOCK_ADVICE = (
    f"On a Raspberry Pi 4, put core_freq_min=500 in {config_txt.USUAL_PATH}. On a Pi 3 or"
    " Zero, put core_freq=250 there. Without that line, this strip can turn full white."
)
CORE_MHZ_FOR_4K = 550


class Sag(NamedTuple):
    busy_mhz: int
    idle_mhz: int
    cure: str  # a line for config.txt


def sag_of(model: Model) -> Sag | None:
    """None if the SPI clock is steady."""
    settings = config_txt.numbers(model)
    is_for_4k = model.generation == PI_4 and settings.get("hdmi_enable_4kp60")
    usual = CORE_MHZ_FOR_4K if is_for_4k else model.core_mhz
    busy = settings.get("core_freq") or settings.get("gpu_freq") or usual
    idle = settings.get("core_freq_min") or settings.get("gpu_freq_min") or model.idle_core_mhz
    # The firmware holds the core for the mini UART, whose baud rate follows it too.
    is_held_for_uart = settings.get("enable_uart") and device_tree.is_first_serial_mini()
    if model.generation == PI_5 or idle >= busy or settings.get("force_turbo") or is_held_for_uart:
        return None
    cure = f"core_freq_min={busy}" if model.generation == PI_4 else f"core_freq={idle}"
    return Sag(busy, idle, cure)
