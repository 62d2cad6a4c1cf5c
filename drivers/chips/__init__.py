"""The chips that a rig can name. One module for each family; none of them does I/O."""

from drivers.chips import (
    apa102,
    bd2808,
    lv52511,
    mbi5045,
    pca9685,
    thl350x,
    tlc59711,
    ws2801,
    ws2812,
)
from drivers.description.chip import Chip

FAMILIES = bd2808, lv52511, mbi5045, thl350x, ws2801, apa102, ws2812, pca9685, tlc59711
CHIP_TYPES: dict[str, type[Chip]] = {
    chip.type_name: chip for family in FAMILIES for chip in family.CHIPS
}
