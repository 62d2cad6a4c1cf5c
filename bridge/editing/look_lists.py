"""What a look gives an old block, for the new blocks that take its place."""

from collections.abc import Mapping

from bridge.mistakes import as_known
from bridge.patch.block import Block, Entry
from bridge.patch.conversion import Conversion, ModeLayout
from bridge.rig.block_names import BlockNames


class PaintCarrier:
    def __init__(self, successors: Mapping[Block, Block], new_names: BlockNames) -> None:
        self._successors, self._new_names = successors, new_names
        self._copy_with: dict[Entry, dict[str, Block]] = {}  # by the name of a control

    def carried(self, paint: object, old: Block) -> dict[Block, object]:
        """A list is by channel, so it is laid out anew. It stays in its mode, if it can."""
        if (successor := self._successors.get(old)) is None:
            return {}
        mode, levels = _mode_and_levels(paint, old)
        if mode not in old.modes or not isinstance(levels, list) or not _is_levels(levels):
            return {successor: paint}
        takers, old = self._pieces_of(old) or [successor], old.in_mode(mode)
        new_mode = mode if mode in successor.modes else _likest_mode(old, successor)
        goes_by_output = new_mode != mode or _is_reshaped(old, takers[0].in_mode(mode))
        layout, lists = ModeLayout.of(old, by_name=goes_by_output), {}
        for taker in takers:
            own = ModeLayout.of(taker.in_mode(new_mode), by_name=goes_by_output)
            lists[taker] = Conversion(layout, own, goes_by_output, keeps_light=False).of_list(
                levels
            )
        names_its_mode = new_mode != successor.entry.own_mode or (
            isinstance(paint, dict) and new_mode
        )
        return {
            taker: {"mode": new_mode, "levels": own} if names_its_mode else own
            for taker, own in lists.items()
        }

    def _pieces_of(self, old: Block) -> list[Block]:
        """The copies into which a higher `count` has cut the block, if it has."""
        entry = self._successors[old].entry
        if (entry.table.count or 1) <= (old.entry.table.count or 1):
            return []
        if entry not in self._copy_with:
            copies = self._new_names.copies(entry)
            self._copy_with[entry] = {name: copy for copy in copies for name in control_names(copy)}
        own, copy_with = control_names(old), self._copy_with[entry]
        pieces = {copy_with[name] for name in own if name in copy_with}
        is_exact = own == {name for piece in pieces for name in control_names(piece)}
        return sorted(pieces, key=lambda piece: piece.copy or 1) if is_exact else []


def _mode_and_levels(paint: object, block: Block) -> tuple[str, object]:
    if isinstance(paint, dict) and "levels" in paint:
        return as_known(str(paint.get("mode")), block.modes), paint["levels"]
    if isinstance(paint, list) and len(paint) > block.footprint:
        roomy = (name for name, mode in block.modes.items() if len(paint) <= mode.footprint)
        return next(roomy, block.mode_name), paint
    return block.mode_name, paint


def _is_levels(paint: list[object]) -> bool:
    return all(isinstance(level, int) and 0 <= level <= 255 for level in paint)


def _likest_mode(old: Block, new: Block) -> str:
    """One with as many pixels, so that as little as possible is lost."""
    pixels = old.mode.shape.pixels
    return min(new.modes, key=lambda name: abs(new.modes[name].shape.pixels - pixels))


def _is_reshaped(old: Block, new: Block) -> bool:
    """Whether it has only outputs that it had, in pixels of another number or kind."""
    was, now = old.mode.shape, new.mode.shape
    # Where only the wiring of the colours is corrected, red must stay red on its new output.
    is_rewired = old.table.order != new.table.order
    if was.order == now.order and (was.pixels == now.pixels or is_rewired):
        return False
    return control_names(new) <= control_names(old)


def control_names(block: Block) -> set[str]:
    return {control.name for control in block.mode.controls.listed(block.controls())}
