"""What one rig's chips leave to the next rig on the same bus."""

from collections.abc import Hashable, Sequence

from drivers.description.chip import Chip
from drivers.description.registers import GroupRegister
from drivers.updater import Updater


def places_by_identity(chips: Sequence[Chip]) -> dict[Hashable, int]:
    """Each chip's place in the list, by what identifies it on the wire."""
    return {at if chip.address is None else chip.address: at for at, chip in enumerate(chips)}


def leavers(before: Sequence[Chip], after: Sequence[Chip]) -> list[Chip]:
    """They are still wired, and a broadcast or a chain's spare words would light them again.

    Nothing reaches the pixels beyond a strip's end, so it is enough to darken those once.
    """
    staying = places_by_identity(after)
    gone = (
        before[at] for identity, at in places_by_identity(before).items() if identity not in staying
    )
    return [chip for chip in gone if not chip.is_pixel]


def out_of_reach(before: Sequence[Chip], after: Sequence[Chip]) -> list[int]:
    """The places of the chips that the next rig of their family will not be able to darken."""
    staying = places_by_identity(after)
    return [
        at
        for identity, at in places_by_identity(before).items()
        if (
            after[staying[identity]].pins != before[at].pins
            if identity in staying
            else before[at].is_pixel
        )
    ]


def hand_over(old: Updater, new: Updater) -> None:
    """Tell `new` what the chips hold, so that it can keep to the budget without a dip."""
    places, count = places_by_identity(old.bank.chips), len(new.bank.registers)
    held = old.shown
    for identity, place in places_by_identity(new.bank.chips).items():
        if (old_place := places.get(identity)) is None:
            continue
        chip, old_chip = new.bank.chips[place], old.bank.chips[old_place]
        first, old_first = new.bank.first_output[place], old.bank.first_output[old_place]
        size = min(len(chip.pins), len(old_chip.pins))
        new.shown.codes[first : first + size] = held.codes[old_first : old_first + size]
        for at, (register, was) in enumerate(zip(chip.registers, old_chip.registers, strict=True)):
            level = held.levels[old_place * count + at]
            new.shown.levels[place * count + at] = _same_scale(was, level, register)


def _same_scale(was: GroupRegister, level: int, register: GroupRegister) -> int:
    """The level at which `register` gives no more than `was` gave at `level`."""
    if register.codes == was.codes:
        return level
    return max(
        candidate for candidate in range(256) if register.scale(candidate) <= was.scale(level)
    )
