"""Looks follow their blocks through a change of name, targets or channels."""

from collections.abc import Hashable, Iterator, Mapping, Sequence

from bridge.editing.document import Document
from bridge.patch.block import Block, Channel
from bridge.patch.roles import MASTER, Scope
from bridge.rig.looks import BlockNames


def with_empty_looks(text: str) -> str:
    document = Document(text)
    for name in list(document.data["looks"]):
        document.remove(("looks", name))
        document.add("looks", name, {})
    return document.text


def with_looks_carried(text: str, old: Sequence[Block], new: Sequence[Block]) -> str:
    document, successors = Document(text), _successors(old, new)
    old_names, new_names = BlockNames(old), BlockNames(new)
    for look, table in document.data["looks"].items():
        address, wanted, renamed = ("looks", look), dict[str, object](), {}
        for key, paint in table.items() if isinstance(table, dict) else ():
            blocks = old_names.find(key)
            paints = {
                successors[b]: _carried(paint, b, successors[b]) for b in blocks if b in successors
            }
            if not blocks or (
                list(paints) == new_names.find(key) and all(p == paint for p in paints.values())
            ):
                wanted |= {key: paint} if paints or not blocks else {}
            elif paints:
                wanted |= {new_names.key_of(block): each for block, each in paints.items()}
                renamed[key] = new_names.key_of(next(iter(paints)))
        for key, name in renamed.items():
            if name not in table and key not in wanted:
                document.rename(address, key, name)
        document.replace(address, wanted)
    return document.text


def _successors(old: Sequence[Block], new: Sequence[Block]) -> dict[Block, Block]:
    """By their targets, or else their name, or else their place."""
    found: dict[Block, Block] = {}
    places = {block: at for blocks in (old, new) for at, block in enumerate(blocks)}
    same_place = places.get if len(old) == len(new) else lambda _: None
    for mark in lambda block: block.key, lambda block: block.own_name or None, same_place:
        taken = set(found.values())
        free = {mark(block): block for block in new if block not in taken}
        for block in old:
            if block not in found and mark(block) is not None and mark(block) in free:
                found[block] = free.pop(mark(block))
    return found


def _carried(paint: object, old: Block, new: Block) -> object:
    """A list is by channel, so it is laid out anew."""
    layouts = [[(_meaning(each), each.wide) for each in block.channels] for block in (old, new)]
    if not isinstance(paint, list) or layouts[0] == layouts[1] or not _is_levels(paint):
        return paint
    levels, values = iter(bytes(paint).ljust(old.footprint, b"\0")), {}
    for meaning, is_wide in layouts[0]:
        coarse = next(levels)
        values[meaning] = coarse << 8 | (next(levels) if is_wide else coarse)
    return list(bytes(_levels(new, values)).rstrip(b"\0"))


def _levels(block: Block, values: Mapping[Hashable, int]) -> Iterator[int]:
    lost_master = 1 if block.master else values.get(_meaning(Channel(MASTER, ())), 0xFFFF) / 0xFFFF
    for channel in block.channels:
        value = values.get(_meaning(channel), 257 * channel.role.default)
        value = round(value * lost_master) if channel.role.scope is Scope.PIXEL else value
        yield from value.to_bytes(2)[: 1 + channel.wide]


def _meaning(channel: Channel) -> Hashable:
    if channel.role.scope is Scope.REGISTER:
        return channel.controls[0].name
    return channel.role, channel.pixel


def _is_levels(paint: list[object]) -> bool:
    return all(isinstance(each, int) and 0 <= each <= 255 for each in paint)
