"""The [looks.*] tables: what each named block shows."""

from dataclasses import replace
from functools import cache, lru_cache, partial

from pydantic import TypeAdapter, ValidationError

from bridge import schema
from bridge.features.looks.frames import PaintedLook, Paints, WrittenPaint, looks_on
from bridge.features.zones.section import CURRENTS
from bridge.mistakes import Mistake, Mistakes, Place, as_known, quoted, suggestion
from bridge.patch.block import Block
from bridge.rig.block_names import BlockNames
from bridge.rig.rig import Rig
from bridge.rig.section import Loading, Section
from bridge.schema import ModeLevels
from universes.spec import DARK, InputsSpec, UniverseSpec

LOOKS_AT_HAND = 32  # besides one for each zone; to paint a look on a large rig holds up a frame
PAINT = TypeAdapter[WrittenPaint](schema.Paint)
PAINT_FORMS = (
    'use a colour such as "#ffb45a", a level from 0 to 255, a list of levels, or'
    ' { colour = "#ffb45a", dimmer = 50 }'
)


def _read(loading: Loading) -> dict[str, Paints]:
    tables, blocks, mistakes = loading.tables["looks"], loading.blocks, loading.mistakes
    top = loading.file.key("looks")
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


def _add_inputs(rig: Rig, inputs: InputsSpec) -> InputsSpec:
    """With the levels of each look that a universe names."""
    looks = looks_on(rig.blocks, LOOKS.of(rig), rig.stencil)
    frames = cache(lambda name: looks[name].frames())
    latest = lru_cache(maxsize=LOOKS_AT_HAND + len(inputs.zones))(lambda name: looks[name].frames())

    def dressed(spec: UniverseSpec) -> UniverseSpec:
        if spec.power_on_name in looks:
            spec = replace(spec, power_on_look=frames(spec.power_on_name).get(spec.name, DARK))
        if spec.loss_name in looks:
            spec = replace(spec, loss_look=frames(spec.loss_name).get(spec.name, DARK))
        return spec

    recallable = {name: partial(latest, name) for name in looks}
    inputs = replace(inputs, universes=tuple(map(dressed, inputs.universes)), looks=recallable)
    return _with_resting_currents(rig, inputs) if CURRENTS in inputs.zones else inputs


def _with_resting_currents(rig: Rig, inputs: InputsSpec) -> InputsSpec:
    """A current that a power-on look sets stays as it is."""
    passive = (block for block in rig.blocks if not block.gives_light)
    frames = PaintedLook([(rig.stencil(block), _defaults(block)) for block in passive]).frames()
    for spec in (spec for spec in inputs.universes if spec.name in frames):
        pairs = zip(spec.power_on_look, frames[spec.name], strict=True)
        frames[spec.name] = bytes(given or resting for given, resting in pairs)
    currents = inputs.zones[CURRENTS]._replace(resting_look=lambda: frames)
    return replace(inputs, zones={**inputs.zones, CURRENTS: currents})


SECTION = LOOKS = Section(
    key="looks",
    model=None,
    most=1000,
    noun="look",
    one="a look",
    title="Looks",
    about="A look has a colour, a level or a list of levels for each block.",
    first_name="look",
    read=_read,
    add_inputs=_add_inputs,
)
