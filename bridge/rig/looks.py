"""The [looks.*] tables: what each named block shows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from pydantic import TypeAdapter, ValidationError

from bridge import schema
from bridge.mistakes import Mistakes, Place, as_known, quoted, suggestion
from bridge.patch.block import Block
from bridge.patch.paint import Paint, Stencil
from bridge.schema import Tint
from universes.spec import DARK, SLOTS, InputsSpec, UniverseSpec

Paints = Mapping[str, Paint]  # by the block's key
PAINT = TypeAdapter[Paint](schema.Paint)
PAINT_FORMS = (
    'use a colour such as "#ffb45a", a level from 0 to 255, a list of levels, or'
    ' { colour = "#ffb45a", dimmer = 50 }'
)


class Look(NamedTuple):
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
) -> dict[str, Look]:
    """`blocks` are where RDM has put them."""
    painted = set[str]().union(*written.values())
    stencils = {block.key: stencil(block) for block in blocks if block.key in painted}
    return {
        name: Look([(stencils[key], paint) for key, paint in paints.items()])
        for name, paints in written.items()
    }


class BlockNames:
    """A block answers to its name and, so that namesakes can be told apart, to its first target."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        named: dict[str, list[Block]] = {}
        for block in blocks:
            if block.own_name:
                named.setdefault(block.own_name, []).append(block)
        self.plain = {block.targets[0]: [block] for block in blocks} | named
        self._all = {f"to {block.targets[0]}": [block] for block in blocks} | self.plain

    def find(self, key: str) -> list[Block]:
        return self._all.get(as_known(" ".join(key.split()), self._all), [])

    def key_of(self, block: Block) -> str:
        """The plainest that means this block alone."""
        keys = (key for key in (block.own_name, block.targets[0]) if self._all.get(key) == [block])
        return next(keys, f"to {block.targets[0]}")


def read_looks(
    tables: schema.Raw, blocks: Sequence[Block], top: Place, mistakes: Mistakes
) -> dict[str, Paints]:
    # A block with a mistake is missing, and its name would only give a second one.
    known = BlockNames(blocks) if tables and not mistakes.errors else None
    # Blocks of currents and gain alone let light through, unless a look says otherwise.
    passive = (each for each in blocks if tables and not each.gives_light)
    through: dict[str, Paint] = {block.key: _defaults(block) for block in passive}
    looks: dict[str, Paints] = {}
    for name, raw in tables.items():
        if isinstance(raw, dict):
            looks[name] = through | _read_look(raw, known, top.key(name), mistakes)
        else:
            cure = f'put it under [looks.{name}], with a line such as Panel = "#ffb45a"'
            mistakes.add(top.key(name), f"{quoted(raw)} is not a table", cure)
    return looks


def _defaults(block: Block) -> list[int]:
    return [channel.role.default for channel in block.channels for _ in range(1 + channel.wide)]


def _read_look(
    raw: schema.Raw, known: BlockNames | None, place: Place, mistakes: Mistakes
) -> dict[str, Paint]:
    paints = {}
    for name, value in raw.items():
        try:
            paint = PAINT.validate_python(value, strict=True)
        except ValidationError:
            mistakes.add(place.key(name), f"{quoted(value)} is not allowed", PAINT_FORMS)
            continue
        if known is None:
            continue
        blocks = known.find(name)
        if not blocks:
            mistakes.add(place.key(name), "no block has this name", suggestion(name, known.plain))
        for block in blocks:
            if isinstance(paint, list) and len(paint) > block.footprint:
                cause = f"it has {len(paint)} levels, and the block {block.footprint} channels"
                mistakes.add(place.key(name), cause, "shorten it")
            paints[block.key] = paint
    return paints


def look_of(
    blocks: Sequence[Block], frames: Mapping[str, bytes], tints: Mapping[str, Tint]
) -> schema.Raw:
    """The table of the look that these frames show. `tints` are likely ones, by the block's key."""
    names, table = BlockNames(blocks), dict[str, object]()
    for block in blocks:
        paint = Stencil(block).paint_in(frames, tints.get(block.key))
        if paint not in (0, "#000000", []) or not block.gives_light:
            table[names.key_of(block)] = paint.model_dump() if isinstance(paint, Tint) else paint
    return table


def with_looks(inputs: InputsSpec, looks: Mapping[str, Look]) -> InputsSpec:
    """The inputs, with the levels of each look that a universe names."""
    frames = cache(lambda name: looks[name].frames())

    def dressed(each: UniverseSpec) -> UniverseSpec:
        if each.power_on_name:
            each = replace(each, power_on_look=frames(each.power_on_name).get(each.name, DARK))
        if each.loss_name:
            each = replace(each, loss_look=frames(each.loss_name).get(each.name, DARK))
        return each

    recallable = {name: look.frames for name, look in looks.items()}
    return replace(inputs, universes=tuple(map(dressed, inputs.universes)), looks=recallable)
