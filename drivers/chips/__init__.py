"""The chips that a rig can name. One module for each family; none of them does I/O."""

from importlib import import_module

from drivers.description.chip import Chip

FAMILIES = (
    "bd2808",
    "lv52511",
    "mbi5045",
    "thl350x",
    "ws2801",
    "apa102",
    "ws2812",
    "pca9685",
    "tlc59711",
)
CHIP_TYPES: dict[str, type[Chip]] = {
    chip.type_name: chip
    for family in FAMILIES
    for chip in import_module(f"{__name__}.{family}").CHIPS
}
