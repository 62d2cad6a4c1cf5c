"""What runs when the rig cannot: the last one that ran, or else a dashboard that says why."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from bridge.editing.owners_dashboard import owners_dashboard, with_dashboard
from bridge.mistakes import Mistake, Mistakes, Notice, Place, RigError
from bridge.rig.load import last_rig, load_rig, parse_rig
from bridge.rig.rig import Rig
from bridge.store.files import RigFiles, on_disk
from bridge.store.versions import Versions


def check_not_cut_off(rig: Rig) -> None:
    """A file that ends between two tables has no mistake, but may have lost all its blocks."""
    last = rig if rig.blocks else last_rig(rig)
    is_cut_off = last is not rig and last.blocks and last.files.rig.startswith(rig.files.rig)
    if is_cut_off:
        cause = "it is the last rig that ran, cut off before its patch"
        cure = "if you meant that, reload it"
        raise Mistakes().fail(Place(str(rig.path)), cause, cure, gist=cause)


def stand_in_for(path: Path, failure: Exception) -> Rig:
    versions, stored, last = Versions(path), RigFiles(b""), ""
    with suppress(Mistake):
        stored = on_disk(path)
    with suppress(Mistake):
        last = (versions.latest() or RigFiles(b"")).text
    dashboard = owners_dashboard(stored, last)
    for age, number in enumerate(versions.numbers()):
        with suppress(Mistake, RigError):
            rig = load_rig(
                path, with_dashboard(versions.read(number)._replace(state=None), dashboard)
            )
            which = "an earlier rig" if age else "the last rig that ran"
            return replace(rig, stand_in=_notice(path, f"{which} stands in for it", failure))
    notice = _notice(path, "there is no earlier rig, so nothing is lit", failure)
    empty = parse_rig("[dashboard]\nedit = true", path)  # only such a rig may have no chips
    files = with_dashboard(RigFiles(b""), dashboard)
    return replace(
        empty, text=files.text, files=files, dashboard=dashboard, warnings=[], stand_in=notice
    )


def _notice(path: Path, outcome: str, failure: Exception) -> Notice:
    return Notice.of(f"{path.name} cannot be run, and {outcome}. The file is untouched.\n", failure)
