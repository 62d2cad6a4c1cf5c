"""Setting a trim by eye: it is tried on the running rig, and then saved."""

from dataclasses import replace

from bridge.engine.engine import Engine
from bridge.mistakes import Mistakes, Place
from bridge.rig.checks.ties import check_tied_trims
from bridge.rig.rig import Rig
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
