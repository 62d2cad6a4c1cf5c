"""What a form or the stage makes of the rig's text."""

import re
from typing import Annotated, Literal

from pydantic import Field

from bridge.editing import references
from bridge.editing.differences import title_of
from bridge.editing.document import Document
from bridge.editing.draft import Draft
from bridge.editing.forms import WITH_FORMS, allowed_forms, spread_keys
from bridge.editing.passages import Address
from bridge.mistakes import Mistake, Mistakes, Place, quoted
from bridge.rig.numbers import NUMBER
from bridge.rig.section import Section
from bridge.rig.sections import SECTIONS
from bridge.rig.sheets.cells import typed_value
from bridge.rig.tables import tables_of
from bridge.schema import Raw, Table
from bridge.store.text import composed
from bridge.wording import listed
from universes.protocols.record import Text


class FormChange(Table):
    kind: Literal[*WITH_FORMS]  # type: ignore[valid-type]
    name: Text | Annotated[int, Field(ge=0)] | None = None  # a block's is its place, from 0
    is_new: bool = False
    values: dict[str, str] | None  # as typed; "" removes a key, and None the table
    new_name: Text | None = None
    # When it is removed, the tables that name it are removed too, or name this one in its place.
    removes_dependents: bool = False
    successor: Text | None = None
    resets_live: bool = False  # a block gives up the address, name and mode that were set live

    @property
    def _section(self) -> Section[object]:
        return SECTIONS[self.kind]

    @property
    def renames(self) -> dict[str, dict[str, str]]:
        """By the kind of table."""
        new_name = composed((self.new_name or "").strip())
        return {self.kind: {str(self.name): new_name}} if self._is_renamed else {}

    @property
    def summary(self) -> str:
        verb = "added" if self.is_new else "removed" if self.values is None else "changed"
        if self._is_renamed:
            verb = f"renamed to {quoted(self.new_name)}"
        if not self._section.is_list:
            was = "were" if self.kind == "chips" else "was"
            return f"the {self._section.noun} {quoted(self.name)} {was} {verb}"
        if isinstance(self.name, int) and not self.is_new:
            return f"{self._section.noun} number {self.name + 1} was {verb}"
        return f"one {self._section.noun} was {verb}"

    @property
    def _is_renamed(self) -> bool:
        if self.is_new or self.values is None or self._section.is_list:
            return False
        return self.new_name is not None and self.new_name.strip() != self.name

    def apply(self, draft: Draft, file: Place) -> None:
        if self.is_new:
            self._add(draft.document, file)
            return
        address: Address = self.kind, "" if self.name is None else self.name
        if (table := draft.table(address)) is None:
            raise Mistake("this table is not in the rig", "read the rig again")
        if self.values is None:
            self._deal_with_dependents(draft, table)
            draft.remove(address)
            return
        place = file.key(f"{self.kind}.{self.name}")
        if changes := self._typed(draft.document, table, place):
            draft.update(address, changes)
        if self._is_renamed:
            self._rename(draft, place)

    def _rename(self, draft: Draft, place: Place) -> None:
        name = self._own_name(self.new_name, draft.document, place)
        if self.kind == "universes" and draft.sheet.tables and NUMBER.fullmatch(name):
            cause = "in the sheet, this name would look like the console's number"
            raise Mistakes().fail(place.key("name"), cause, "use a word as the name")
        references.rename(draft, self.kind, str(self.name), name)
        if draft.table((self.kind, name)) is None:
            raise Mistake("the rig has this table inline", "rename it in the text view")

    def _deal_with_dependents(self, draft: Draft, table: Raw) -> None:
        kind, name = self.kind, str(self.name)
        if self.successor is not None and self._section.is_replaceable:
            references.move_dependents(draft, kind, name, self.successor)
        elif self.removes_dependents:
            references.remove_dependents(draft, kind, name)
        elif dependents := references.dependents(draft, kind, name):
            cause = f"{title_of(kind, name, table)} is still used by {listed(dependents)}"
            raise Mistake(cause, "remove or move those too")

    def _own_name(self, typed: object, document: Document, place: Place) -> str:
        name = composed(str(typed or "").strip())
        if name == "" or name in document.data.get(self.kind, ()):
            cause = f"there already is a table {quoted(name)}" if name else "the name is empty"
            raise Mistakes().fail(place.key("name"), cause, "choose a name that is not in use")
        return name

    def _add(self, document: Document, file: Place) -> None:
        is_row, others = self._section.is_list, self._section.tables_in(document.data)
        if self._section.is_single and others:
            raise Mistake(f"the rig already has {self._section.one}", "change that one")
        place = file.key(f"{self.kind}.{len(others) if is_row else str(self.name or '').strip()}")
        name = None if is_row else self._own_name(self.name, document, place)
        values = {
            key: value
            for key, value in self._typed(document, {}, place).items()
            if value is not None
        }
        document.add(self.kind, name, values)

    def _typed(self, document: Document, table: Raw, place: Place) -> Raw:
        typed: dict[str, object] = {}
        mistakes = Mistakes()
        texts = self.values or {}
        chip_type = texts.get("type") or table.get("type")
        for key, text in texts.items():
            try:
                allowed = allowed_forms(self.kind, chip_type, key)
                # A map may begin or end with an empty cell.
                text = text if key == "map" and text.strip() else text.strip()
                text = _as_paint(text) if self.kind == "looks" else text
                naming = self._section.naming.get(key)
                kinds = naming.kinds if naming else ()
                is_a_name = any(text in document.data.get(kind, ()) for kind in kinds)
                typed[key] = (text if is_a_name else typed_value(allowed, text)) if text else None
            except Mistake as mistake:
                mistakes.add(place.key(key), mistake.cause, mistake.cure)
        mistakes.raise_any()
        for outer in spread_keys(self.kind):
            typed = _gathered(outer, typed, table)
        return typed


def _gathered(outer: str, typed: Raw, table: Raw) -> Raw:
    prefix = f"{outer}."
    changed = {key.removeprefix(prefix): typed[key] for key in typed if key.startswith(prefix)}
    if not changed:
        return typed
    present = table[outer] if isinstance(table.get(outer), dict) else {}
    inner = {key: value for key, value in (present | changed).items() if value is not None}
    others = {key: value for key, value in typed.items() if not key.startswith(prefix)}
    return others | {outer: inner or None}


def _as_paint(text: str) -> str:
    if text.endswith("%"):
        raise Mistake("a level cannot be a percentage", "use 0 to 255")
    return f"[{text}]" if re.fullmatch(r"\d+( *, *\d+)+", text) else text


class StageLook(Table):
    name: Text
    power_on: bool = False

    def apply(self, document: Document, look: Raw) -> None:
        name = composed(self.name.strip())
        document.put("looks", name, look)
        if self.power_on:
            PowerOn(look=name).apply(document)


class PowerOn(Table):
    look: Text | None

    def apply(self, document: Document) -> None:
        """No look leaves levels that a universe has of its own."""
        for name, table in tables_of(document.data, "universes").items():
            if self.look is not None or isinstance(table.get("power_on_look"), str):
                document.set(("universes", name), "power_on_look", self.look)


class StageShow(Table):
    name: Text
    loop: bool | None = None  # None leaves it as it is, if the show is recorded again
    seconds: Annotated[float, Field(gt=0, le=10**7)] | None = None

    @property
    def own_name(self) -> str:
        return composed(self.name.strip())

    def apply(self, document: Document, file: str) -> None:
        present = document.table(("shows", self.own_name)) or {}
        loops = present.get("loop", True) if self.loop is None else self.loop
        table: Raw = {"file": file} if loops else {"file": file, "loop": False}
        document.put("shows", self.own_name, table)
