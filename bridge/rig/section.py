"""How a kind of table declares itself. Loading, forms, edits and an editor's limits read it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar, cast

from pydantic import BaseModel

from bridge.mistakes import Mistakes, Place
from bridge.patch.block import Block
from bridge.rig.tables import marked_keys, tables_of
from bridge.schema import Raw, Table
from universes.spec import InputsSpec

if TYPE_CHECKING:
    from bridge.rig.rig import Rig

T = TypeVar("T")
Name = str | int  # of a table, or its place among those that share a [[heading]]
Choices = Mapping[str, Sequence[str]]  # what a form offers, by the kind of table or of device


class GpioUse(NamedTuple):
    controller: str | None
    offset: int
    use: str
    place: Place
    is_simulated: bool = False
    may_take_a_pin: bool = True  # from a bus or an input of the same rig, with only a warning


class Loading(NamedTuple):
    """What a feature's tables are read with."""

    tables: Raw  # of every kind
    file: Place
    folder: Path  # where relative paths start
    mistakes: Mistakes
    blocks: Sequence[Block]
    network: InputsSpec
    lines: Sequence[GpioUse]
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
    is_single: bool = False  # it is like such a list, but of one table with a [heading]
    inner: Mapping[str, type[Table]] = field(default_factory=dict)  # keys whose values are tables
    needs_one_of: Sequence[str] = ()  # an edit that takes the last of these keys removes the table
    variant_for: Callable[[Name, Raw], type[BaseModel] | None] = lambda *_: None  # of the model

    noun: str  # for one table, such as "bus"
    one: str  # such as "a bus"
    title: str = ""  # on the page. A section with none has no form.
    about: str = ""
    title_keys: Sequence[str] = ()  # a table with no name goes by the first of these that it has
    titled: Callable[[Raw], str] | None = None  # or else by this
    first_name: str = ""  # that the form suggests
    first_values: Callable[[Choices], dict[str, str]] = lambda _: {}
    is_replaceable: bool = True  # what names a removed table can be moved to another
    shapes_blocks: bool = False  # a change to it may move or rename blocks

    # For a feature. `rig/load.py` reads the other sections, as they depend on each other.
    read: Callable[[Loading], T] | None = None
    amend: Callable[[T, Loading], Loading] = lambda _, loading: loading  # with what it has read
    add_inputs: Callable[["Rig", InputsSpec], InputsSpec] = lambda _, inputs: inputs
    warn: Callable[["Rig", Place, Mistakes], None] = lambda *_: None  # once the rig is sound

    def of(self, rig: "Rig") -> T:
        """What `read` made of the rig's tables."""
        return cast(T, rig.parts[self])

    def tables_in(self, rig: Raw) -> dict[Any, Raw]:
        """In a rig that may not be checked yet, by name or by place."""
        tables = rig.get(self.key)
        return tables_of({self.key: [tables] if self.is_single else tables}, self.key)

    def title_of(self, name: Name, table: Raw) -> object:
        if isinstance(name, str):
            return name
        if self.titled:
            return self.titled(table)
        return next(filter(None, map(table.get, self.title_keys)), None)

    def model_for(self, name: Name, table: Raw) -> type[BaseModel] | None:
        return self.variant_for(name, table) or self.model

    @property
    def naming(self) -> dict[str, Naming]:
        """A key of an inner table is written as "master.universe"."""
        models = {"": self.model, **{f"{key}.": model for key, model in self.inner.items()}}
        return {
            prefix + key: Naming(**mark)
            for prefix, model in models.items()
            for key, mark in (marked_keys(model, "names") if model else {}).items()
        }
