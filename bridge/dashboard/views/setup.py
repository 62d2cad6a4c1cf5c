"""The rig's tables as the file has them, for the list of them and for one form."""

from collections.abc import Iterator

from bridge.dashboard.views.universes import channel_map
from bridge.dashboard.views.wall import wall
from bridge.editing.changes import FormChange
from bridge.editing.forms import as_typed, described, typed_fields
from bridge.editing.offers import offered
from bridge.rig.looks import BlockNames
from bridge.rig.rig import Rig
from bridge.rig.syntax import toml_tables
from bridge.rig.tables import tables_of
from bridge.schema import Json, Raw
from drivers.buses.advice import how_to_get
from drivers.pi.header import USUAL_DEVICES

KINDS = ("universes", "buses", "chips", "patch", "trim", "looks", "osc")
MOST_LISTED = 12
LONGEST_SUMMARY = 90


def listing(raw: Raw, rig: Rig, search: str) -> Json:
    kinds = {}
    for kind in KINDS:
        found = rows = [_row(name, table) for name, table in tables_of(raw, kind).items()]
        for word in search.casefold().split():
            found = [
                each for each in found if word in f"{each['title']} {each['summary']}".casefold()
            ]
        kinds[kind] = {"first": found[:MOST_LISTED], "found": len(found), "count": len(rows)}
    sheet_rows = len({block.entry for block in rig.blocks}) - len(tables_of(raw, "patch"))
    return {"kinds": kinds, "sheet": rig.sheet and {"name": rig.sheet.name, "rows": sheet_rows}}


def _row(name: str | int, table: Raw) -> Json:
    own = table.get("name") or table.get("address") or table.get("to")
    title = name if isinstance(name, str) else as_typed(own)
    shown = {key: value[:9] if isinstance(value, list) else value for key, value in table.items()}
    summary = ", ".join(f"{key} {as_typed(value)}" for key, value in shown.items() if key != "name")
    ellipsis = "\u2026" * (len(summary) > LONGEST_SUMMARY)
    return {"name": name, "title": title, "summary": summary[:LONGEST_SUMMARY] + ellipsis}


def form(raw: Raw, rig: Rig, kind: str, name: str | None) -> Json:
    tables = {str(key): table for key, table in tables_of(raw, kind).items()}
    table = tables.get(name) if name is not None else {}
    universes = rig.network.universes
    patched = {
        name for name in rig.groups if rig.control_index.is_fed[rig.controls.table(name)].any()
    }
    return {
        **described(),
        "values": table and typed_fields(kind, table),
        "count": len(tables),
        "next_sacn": 1 + max((universe.number("sacn") or 0 for universe in universes), default=0),
        "devices": offered(),
        "how_to_get": {kind: how_to_get(kind, usual) for kind, usual in USUAL_DEVICES.items()},
        "names": {
            "universes": list(
                dict.fromkeys([*(u.table for u in universes), *(u.name for u in universes)])
            ),
            "buses": list(tables_of(raw, "buses")),
            "chips": sorted(rig.groups, key=lambda group: group in patched),
            "looks": list(tables_of(raw, "looks")),
            "blocks": list(_look_keys(rig)) if kind == "looks" else [],
        },
    }


def drawings(change: FormChange, rig: Rig) -> Json:
    """Of the block that a form has changed, in the rig that this gives."""
    if change.kind != "patch" or change.values is None:
        return {}
    row = len(toml_tables(rig.text)["patch"]) - 1 if change.is_new else int(change.name or 0)
    block = next((block for block in rig.blocks if block.entry.row == row), None)
    if block is None:
        return {}
    return {"maps": [channel_map(rig, block.universe, block.entry)], "wall": wall(block)}


def _look_keys(rig: Rig) -> Iterator[str]:
    names = BlockNames(rig.blocks)
    for block in rig.blocks:
        if block.copy == 1 and block.entry.table.count != 1:
            yield names.key_of(*names.copies(block.entry))
        yield names.key_of(block)
