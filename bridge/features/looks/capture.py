"""Turns what is on stage into the table of a look."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from operator import attrgetter

from bridge import schema
from bridge.patch.block import Block
from bridge.patch.paint import Stencil
from bridge.rig.block_names import BlockNames
from bridge.schema import Tint


def look_of(
    blocks: Sequence[Block], frames: Mapping[str, bytes], tints: Mapping[str, Tint]
) -> schema.Raw:
    """The table of the look that these frames show. `tints` are likely ones, by the block's key."""
    names, table = BlockNames(blocks), dict[str, object]()
    for _, copies in groupby(blocks, attrgetter("entry")):
        paints = {block: _written(block, frames, tints.get(block.key)) for block in copies}
        first, *others = paints.values()
        if all(paint == first for paint in others):
            table[names.key_of(*paints)] = first
        else:
            table |= {names.key_of(block): paint for block, paint in paints.items()}
    return {key: paint for key, paint in table.items() if paint is not None}


def _written(block: Block, frames: Mapping[str, bytes], likely: Tint | None) -> object:
    """None for a block that is dark, which a look need not name."""
    paint = Stencil(block).paint_in(frames, likely)
    if paint in (0, "#000000", []) and block.gives_light:
        return None
    if isinstance(paint, list) and len(block.modes) > 1:
        return {"mode": block.mode_name, "levels": paint}
    return paint.model_dump(exclude_none=True) if isinstance(paint, Tint) else paint
