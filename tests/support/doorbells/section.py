"""The [doorbells.*] tables."""

from typing import Annotated, ClassVar

from bridge.rig.section import Loading, Section
from bridge.rig.tables import check_table
from bridge.schema import Table, naming, using
from drivers.description.chip import REQUIRED, described
from universes.protocols.record import Text


class DoorbellTable(Table):
    usual: ClassVar = ("look", "gpio", "chime")

    look: Annotated[Text, naming("looks", "shows")] = described(
        REQUIRED, "Look", "What a ring recalls."
    )
    gpio: Annotated[int | None, using("line")] = described(None, "Line", "The button's GPIO line.")
    chime: Annotated[Text | None, using("serial")] = described(None, "Chime", "Its serial port.")


def _read(loading: Loading) -> dict[str, DoorbellTable]:
    place, bells = loading.file.key("doorbells"), {}
    for name, raw in loading.tables["doorbells"].items():
        if table := check_table(DoorbellTable, raw, place.key(name), loading.mistakes).table:
            bells[name] = table
    return bells


SECTION = Section(
    key="doorbells",
    model=DoorbellTable,
    most=8,
    noun="doorbell",
    one="a doorbell",
    title="Doorbells",
    about="A doorbell recalls a look.",
    read=_read,
)
