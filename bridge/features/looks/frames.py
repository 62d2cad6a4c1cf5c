"""The levels that a look gives each universe."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from bridge.patch.block import Block
from bridge.patch.conversion import Conversion, ModeLayout
from bridge.patch.paint import Paint, Stencil
from bridge.schema import ModeLevels
from universes.spec import SLOTS

WrittenPaint = Paint | ModeLevels
Paints = Mapping[str, WrittenPaint]  # by the block's key


class PaintedLook(NamedTuple):
    strokes: Sequence[tuple[Stencil, Paint]]

    def frames(self) -> dict[str, bytes]:
        """Of the universes that it touches."""
        frames: dict[str, bytearray] = {}
        for stencil, paint in self.strokes:
            for universe, slot, levels in stencil.stretches(paint):
                frame = frames.get(universe) or frames.setdefault(universe, bytearray(SLOTS))
                frame[slot : slot + len(levels)] = levels
        return {name: bytes(frame) for name, frame in frames.items()}


def looks_on(
    blocks: Sequence[Block], written: Mapping[str, Paints], stencil: Callable[[Block], Stencil]
) -> dict[str, PaintedLook]:
    """`blocks` are in the places and modes that the state file gives them."""
    by_key = {block.key: block for block in blocks}

    def stroke(block: Block, paint: WrittenPaint) -> tuple[Stencil, Paint]:
        return stencil(block), _in_present_mode(paint, block)

    return {
        name: PaintedLook([stroke(by_key[key], paint) for key, paint in paints.items()])
        for name, paints in written.items()
    }


def _in_present_mode(paint: WrittenPaint, block: Block) -> Paint:
    if isinstance(paint, list) and block.mode_name != block.entry.own_mode:
        paint = ModeLevels(mode=block.entry.own_mode, levels=paint)
    if not isinstance(paint, ModeLevels):
        return paint
    if paint.mode == block.mode_name:
        return paint.levels
    layouts = ModeLayout.of(block.in_mode(paint.mode)), ModeLayout.of(block)
    return Conversion(*layouts, by_output=True, keeps_light=False).of_list(paint.levels)
