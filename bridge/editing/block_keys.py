"""Keys that name blocks, as in a zone or a trigger, follow those blocks through an edit."""

from collections.abc import Sequence

from bridge.editing.differences import title_of
from bridge.editing.document import Document
from bridge.editing.draft import Draft
from bridge.editing.look_lists import control_names
from bridge.editing.references import naming_keys, take_out
from bridge.mistakes import Mistake, quoted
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
    formers = {now: was for was, now in change.written_blocks.items()}
    added = (block for block in change.new.written_blocks if block not in formers)
    added_with = {name: block for block in added for name in control_names(block)}

    def successors_of(block: Block) -> list[Block]:
        """One that is gone may have been cut into new ones."""
        if block in change.written_blocks:
            return [change.written_blocks[block]]
        pieces = {added_with[name] for name in control_names(block) if name in added_with}
        return sorted(pieces, key=lambda piece: (piece.entry.row, piece.copy))

    def carried(name: object, finder: str) -> list[object]:
        if not isinstance(name, str) or not (blocks := FINDERS[finder](old_names, name)):
            return [name]
        successors = list(dict.fromkeys(now for was in blocks for now in successors_of(was)))
        found = set(FINDERS[finder](new_names, name))
        if found and found >= set(successors) and (found - set(successors)).isdisjoint(formers):
            return [name]  # it means the same blocks, and perhaps new ones too
        return [*keys_for(name, blocks, successors, new_names)]

    for finder in FINDERS:
        for kind, key, naming in naming_keys(finder):
            for name, table in reversed(draft.tables(kind).items()):
                if isinstance(given := table.get(key), list):
                    value: object = [new for own in given for new in carried(own, finder)]
                elif len(keys := carried(given, finder)) > 1:
                    cause = (
                        f"{title_of(kind, name, table)} needs one name for all of {quoted(given)}"
                    )
                    raise Mistake(cause, "keep their names alike, or give it only one of them")
                else:
                    value = next(iter(keys), None)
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
