"""The rig's tables as its files have them, and what in them is not running."""

from bridge.dashboard.views.form import kind_of
from bridge.dashboard.views.search import found
from bridge.dashboard.views.types import Listing, TableRow, TableRows, lines
from bridge.editing.current_files import CurrentFiles
from bridge.editing.differences import differences, own_name
from bridge.editing.draft import all_tables
from bridge.editing.forms import WITH_FORMS, as_typed
from bridge.editing.references import look_names
from bridge.editing.unused_recordings import unused_recordings
from bridge.rig.numbers import UniverseNumbers
from bridge.rig.rig import Rig
from bridge.rig.section import Name
from bridge.rig.tables import tables_of
from bridge.schema import Raw
from bridge.store.versions import Versions

MOST_LISTED = 12
LONGEST_SUMMARY = 90


def listing(current: CurrentFiles, rig: Rig, search: str, versions: Versions) -> Listing:
    own, numbers = current.tables(current.stored.text), UniverseNumbers(rig.network.universes)
    raw = all_tables(current.stored, numbers)
    by_hand = differences(all_tables(rig.files, numbers), raw) if current.has_hand_edits else []
    waiting = {(difference.kind, difference.name) for difference in by_hand}

    def rows_of(kind: str) -> TableRows:
        written = WITH_FORMS[kind].tables_in(own)
        rows = [
            _row(kind, name, table, name not in written, (kind, name) not in waiting)
            for name, table in WITH_FORMS[kind].tables_in(raw).items()
        ]
        matching = found(rows, lambda row: f"{row['title']}, {row['summary']}", search)
        return {
            "kind": kind_of(kind),
            "first": [*matching[:MOST_LISTED]],
            "found": len(matching),
            "count": len(rows),
        }

    power_on = (table.get("power_on_look") for table in tables_of(raw, "universes").values())
    return {
        "kinds": {kind: rows_of(kind) for kind in WITH_FORMS},
        "sheet": str(own["patch_file"]) if "patch_file" in own else None,
        "sheet_blocks": len(tables_of(raw, "patch")) - len(tables_of(own, "patch")),
        "looks": list(look_names(raw)),
        "power_on_looks": list(dict.fromkeys(look for look in power_on if isinstance(look, str))),
        "unused_recordings": unused_recordings(current, rig),
        "hand_edits": lines([difference.text for difference in by_hand], MOST_LISTED),
        "running_version": versions.number_of(rig.files) if by_hand else None,
    }


def _row(kind: str, name: Name, table: Raw, is_in_sheet: bool, is_running: bool) -> TableRow:
    shown = {key: value[:9] if isinstance(value, list) else value for key, value in table.items()}
    summary = ", ".join(f"{key} {as_typed(value)}" for key, value in shown.items() if key != "name")
    if len(summary) > LONGEST_SUMMARY:
        summary = summary[:LONGEST_SUMMARY] + "\u2026"
    return {
        "name": name,
        "title": own_name(kind, name, table),
        "summary": summary,
        "is_in_sheet": is_in_sheet,
        "is_running": is_running,
    }
