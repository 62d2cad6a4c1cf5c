"""What a form, an upload, an earlier version or the stage makes of the rig's text."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal

from pydantic import Field

from bridge.editing.document import Address, Document
from bridge.editing.forms import allowed_forms
from bridge.editing.powers import OWNERS_KEYS
from bridge.patch.block import Block
from bridge.rig.cells import typed_value
from bridge.rig.looks import look_of
from bridge.rig.mistakes import Mistake, Mistakes, Place, as_known, quoted
from bridge.rig.schema import Raw, Table, Text

ROWS = ("patch", "osc")


class FormChange(Table):
    kind: Literal["universes", "buses", "chips", "patch", "osc", "looks"]
    name: Text | Annotated[int, Field(ge=0)] | None = None  # a block's is its place, from 0
    is_new: bool = False
    values: dict[str, str] | None  # as typed; "" removes a key, and None the table

    def apply(self, document: Document, file: Place) -> None:
        if self.is_new:
            self._add(document, file)
            return
        address: Address = self.kind, "" if self.name is None else self.name
        if (table := document.table(address)) is None:
            raise Mistake("this table is not in the rig", "read the rig again")
        former_name = table.get("name")
        if self.values is None:
            document.remove(address)
        else:
            place = file.key(f"{self.kind}.{self.name}")
            for key, value in self._typed(table, place).items():
                document.set(address, key, value)
        if self.kind == "patch" and isinstance(former_name, str):
            _follow_in_looks(document, former_name, self.values and table.get("name"))

    def _add(self, document: Document, file: Place) -> None:
        is_row, others = self.kind in ROWS, document.data.get(self.kind, ())
        name = None if is_row else str(self.name or "").strip()
        place = file.key(f"{self.kind}.{len(others) if is_row else name}")
        if name == "" or name in others:
            cause = f"there already is a table {quoted(name)}" if name else "it has no name"
            raise Mistakes().fail(place.key("name"), cause, "give it one of its own")
        values = {key: value for key, value in self._typed({}, place).items() if value is not None}
        document.add(self.kind, name, values)

    def _typed(self, table: Raw, place: Place) -> Raw:
        typed, mistakes, texts = dict[str, object](), Mistakes(), self.values or {}
        chip_type = texts.get("type") or table.get("type")
        for key, text in texts.items():
            try:
                allowed = allowed_forms(self.kind, chip_type, key)
                typed[key] = typed_value(allowed, text.strip()) if text.strip() else None
            except Mistake as mistake:
                mistakes.add(place.key(key), mistake.cause, mistake.cure)
        mistakes.raise_any()
        return typed


def _follow_in_looks(document: Document, former: str, name: object) -> None:
    """A block that is renamed or removed takes its place in each look along."""
    blocks = (each for each in document.data.get("patch", ()) if isinstance(each, dict))
    if any(each.get("name") == former for each in blocks):
        return
    for look in list(document.data.get("looks", ())):
        table = document.table(("looks", look)) or {}
        if (key := as_known(former, table)) in table:
            if isinstance(name, str):
                document.set(("looks", look), name, table[key])
            document.set(("looks", look), key, None)


class StageLook(Table):
    name: Text
    power_on: bool = False

    def apply(
        self, document: Document, blocks: Sequence[Block], frames: Mapping[str, bytes]
    ) -> None:
        name, look = self.name.strip(), look_of(blocks, frames)
        if (table := document.table(("looks", name))) is None:
            document.add("looks", name, look)
        else:
            for key, value in (dict.fromkeys(table) | look).items():
                document.set(("looks", name), key, value)
        for universe in document.data.get("universes", ()) if self.power_on else ():
            document.set(("universes", universe), "power_on_look", name)


def with_owners_keys(version: Document, present: Document) -> str:
    """Going back must not bring back an old token."""
    for key in OWNERS_KEYS:
        version.take(key, present)
    return version.text
