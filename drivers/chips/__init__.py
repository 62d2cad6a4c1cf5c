"""The chips that a rig can name. One module for each family; none of them does I/O."""

from drivers.chips import bd2808, lv52511, mbi5045, thl350x
from drivers.chips.description import Chip

CHIP_TYPES: dict[str, type[Chip]] = {
    chip.type_name: chip for family in (bd2808, lv52511, mbi5045, thl350x) for chip in family.CHIPS
}
