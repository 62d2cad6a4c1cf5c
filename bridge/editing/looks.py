"""Looks and a universe's own levels follow their blocks through an edit."""

from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter

from bridge.editing.block_keys import carry_block_keys, keys_for
from bridge.editing.document import Document
from bridge.editing.look_lists import PaintCarrier
from bridge.features.looks.section import LOOKS
from bridge.patch.block import Block
from bridge.patch.moves import BlockMoves
from bridge.patch.slots import slots_of
from bridge.rig.block_names import BlockNames
from bridge.rig.change import Change
from bridge.rig.rig import Rig, level_lists
from bridge.schema import Raw
from universes.merging.source import as_levels

LEVEL_KEYS = {"power_on_look": "power_on_look", "failsafe_look": "loss_look"}  # in a UniverseSpec


def has_levels_to_carry(old: Rig, tables: Raw) -> bool:
    has_looks = LOOKS.of(old) and tables.get("looks")
    return bool(
        has_looks or any(any(own) for key in LEVEL_KEYS for own in _own_levels(old, key).values())
    )


def with_looks_carried(text: str, change: Change) -> str:
    document = Document(text)
    _carry_looks(document, change)
    carry_block_keys(document, change)
    for key in LEVEL_KEYS:
        _carry_levels(document, change, key)
    return document.text


def _own_levels(rig: Rig, key: str) -> dict[str, bytes]:
    return level_lists(rig.network.universes, LEVEL_KEYS[key])


def _carry_levels(document: Document, change: Change, key: str) -> None:
    """The universes of a run share their levels, so those change only if one list suits all."""
    old, new = _own_levels(change.old, key), _own_levels(change.new, key)
    pairs = [(was, now) for was, now in change.written_blocks.items() if was.universe in old]
    frames = new | BlockMoves(pairs, change.universes).frames(old, new)
    patched = slots_of(change.new.written_blocks)
    for table, specs in groupby(change.new.network.universes, attrgetter("table")):
        names = [spec.name for spec in specs if spec.name in new and spec.name in patched]
        wanted = {frames[name] for name in names}
        if len(wanted) == 1 and any(
            (as_levels(frames[name]) != as_levels(new[name]))[patched[name]].any() for name in names
        ):
            document.set(("universes", table), key, list(wanted.pop().rstrip(b"\0")))


def _carry_looks(document: Document, change: Change) -> None:
    old_names, new_names = (BlockNames(rig.written_blocks) for rig in (change.old, change.new))
    carrier = PaintCarrier(change.written_blocks, new_names)
    for look, table in document.data.get("looks", {}).items():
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


def _written(
    key: str, paints: dict[Block, object], old: Sequence[Block], names: BlockNames
) -> dict[str, object]:
    """What takes the place of a key that meant the `old` blocks. `paints` is for the new."""
    if not paints:
        return {}
    paint, *other_paints = paints.values()
    if any(other != paint for other in other_paints):
        return {names.key_of(successor): own for successor, own in paints.items()}
    return dict.fromkeys(keys_for(key, old, list(paints), names), paint)
