"""What runs when the rig cannot: the last one that ran, or else a dashboard that says why."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import tomlkit

from bridge.mistakes import Mistake, Mistakes, Place, RigError
from bridge.rig.files import RigFiles, on_disk
from bridge.rig.load import load_rig, parse_rig
from bridge.rig.rig import Rig
from bridge.rig.syntax import toml_tables
from bridge.rig.tables import optional_table
from bridge.rig.versions import Versions
from bridge.schema import DashboardTable

DASHBOARD = re.compile(r"^[ \t]*\[dashboard\].*(?:\n(?![ \t]*\[).*)*", re.MULTILINE)


def check_not_cut_off(rig: Rig) -> None:
    """A file that ends between two tables has no mistake, but may have lost all its blocks."""
    versions = Versions(rig.path)
    if rig.blocks or not (numbers := versions.numbers()):
        return
    try:
        last = versions.read(numbers[0])
        is_cut_off = last.rig.startswith(rig.files.rig) and load_rig(rig.path, last).blocks
    except (Mistake, RigError):
        return
    if is_cut_off:
        cause = "it is the last rig that ran, cut off before its patch"
        raise Mistakes().fail(Place(str(rig.path)), cause, "if you meant that, reload it")


def stand_in_for(path: Path, failure: Exception) -> Rig:
    versions = Versions(path)
    for age, number in enumerate(versions.numbers()):
        with suppress(Mistake, RigError):
            rig = load_rig(path, versions.read(number)._replace(state=None))
            which = "an earlier rig" if age else "the last rig that ran"
            return replace(rig, stand_in=_notice(path, f"{which} stands in for it", failure))
    notice = _notice(path, "there is no earlier rig, so nothing is lit", failure)
    dashboard = _salvaged_dashboard(path)
    empty = parse_rig("[dashboard]\nedit = true", path)  # only such a rig may have no chips
    text = tomlkit.dumps({"dashboard": dashboard.model_dump(exclude_defaults=True)})
    files = RigFiles(text.encode())
    return replace(empty, text=text, files=files, dashboard=dashboard, warnings=[], stand_in=notice)


def _notice(path: Path, outcome: str, failure: Exception) -> str:
    return f"{path.name} cannot be run, and {outcome}. The file is untouched.\n{failure}"


def _salvaged_dashboard(path: Path) -> DashboardTable:
    """As much of its table as is sound, whatever is wrong with the rest of the file."""
    raw = {}
    with suppress(Mistake):
        if found := DASHBOARD.search(on_disk(path).text):
            raw = toml_tables(found[0])["dashboard"]
    with suppress(RigError):
        return optional_table(DashboardTable, raw, Place(str(path)), Mistakes())
    return DashboardTable()
