"""Looks follow their blocks through a change of name, targets or channels."""

from collections.abc import Sequence

import tomlkit

from bridge.editing.document import Document
from bridge.editing.look_lists import PaintCarrier
from bridge.patch.block import Block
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
    carrier = PaintCarrier(heirs, new_names)
    for look, table in document.data["looks"].items():
        given = table if isinstance(table, dict) else {}
        wanted: dict[str, object] = {}
        new_keys: dict[str, str] = {}
        for key, paint in given.items():
            blocks = old_names.find(key)
            paints: dict[Block, object] = {}
            for block in blocks:
                paints |= carrier.carried(paint, block)
            written = _written(key, paints, blocks, new_names) if blocks else {key: paint}
            for new_key, new_paint in written.items():
                # What a look gives one copy by name stands above what it gives them all.
                if len(blocks) <= 1 or new_key not in wanted:
                    wanted[new_key] = new_paint
            if written and key not in written:
                new_keys[key] = next(iter(written))
        # A key that is renamed, and not removed and added, keeps its place and its comment.
        free = {new: key for key, new in new_keys.items() if new not in given and key not in wanted}
        document.rename(("looks", look), {key: new for new, key in free.items()})
        document.replace(("looks", look), wanted)
    return document.text


def _written(
    key: str, paints: dict[Block, object], old: Sequence[Block], names: BlockNames
) -> dict[str, object]:
    """What takes the place of a key that meant the `old` blocks. `paints` is for their heirs."""
    if not paints:
        return {}
    heirs, (paint, *other_paints) = list(paints), paints.values()
    one_by_one = {names.key_of(heir): own for heir, own in paints.items()}
    if any(other != paint for other in other_paints):
        return one_by_one
    entry = heirs[0].entry
    meant_every_copy = old[0].copy is None or old[0].entry.table.count == len(old)
    if meant_every_copy and all(heir.entry is entry for heir in heirs):
        copies = names.copies(entry)  # they may be more than before
        return {key if names.find(key) == copies else names.key_of(*copies): paint}
    return {key: paint} if names.find(key) == heirs else one_by_one
