"""The [looks.*] tables: what each named block shows."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from pydantic import TypeAdapter, ValidationError

from bridge import schema
from bridge.mistakes import Mistake, Mistakes, Names, Place, as_known, quoted, suggestion
from bridge.patch.block import Block, Entry
from bridge.patch.lists import LevelList, by_output
from bridge.patch.paint import Paint, Stencil
from bridge.rig.shows import WrittenShow, playable
from bridge.schema import ModeLevels, Tint
from universes.spec import DARK, SLOTS, InputsSpec, UniverseSpec

WrittenPaint = Paint | ModeLevels
Paints = Mapping[str, WrittenPaint]  # by the block's key
PAINT = TypeAdapter[WrittenPaint](schema.Paint)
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
    """`blocks` are in the places and modes that the state file gives them."""
    by_key = {block.key: block for block in blocks}

    def stroke(block: Block, paint: WrittenPaint) -> tuple[Stencil, Paint]:
        return stencil(block), _in_present_mode(paint, block)

    return {
        name: Look([stroke(by_key[key], paint) for key, paint in paints.items()])
        for name, paints in written.items()
    }


def _in_present_mode(paint: WrittenPaint, block: Block) -> Paint:
    if isinstance(paint, list) and block.mode_name != block.entry.own_mode:
        paint = ModeLevels(mode=block.entry.own_mode, levels=paint)
    if not isinstance(paint, ModeLevels):
        return paint
    if paint.mode == block.mode_name:
        return paint.levels
    return LevelList(paint.levels, block.in_mode(paint.mode), by_output).laid_out_for(block)


class BlockNames:
    """A block answers to its name and, so that namesakes can be told apart, to its first target.

    Without their numbers, these mean all the copies.
    """

    def __init__(self, blocks: Sequence[Block]) -> None:
        named, targeted = defaultdict[str, list[Block]](list), defaultdict[str, list[Block]](list)
        for block in blocks:
            entry, target = block.entry, block.entry.targets[0]
            for name in {entry.own_name, block.own_name} - {""}:
                named[name].append(block)
            for name in {target, block.numbered(target)}:
                targeted[name].append(block)
        self.plain = {**targeted, **named}
        self._all = Names({f"to {target}": own for target, own in targeted.items()} | self.plain)

    def find(self, key: str) -> list[Block]:
        return self._all.get(as_known(" ".join(key.split()), self._all), [])

    def copies(self, entry: Entry) -> list[Block]:
        return [block for block in self._all[f"to {entry.targets[0]}"] if block.entry is entry]

    def key_of(self, *blocks: Block) -> str:
        """The plainest that means this block alone, or all these copies of one entry."""
        first = blocks[0]
        keys = [first.entry.own_name, first.entry.targets[0]]
        keys = [key and first.numbered(key) for key in keys] if len(blocks) == 1 else keys
        return next((key for key in keys if self._all.get(key) == list(blocks)), f"to {keys[1]}")


def read_looks(
    tables: schema.Raw, blocks: Sequence[Block], top: Place, mistakes: Mistakes
) -> dict[str, Paints]:
    # A block with a mistake is missing, and its name would only give a second one.
    known = BlockNames(blocks) if tables and not mistakes.errors else None
    # Blocks of currents and gain alone let light through, unless a look says otherwise.
    passive = (block for block in blocks if tables and not block.gives_light)
    through: dict[str, WrittenPaint] = {block.key: _defaults(block) for block in passive}
    looks: dict[str, Paints] = {}
    for name, raw in tables.items():
        if isinstance(raw, dict):
            looks[name] = through | _read_look(raw, known, top.key(name), mistakes)
        else:
            cure = f'put it under [looks.{name}], with a line such as Panel = "#ffb45a"'
            mistakes.add(top.key(name), f"{quoted(raw)} is not a table", cure)
    return looks


def _defaults(block: Block) -> list[int]:
    return [channel.role.default for channel in block.channels() for _ in range(1 + channel.wide)]


def _read_look(
    raw: schema.Raw, known: BlockNames | None, place: Place, mistakes: Mistakes
) -> dict[str, WrittenPaint]:
    of_all, paints = dict[str, WrittenPaint](), dict[str, WrittenPaint]()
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
            try:
                # A copy that the look names by its number stands out from the rest.
                (of_all if block.copy and len(blocks) > 1 else paints)[block.key] = _fitted(
                    paint, block
                )
            except Mistake as mistake:
                mistakes.tell(place.key(name), mistake)
    return of_all | paints


def _fitted(paint: WrittenPaint, block: Block) -> WrittenPaint:
    """A plain list is for the mode that the rig chooses, or else the first that has room for it."""
    if isinstance(paint, ModeLevels):
        if (name := as_known(paint.mode, block.modes)) not in block.modes:
            cure = suggestion(name, block.entry.table.modes, "give the list alone")
            raise Mistake(f"the block has no mode {quoted(name)}", cure)
        levels, names = paint.levels, [name]
    elif isinstance(paint, list) and len(paint) > block.footprint:
        levels, names = paint, list(block.modes)
    else:
        return paint
    for name in names:
        if len(levels) <= block.modes[name].footprint:
            return ModeLevels(mode=name, levels=levels)
    most = max(block.modes[name].footprint for name in names)
    raise Mistake(f"it has {len(levels)} levels, and the block {most} channels", "shorten it")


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


def layouts_of(blocks: Sequence[Block]) -> dict[str, list[tuple[range, str]]]:
    """By universe, each fixture's slots and mode."""
    layouts: dict[str, list[tuple[range, str]]] = {}
    for block in blocks:
        for part in block.mode.parts:
            slots = range(part.slot, part.slot + block.mode.size(part))
            layouts.setdefault(part.universe, []).append((slots, block.mode_name))
    return layouts


def with_looks(
    inputs: InputsSpec,
    looks: Mapping[str, Look],
    written_shows: Mapping[str, WrittenShow],
    file_numbers: Mapping[str, int],
) -> InputsSpec:
    """The inputs, with the levels of each look that a universe or a show names."""
    frames = cache(lambda name: looks[name].frames())
    latest = lru_cache(maxsize=1)(lambda name: looks[name].frames())  # a reload asks twice
    shows = playable(written_shows, file_numbers, frames)
    openings = {name: cache(show.first_frames) for name, show in shows.items()}

    def dressed(spec: UniverseSpec) -> UniverseSpec:
        if spec.power_on_name in looks:
            spec = replace(spec, power_on_look=frames(spec.power_on_name).get(spec.name, DARK))
        elif spec.power_on_name in shows:
            spec = replace(spec, power_on_is_show=True)
        if spec.loss_name in looks:
            spec = replace(spec, loss_look=frames(spec.loss_name).get(spec.name, DARK))
        elif spec.loss_name in shows:
            first = openings[spec.loss_name]().get(spec.name, DARK)
            seconds = max(spec.fade_seconds, shows[spec.loss_name].first_fade)
            spec = replace(spec, loss_look=first, loss_is_show=True, fade_seconds=seconds)
        return spec

    recallable = {name: partial(latest, name) for name in looks} | openings
    universes = tuple(map(dressed, inputs.universes))
    return replace(inputs, universes=universes, looks=recallable, shows=shows)
