"""A rig that is being changed. Its blocks are its [[patch]] tables, and then its sheet's rows."""

from bridge.editing.document import Document
from bridge.editing.passages import Address
from bridge.editing.sheet_rows import SheetRows
from bridge.rig.numbers import UniverseNumbers
from bridge.rig.sections import SECTIONS
from bridge.schema import Raw
from bridge.store.files import RigFiles
from bridge.store.syntax import toml_tables


class Draft:
    def __init__(self, document: Document, sheet: bytes | None, numbers: UniverseNumbers) -> None:
        self.document = document
        self.sheet = SheetRows(sheet, numbers)
        self.numbers = numbers

    @property
    def data(self) -> Raw:
        return _with_sheet(self.document.data, self.sheet)

    def tables(self, kind: str) -> dict[str | int, Raw]:
        return SECTIONS[kind].tables_in(self.data)

    def table(self, address: Address) -> Raw | None:
        return self.tables(str(address[0])).get(address[1])

    def update(self, address: Address, changes: Raw) -> None:
        """None removes a key."""
        if (block := self.in_sheet(address)) is not None:
            self.sheet.update(block, changes)
        else:
            self.document.change(_as_written(address), changes)

    def remove(self, address: Address) -> None:
        if (block := self.in_sheet(address)) is not None:
            self.sheet.remove(block)
        else:
            self.document.remove(_as_written(address))

    def in_sheet(self, address: Address) -> int | None:
        """Its place among the sheet's blocks, if it is one."""
        kind, name, *_ = address
        own = len(_own_blocks(self.document.data))
        return name - own if kind == "patch" and isinstance(name, int) and name >= own else None


def _as_written(address: Address) -> Address:
    """A single table goes by the place 0, which its heading does not have."""
    return (address[0], *address[2:]) if SECTIONS[str(address[0])].is_single else address


def all_tables(files: RigFiles, numbers: UniverseNumbers) -> Raw:
    """With the sheet's rows among the blocks. Raises Mistake if the rig is not TOML."""
    return _with_sheet(toml_tables(files.text), SheetRows(files.sheet, numbers))


def _with_sheet(tables: Raw, sheet: SheetRows) -> Raw:
    return tables | {"patch": [*_own_blocks(tables), *sheet.tables]}


def _own_blocks(tables: Raw) -> list[object]:
    blocks = tables.get("patch")
    return blocks if isinstance(blocks, list) else []
