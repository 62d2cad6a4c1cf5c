"""One table of the rig as its form shows it."""

from collections.abc import Iterator

from bridge.dashboard.views.types import FormView, TableKind
from bridge.dashboard.views.universes import channel_map
from bridge.dashboard.views.wall import wall
from bridge.editing import live
from bridge.editing.block_keys import FINDERS
from bridge.editing.current_files import CurrentFiles
from bridge.editing.draft import Draft
from bridge.editing.form_change import FormChange
from bridge.editing.forms import WITH_FORMS, as_typed, chip_forms, fields_of, typed_fields
from bridge.editing.offers import offered
from bridge.editing.references import dependents
from bridge.features.site.section import boards_zone
from bridge.mistakes import Mistake, quoted
from bridge.rig.block_names import BlockNames
from bridge.rig.numbers import UniverseNumbers
from bridge.rig.rig import Rig
from bridge.rig.sections import SECTIONS
from bridge.schema import Json, Raw
from bridge.store.recordings import Recordings
from bridge.store.syntax import toml_tables
from bridge.wording import listed
from drivers.buses.advice import how_to_get
from drivers.pi.header import USUAL_DEVICES

MOST_TOLD = 8


def kind_of(kind: str) -> TableKind:
    own = WITH_FORMS[kind]
    return {
        "title": own.title,
        "one": own.one,
        "about": own.about,
        "is_list": own.is_list,
        "most": own.most,
    }


def form(current: CurrentFiles, rig: Rig, kind: str, name: str | None) -> FormView:
    if (section := WITH_FORMS.get(kind)) is None:
        raise Mistake(f"there is no kind of table {quoted(kind)}", "go back to Set up")
    draft = Draft(current.document(), current.stored.sheet, UniverseNumbers(rig.network.universes))
    tables = {str(key): table for key, table in draft.tables(kind).items()}
    table = tables.get(name) if name is not None else {}
    users = dependents(draft, kind, name) if name is not None else []
    is_block = kind == "patch" and name is not None and name in tables
    count = len(tables) - (len(draft.sheet.tables) if kind == "patch" else 0)
    choices = _choices(draft, rig)
    if kind == "looks" or any(FINDERS.keys() & set(own.kinds) for own in section.naming.values()):
        choices |= dict.fromkeys(FINDERS, _offered_keys(rig, (kind == "looks" and table) or {}))
    return {
        "kind": kind_of(kind),
        "title": as_typed(section.title_of(0 if section.is_list else name or "", table or {})),
        "fields": fields_of(kind),
        "chips": chip_forms() if kind == "chips" else {},
        "values": None if table is None else typed_fields(kind, table),
        "first_name": f"{section.first_name}{count + 1 if count else ''}",
        "first_values": section.first_values(choices),
        "count": count,
        "is_in_sheet": is_block and draft.in_sheet((kind, int(name or 0))) is not None,
        "set_live": list(_set_live(rig, int(name or 0)))[:MOST_TOLD] if is_block else [],
        "dependents": listed(users, MOST_TOLD) if users else None,
        "successors": [own for own in tables if own != name] if section.is_replaceable else [],
        "choices": choices,
        "how_to_get": {kind: how_to_get(kind, usual) for kind, usual in USUAL_DEVICES.items()},
        "boards_time_zone": boards_zone(),
    }


def _choices(draft: Draft, rig: Rig) -> dict[str, list[str]]:
    """By the kind of table or of device."""
    universes, named = rig.network.universes, (k for k, own in SECTIONS.items() if not own.is_list)
    patched = {own for own in rig.groups if rig.control_index.is_fed[rig.controls.table(own)].any()}
    names = [*(spec.table for spec in universes), *(spec.name for spec in universes)]
    return {
        **{kind: list(map(str, draft.tables(kind))) for kind in named},
        **offered(),
        "universes": list(dict.fromkeys(names)),
        "chips": sorted(rig.groups, key=lambda group: group in patched),
        "recording": Recordings(rig.path).files(),
        "sacn": [str(1 + max((spec.number("sacn") or 0 for spec in universes), default=0))],
    }


def _set_live(rig: Rig, row: int) -> Iterator[str]:
    for block in rig.written_blocks:
        if block.entry.row == row and block.key in rig.state.fixtures:
            words = live.in_words(rig.state.of(block))
            yield f"{quoted(block.name)} runs with {words}, set by RDM or on the fixture's page."


def drawings(change: FormChange, rig: Rig) -> Json:
    """Of the block that a form has changed, in the rig that this gives."""
    if change.kind != "patch" or change.values is None:
        return {}
    row = len(toml_tables(rig.text)["patch"]) - 1 if change.is_new else int(change.name or 0)
    block = next((block for block in rig.blocks if block.entry.row == row), None)
    if block is None:
        return {}
    return {"maps": [channel_map(rig, block.universe, block.entry)], "wall": wall(block)}


def _offered_keys(rig: Rig, look: Raw) -> list[str]:
    """One for each block, unless the look already has that block under another key."""
    names = BlockNames(rig.blocks)
    named = {tuple(names.find(key)) for key in look}
    keys = _look_keys(rig, names)
    return [key for key in keys if key in look or tuple(names.find(key)) not in named]


def _look_keys(rig: Rig, names: BlockNames) -> Iterator[str]:
    for block in rig.blocks:
        if block.copy == 1 and block.entry.table.count != 1:
            yield names.key_of(*names.copies(block.entry))
        yield names.key_of(block)
