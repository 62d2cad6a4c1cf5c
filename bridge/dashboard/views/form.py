"""One table of the rig as its form shows it."""

from collections.abc import Iterator

from bridge.dashboard.views.universes import channel_map
from bridge.dashboard.views.wall import wall
from bridge.editing import live
from bridge.editing.basis import Basis
from bridge.editing.changes import FormChange
from bridge.editing.draft import Draft
from bridge.editing.forms import described, typed_fields
from bridge.editing.offers import offered
from bridge.editing.references import CAN_MOVE, dependents
from bridge.mistakes import quoted
from bridge.rig.looks import BlockNames
from bridge.rig.numbers import UniverseNumbers
from bridge.rig.recordings import Recordings
from bridge.rig.rig import Rig
from bridge.rig.syntax import toml_tables
from bridge.schema import Json, Raw
from bridge.wording import listed
from drivers.buses.advice import how_to_get
from drivers.pi.header import USUAL_DEVICES

MOST_TOLD = 8


def form(basis: Basis, rig: Rig, kind: str, name: str | None) -> Json:
    universes = rig.network.universes
    draft = Draft(basis.document(), basis.stored.sheet, UniverseNumbers(universes))
    tables = {str(key): table for key, table in draft.tables(kind).items()}
    table = tables.get(name) if name is not None else {}
    patched = {own for own in rig.groups if rig.control_index.is_fed[rig.controls.table(own)].any()}
    users = dependents(draft, kind, name) if name is not None else []
    is_block = kind == "patch" and name is not None and name in tables
    return {
        **described(),
        "values": table and typed_fields(kind, table),
        "count": len(tables) - (len(draft.sheet.tables) if kind == "patch" else 0),
        "is_in_sheet": is_block and draft.in_sheet((kind, int(name or 0))) is not None,
        "set_live": list(_set_live(rig, int(name or 0)))[:MOST_TOLD] if is_block else [],
        "dependents": listed(users, MOST_TOLD) if users else None,
        "successors": [own for own in tables if own != name] if kind in CAN_MOVE else [],
        "next_sacn": 1 + max((universe.number("sacn") or 0 for universe in universes), default=0),
        "devices": offered(),
        "how_to_get": {kind: how_to_get(kind, usual) for kind, usual in USUAL_DEVICES.items()},
        "names": {
            "universes": list(
                dict.fromkeys([*(u.table for u in universes), *(u.name for u in universes)])
            ),
            "buses": list(draft.tables("buses")),
            "chips": sorted(rig.groups, key=lambda group: group in patched),
            "looks": list(draft.tables("looks")),
            "shows": list(draft.tables("shows")),
            "recordings": Recordings(basis.path).files() if kind == "shows" else [],
            "blocks": _offered_keys(rig, table or {}) if kind == "looks" else [],
        },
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
