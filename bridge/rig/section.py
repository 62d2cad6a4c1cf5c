"""How a kind of table declares itself. Loading, forms, edits and an editor's limits read it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar, cast

from pydantic import BaseModel

from bridge.mistakes import Mistakes, Place
from bridge.patch.block import Block
from bridge.rig.tables import marked_keys
from bridge.schema import Raw, Table
from universes.spec import InputsSpec

if TYPE_CHECKING:
    from bridge.rig.rig import Rig

T = TypeVar("T")
Name = str | int  # of a table, or its place among those that share a [[heading]]
Choices = Mapping[str, Sequence[str]]  # what a form offers, by the kind of table or of device


class Loading(NamedTuple):
    """What a feature's tables are read with."""

    tables: Raw  # of every kind
    file: Place
    folder: Path  # where relative paths start
    mistakes: Mistakes
    blocks: Sequence[Block]
    parts: Mapping["Section[Any]", Any]  # what the sections before it have read


class Naming(NamedTuple):
    """How a key names other tables."""

    kinds: Sequence[str]
    in_rows: str | None = None  # the key that has the name, if the value is a list of tables
    # If the named table is removed, these keys go with this one. With None, its whole table goes.
    drops: Sequence[str] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Section(Generic[T]):
    """The types of its model's keys say which name other tables, and which name resources."""

    key: str
    model: type[Table] | None  # None if its keys are not fixed
    most: int | None  # tables of this kind in one rig
    is_list: bool = False  # its tables share a [[heading]], and have no names
    variant_for: Callable[[Name, Raw], type[BaseModel] | None] = lambda *_: None  # of the model

    noun: str  # for one table, such as "bus"
    one: str  # such as "a bus"
    title: str = ""  # on the page. A section with none has no form.
    about: str = ""
    title_keys: Sequence[str] = ()  # a table with no name goes by the first of these that it has
    first_name: str = ""  # that the form suggests
    first_values: Callable[[Choices], dict[str, str]] = lambda _: {}
    is_replaceable: bool = True  # what names a removed table can be moved to another
    shapes_blocks: bool = False  # a change to it may move or rename blocks

    # For a feature. `rig/load.py` reads the other sections, as they depend on each other.
    read: Callable[[Loading], T] | None = None
    add_inputs: Callable[["Rig", InputsSpec], InputsSpec] = lambda _, inputs: inputs
    warn: Callable[["Rig", Place, Mistakes], None] = lambda *_: None  # once the rig is sound

    def of(self, rig: "Rig") -> T:
        """What `read` made of the rig's tables."""
        return cast(T, rig.parts[self])

    def title_of(self, name: Name, table: Raw) -> object:
        if isinstance(name, str):
            return name
        return next(filter(None, map(table.get, self.title_keys)), None)

    def model_for(self, name: Name, table: Raw) -> type[BaseModel] | None:
        return self.variant_for(name, table) or self.model

    @property
    def naming(self) -> dict[str, Naming]:
        marks = marked_keys(self.model, "names") if self.model else {}
        return {key: Naming(**mark) for key, mark in marks.items()}
