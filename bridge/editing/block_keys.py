"""Keys that name blocks, as in a zone or a trigger, follow those blocks through an edit."""

from collections.abc import Sequence

from bridge.editing.document import Document
from bridge.editing.draft import Draft
from bridge.editing.references import naming_keys, take_out
from bridge.patch.block import Block
from bridge.rig.block_names import BlockNames
from bridge.rig.change import Change
from bridge.rig.numbers import UniverseNumbers
from bridge.rig.sections import SECTIONS
from bridge.schema import Raw

# How each kind of key finds its blocks.
FINDERS = {"blocks": BlockNames.find, "fixtures": BlockNames.with_id_or_name}


def names_blocks(tables: Raw) -> bool:
    keys = (own for kind in FINDERS for own in naming_keys(kind))
    return any(
        key in own for kind, key, _ in keys for own in SECTIONS[kind].tables_in(tables).values()
    )


def carry_block_keys(document: Document, change: Change) -> None:
    old_names, new_names = (BlockNames(rig.written_blocks) for rig in (change.old, change.new))
    draft = Draft(document, None, UniverseNumbers(()))

    def carried(name: object, finder: str) -> list[object]:
        if not isinstance(name, str) or not (blocks := FINDERS[finder](old_names, name)):
            return [name]
        successors = [change.written_blocks[own] for own in blocks if own in change.written_blocks]
        return [*keys_for(name, blocks, successors, new_names)]

    for finder in FINDERS:
        for kind, key, naming in naming_keys(finder):
            for name, table in reversed(draft.tables(kind).items()):
                if isinstance(given := table.get(key), list):
                    value: object = [new for own in given for new in carried(own, finder)]
                else:
                    value = next(iter(carried(given, finder)), None)
                if value is None and given is not None:
                    take_out(draft, (kind, name), key, naming, None)
                elif value != given:
                    draft.update((kind, name), {key: value})


def keys_for(
    key: str, old: Sequence[Block], successors: Sequence[Block], names: BlockNames
) -> list[str]:
    """What takes the place of a key that meant the `old` blocks: one key, or one for each."""
    if not successors:
        return []
    entry = successors[0].entry
    meant_every_copy = old[0].copy is None or old[0].entry.table.count == len(old)
    if meant_every_copy and all(successor.entry is entry for successor in successors):
        copies = names.copies(entry)  # they may be more than before
        return [key if names.find(key) == copies else names.key_of(*copies)]
    return [key] if names.find(key) == successors else [*map(names.key_of, successors)]
