"""A cell of a patch sheet or a field of a form, as the value that its key takes."""

import json
import math
import re
import tomllib
from contextlib import suppress

from bridge.mistakes import Mistake, quoted
from bridge.patch.map_text import with_dashes
from bridge.rig.inline import inline
from bridge.rig.tables import Schema, forms, whole_if_it_is
from bridge.schema import PatchTable
from bridge.store.syntax import check_depth

FORMULA_STARTS = "=+-@\t\r\n\uff1d\uff0b\uff0d\uff20"
YES = {"true", "yes", "y", "x", "1", "on", "wahr", "ja", "vrai", "oui", "verdadero", "vero", "waar"}
NO = {"false", "no", "n", "0", "off", "falsch", "nein", "faux", "non", "falso", "onwaar"}
NUMBER = re.compile(r"[+-]?(\d{1,15}([.,]\d{0,20})?|[.,]\d{1,20})([eE][+-]?\d\d?)?", re.ASCII)
GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def as_text_cell(text: str) -> str:
    """A spreadsheet shows this as it is, and `cell_value` gives the text back."""
    return f"'{text}" if text and text[0] in FORMULA_STARTS + "'" else text


def _from_text_cell(cell: str) -> str:
    return (
        cell[1:] if len(cell) > 1 and cell[0] == "'" and cell[1] in FORMULA_STARTS + "'" else cell
    )


def as_cell(key: str, value: object) -> str:
    """A key of a block, as `cell_value` reads it back."""
    if key == "universe":
        names = value if isinstance(value, list) else [str(value)]
        is_plain = len(names) == 1 and not names[0].startswith("[")
        value = names[0] if is_plain else json.dumps(names, ensure_ascii=False)
    elif key == "to" and isinstance(value, list):
        value = ", ".join(value)
    elif key == "map":  # a sheet trims its cells, and with them a first or last cell that is empty
        value = with_dashes(str(value))
    return as_text_cell(_written(value))


def _written(value: object) -> str:
    if isinstance(value, dict):
        return inline(value).as_string()
    if isinstance(value, list):
        return " ".join(map(_written, value))
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(value).lower() if isinstance(value, bool) else str(value)


def cell_value(key: str, cell: str) -> object:
    return typed_value(forms(PatchTable, key), _from_text_cell(cell))


def bits_value(cell: str) -> object:
    """Of a column that asks whether a block has 16 bits."""
    return 16 if cell.lower() in YES else 8 if cell.lower() in NO else _number(cell)


def typed_value(allowed: list[Schema], cell: str) -> object:
    """Text as one of the allowed types. Anything else stays text, for the schema to refuse."""
    kinds = {form.get("type") for form in allowed}
    if {"[": "array", "{": "object"}.get(cell[:1], "") in kinds:
        with suppress(ValueError, RecursionError):
            check_depth(cell)
            return tomllib.loads(f"cell = {cell}")["cell"]
    if kinds == {"array"} and allowed[0].get("items", {}).get("type") == "string":
        return [piece.strip() for piece in re.split("[,;]", cell) if piece.strip()]
    if kinds == {"array"} or (
        kinds == {"array", "number"} and re.search(r"\d[ %,]*[ ;/]+\d|,.*,", cell)
    ):
        pieces = re.split(
            r"[\s;/x\xd7]+|(?<=\d)-", cell.replace("%", " ").replace(", ", " ").strip()
        )
        if len(pieces) == 1:
            pieces = cell.split(",")
        return [_number(piece) for piece in pieces]
    if kinds == {"boolean"}:
        return cell.lower() in YES if cell.lower() in YES | NO else cell
    if "boolean" in kinds and cell.lower() in ("true", "false"):
        return cell.lower() == "true"
    if GROUPED.fullmatch(cell) and _may_be_thousands(allowed):
        cause = f"{quoted(cell)} may be a decimal or a thousands separator"
        raise Mistake(
            cause, "write a whole number without one, and a fraction with fewer or more decimals"
        )
    return _number(cell) if kinds & {"integer", "number"} else cell


def _may_be_thousands(allowed: list[Schema]) -> bool:
    """Where no number reaches a thousand, 2,200 can only be a decimal."""
    if numbers := [form for form in allowed if form.get("type") == "number"]:
        return any(form.get("maximum", math.inf) >= 1000 for form in numbers)
    return any(form.get("type") == "integer" for form in allowed)


def _number(cell: str) -> object:
    text = cell.removesuffix("%").strip().lstrip("'").replace("_", "")
    return whole_if_it_is(float(text.replace(",", "."))) if NUMBER.fullmatch(text) else cell
