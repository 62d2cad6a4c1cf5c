"""Setting a trim by eye: it is tried on the running rig, and then saved."""

from dataclasses import replace

from bridge.editing.document import Document
from bridge.engine.engine import Engine
from bridge.mistakes import Mistakes, Place
from bridge.rig.checks.ties import check_tied_trims
from bridge.rig.rig import Rig
from bridge.rig.tables import tables_of, whole_if_it_is
from bridge.rig.trims import Trim
from bridge.schema import TrimTable


def trim_for(rig: Rig, table: TrimTable) -> Trim:
    """Raises Mistake or RigError for one that the rig could not have."""
    trim, mistakes = rig.trim_reader.trim(table), Mistakes()
    place = Place(str(rig.path)).key("chips")
    check_tied_trims(replace(rig, trial=trim).trim_of, rig.controls, place, mistakes)
    mistakes.raise_any()
    return trim


def gives_more_light(rig: Rig, trial: Trim) -> bool:
    """Than the rig's saved trims allow."""
    saved, tried = (replace(rig, trial=own).trim_of for own in (None, trial))
    return bool((tried > saved + 1e-9).any())


def try_trim(engine: Engine, trial: Trim | None) -> None:
    """For the background thread. None goes back to the saved trims."""
    if trial or engine.rig.trial:
        engine.switch_to(replace(engine.rig, trial=trial))


def save_trim(document: Document, rig: Rig, table: TrimTable) -> None:
    """In place of those with the same outputs. One that lowers nothing only removes them."""
    trim, rows = rig.trim_reader.trim(table), tables_of(document.data, "trim")
    alike = [own.table.to for own in rig.trims if own.has_same_outputs(trim.outputs)]
    places = [at for at, row in rows.items() if row.get("to") in alike]
    if (trim.factors < 1).any():
        percents = table.percent if isinstance(table.percent, list) else [table.percent]
        numbers = [whole_if_it_is(float(percent)) for percent in percents]
        percent = numbers if len(set(numbers)) > 1 else numbers[0]
        if places:
            document.set(("trim", places.pop(0)), "percent", percent)
        else:
            document.add("trim", None, {"to": table.to, "percent": percent})
    for at in reversed(places):
        document.remove(("trim", at))
