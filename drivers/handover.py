"""What one rig's chips leave to the next rig on the same bus, after a reload or a restart."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from drivers.bank import Bank
from drivers.description.chip import Chip
from drivers.description.registers import GroupRegister
from drivers.state import ChipState


class Driven(NamedTuple):
    """The chips that a rig has driven, with the state that they are known to hold."""

    bank: Bank
    state: ChipState | None = None


def places_by_identity(chips: Sequence[Chip]) -> dict[Hashable, int]:
    """Each chip's place in the list, by what identifies it on the wire."""
    return {at if chip.address is None else chip.address: at for at, chip in enumerate(chips)}


def leavers(before: Sequence[Chip], after: Sequence[Chip]) -> list[Chip]:
    """The chips that are still wired and no longer named. They go after the others in a bank."""
    if before[0].is_pixel:
        return _tail(before, sum(len(pixel.pins) for pixel in after))
    staying = places_by_identity(after)
    return [
        before[at] for identity, at in places_by_identity(before).items() if identity not in staying
    ]


def _tail(pixels: Sequence[Chip], outputs_in_front: int) -> list[Chip]:
    """It is counted in outputs, as the type of the pixels in front may have been corrected."""
    missing, start = sum(len(pixel.pins) for pixel in pixels) - outputs_in_front, len(pixels)
    while missing > 0:
        start -= 1
        missing -= len(pixels[start].pins)
    return list(pixels[start:])


def shrunken(before: Sequence[Chip], after: Sequence[Chip]) -> list[Chip]:
    """The chips whose address now has a type with fewer outputs, which cannot reach the others."""
    sizes = {chip.address: len(chip.pins) for chip in after if chip.address is not None}
    return [
        chip for chip in before if chip.address in sizes and sizes[chip.address] < len(chip.pins)
    ]


def hand_over(old: Bank, held: ChipState, new: Bank, shown: ChipState) -> None:
    """Set `shown` to what the chips hold, so that a new rig keeps to the budget without a dip."""
    if old.has_same_chips(new):
        shown.codes[:], shown.levels[:] = held.codes, held.levels
        return
    places, count = places_by_identity(old.chips), len(new.registers)
    for identity, place in places_by_identity(new.chips).items():
        if (old_place := places.get(identity)) is None:
            continue
        chip, old_chip = new.chips[place], old.chips[old_place]
        first, old_first = new.first_output[place], old.first_output[old_place]
        size = min(len(chip.pins), len(old_chip.pins))
        shown.codes[first : first + size] = held.codes[old_first : old_first + size]
        for at, (register, was) in enumerate(zip(chip.registers, old_chip.registers, strict=True)):
            level = held.levels[old_place * count + at]
            shown.levels[place * count + at] = _same_scale(was, level, register)


def _same_scale(was: GroupRegister, level: int, register: GroupRegister) -> int:
    """The level at which `register` gives no more than `was` gave at `level`."""
    if register.codes == was.codes:
        return level
    return max(
        candidate for candidate in range(256) if register.scale(candidate) <= was.scale(level)
    )
