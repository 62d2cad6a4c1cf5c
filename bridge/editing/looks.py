"""Looks follow their blocks through a change of name, targets or channels."""

from collections.abc import Sequence

import tomlkit

from bridge.editing.document import Document
from bridge.mistakes import as_known
from bridge.patch.block import Block
from bridge.patch.lists import by_output, by_pixel, relisted
from bridge.patch.successors import successors
from bridge.rig.looks import BlockNames


def with_empty_looks(text: str) -> str:
    document = Document(text)
    headings = [f"\n[looks.{tomlkit.key(name).as_string()}]\n" for name in document.data["looks"]]
    document.remove(("looks",))
    return document.text + "".join(headings)


def with_looks_carried(
    text: str, old: Sequence[Block], new: Sequence[Block], keeps_rows: bool = False
) -> str:
    document, heirs = Document(text), successors(old, new, keeps_rows)
    old_names, new_names = BlockNames(old), BlockNames(new)
    for look, table in document.data["looks"].items():
        address = "looks", look
        wanted: dict[str, object] = {}
        renamed = {}
        given = table if isinstance(table, dict) else {}
        for key, paint in given.items():
            blocks = old_names.find(key)
            paints = {heirs[b]: _carried(paint, b, heirs[b]) for b in blocks if b in heirs}
            written = _written(key, paints, blocks, new_names) if blocks else {key: paint}
            # What a look gives one copy by name stands above what it gives them all.
            wanted |= {k: v for k, v in written.items() if len(written) == 1 or k not in wanted}
            if written and key not in written:
                renamed[key] = next(iter(written))
        free = {to: key for key, to in renamed.items() if to not in table and key not in wanted}
        document.rename(address, {key: to for to, key in free.items()})
        document.replace(address, wanted)
    return document.text


def _written(
    key: str, paints: dict[Block, object], old: Sequence[Block], names: BlockNames
) -> dict[str, object]:
    """What takes the place of a key that meant the `old` blocks."""
    if not paints:
        return {}
    (block, paint), *others = paints.items()
    if all(other == paint for _, other in others):
        now_meant = names.find(key)
        is_whole = old[0].copy is None or old[0].entry.table.count == len(old)
        if is_whole and all(successor.entry is block.entry for successor in paints):
            copies = names.copies(block.entry)  # they may be more than before
            return {key if now_meant == copies else names.key_of(*copies): paint}
        if now_meant == list(paints):
            return {key: paint}
    return {names.key_of(block): paint for block, paint in paints.items()}


def _carried(paint: object, old: Block, new: Block) -> object:
    """A list is by channel, so it is laid out anew. It stays in its mode, if it can."""
    names_its_mode = isinstance(paint, dict) and "levels" in paint
    mode, levels = old.mode_name, paint
    if isinstance(paint, dict) and names_its_mode:
        mode, levels = as_known(str(paint.get("mode")), old.modes), paint["levels"]
    elif isinstance(paint, list) and len(paint) > old.footprint:
        mode = next((name for name, own in old.modes.items() if len(paint) <= own.footprint), mode)
    if mode not in old.modes or not isinstance(levels, list) or not _is_levels(levels):
        return paint
    old = old.in_mode(mode)
    if mode in new.modes:
        new, meanings = new.in_mode(mode), by_pixel
    else:
        new, meanings = new.in_mode(_likest_mode(old, new)), by_output
    levels = relisted(levels, old, new, meanings)
    is_plain = new.mode_name == new.entry.own_mode and not (names_its_mode and new.mode_name)
    return levels if is_plain else {"mode": new.mode_name, "levels": levels}


def _likest_mode(old: Block, new: Block) -> str:
    """One with as many pixels, so that as little as possible is lost."""
    pixels = old.mode.shape.pixels
    return min(new.modes, key=lambda name: abs(new.modes[name].shape.pixels - pixels))


def _is_levels(paint: list[object]) -> bool:
    return all(isinstance(level, int) and 0 <= level <= 255 for level in paint)
