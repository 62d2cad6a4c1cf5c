"""`count`: dividing a block's targets among its copies."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from bridge.mistakes import Mistake
from bridge.patch.controls import Controls, Numbers, joined
from bridge.patch.targets import Target


def divided(targets: Sequence[Target], count: int, controls: Controls) -> list[list[Target]]:
    """Outputs are divided evenly, in order. A group register goes with the outputs under it."""
    outputs = joined(target.numbers for target in targets if not target.is_register)
    if len(outputs):
        owners = _owners_by_outputs(targets, outputs, count, controls)
    else:
        owners = _owners_of_registers(targets, count, controls)
    copies: list[list[Target]] = [[] for _ in range(count)]
    for target, own in zip(targets, owners, strict=True):
        in_order = np.argsort(own, kind="stable")
        sharing, starts = np.unique(own[in_order], return_index=True)
        for copy, share in zip(
            sharing, np.split(target.numbers[in_order], starts[1:]), strict=True
        ):
            copies[copy].append(Target(share, target.is_register))
    return copies


def _owners_by_outputs(
    targets: Sequence[Target], outputs: Numbers, count: int, controls: Controls
) -> list[Numbers]:
    """For each target, the copy that gets each of its controls."""
    size, spare = divmod(len(outputs), count)
    if spare:
        cause = f"{len(outputs)} outputs do not divide evenly among {count} fixtures"
        raise Mistake(cause, "change the count or the targets", "count")
    owner_of = {output: at // size for at, output in enumerate(outputs.tolist())}

    def owner(number: int) -> int:
        if number in owner_of:
            return owner_of[number]
        members = map(controls.number, controls[number].outputs())
        owners = {owner_of[member] for member in members if member in owner_of}
        if len(owners) != 1:
            cause = f"{controls[number].name} acts on {len(owners) or 'none'} of the fixtures"
            raise Mistake(cause, "give that register a block of its own", "count")
        return owners.pop()

    return [np.array(list(map(owner, target.numbers.tolist()))) for target in targets]


def _owners_of_registers(
    targets: Sequence[Target], count: int, controls: Controls
) -> list[Numbers]:
    """With no outputs, the chips are divided, or else the targets themselves."""
    chips = [controls.chips[target.numbers].tolist() for target in targets]
    places = {chip: at for at, chip in enumerate(dict.fromkeys(c for row in chips for c in row))}
    if len(places) % count == 0:
        return [np.array([places[chip] for chip in row]) * count // len(places) for row in chips]
    if len(targets) % count == 0:
        return [np.full(len(row), at * count // len(targets)) for at, row in enumerate(chips)]
    cause = f"neither its {len(places)} chips nor its targets divide evenly among {count} fixtures"
    raise Mistake(cause, "change the count or the targets", "count")


def check_whole_pixels(copies: Sequence[Sequence[Target]], controls: Controls) -> None:
    """For a block whose pixels are those of its strip."""
    for copy, following in pairwise(copies):
        last, first = copy[-1].numbers[-1], following[0].numbers[0]
        is_pixel = controls.pixel_sizes[last] and controls.is_output[[last, first]].all()
        if is_pixel and controls.chips[last] == controls.chips[first]:
            cause = (
                f"this count would divide the pixel {controls[last].chip.name} between two fixtures"
            )
            raise Mistake(cause, "use a count that divides the number of pixels", "count")
