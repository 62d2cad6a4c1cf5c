"""Writes a trim that was set by eye into the rig."""

from bridge.editing.document import Document
from bridge.rig.rig import Rig
from bridge.rig.tables import tables_of, whole_if_it_is
from bridge.schema import TrimTable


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
