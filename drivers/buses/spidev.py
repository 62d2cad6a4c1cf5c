"""The size of the kernel's buffer for SPI, which limits one call."""

from pathlib import Path

from drivers.pi.config_txt import PREPARE

PARAMETER = Path("/sys/module/spidev/parameters/bufsiz")
USUAL_BUFFER = 4096
ALIGNMENT = 128  # on arm64 the kernel rounds each transfer up to this before it counts


def buffer_size() -> int:
    try:
        return max(int(PARAMETER.read_text()) // ALIGNMENT, 1) * ALIGNMENT
    except (OSError, ValueError):
        return USUAL_BUFFER


def buffer_for(size: int) -> int:
    return 1 << (size - 1).bit_length()


def too_long(size: int, limit: int) -> tuple[str, str]:
    """The cause and the cure."""
    return (
        f"a frame of {size} bytes cannot be split, and spidev's buffer has {limit}",
        f"Add spidev.bufsiz={buffer_for(size)} to the line in /boot/firmware/cmdline.txt and"
        f" reboot. {PREPARE} adds it for you",
    )
