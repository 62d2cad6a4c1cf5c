"""The page's forms, from the schemas that check the rig."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Literal

from bridge import schema
from bridge.rig.inline import inline
from bridge.rig.tables import Schema, choices_of, forms
from bridge.schema import Json, Raw
from drivers.chips import CHIP_TYPES

# The kinds of table that have a form, in the order of the page.
FormKind = Literal[
    "universes", "buses", "chips", "patch", "trim", "looks", "shows", "schedule", "osc"
]
MODELS: dict[str, type[schema.Table]] = {
    "universes": schema.UniverseTable,
    "buses": schema.BusTable,
    "chips": schema.ChipsTable,
    "patch": schema.PatchTable,
    "trim": schema.TrimTable,
    "osc": schema.BindingTable,
    "shows": schema.ShowTable,
    "schedule": schema.ScheduleTable,
}
MODE_FIELD = "modes."


def _model(kind: str, chip_type: object) -> type[schema.Table]:
    chip = CHIP_TYPES.get(str(chip_type).strip().lower()) if kind == "chips" else None
    return schema.chips_table(chip.settings_type) if chip else MODELS[kind]


def allowed_forms(kind: str, chip_type: object, key: str) -> list[Schema]:
    if kind == "looks":
        return [{"type": name} for name in ("string", "integer", "array", "object")]
    if kind == "patch" and key.startswith(MODE_FIELD):
        return [{"type": "object"}]
    model = _model(kind, chip_type)
    return forms(model, key) if key in model.model_fields else []


@cache
def described() -> Json:
    """The fields of each kind of table, and of each type of chip."""
    return {
        "kinds": {kind: list(_fields(model)) for kind, model in MODELS.items()},
        "chips": {
            name: {
                "fields": list(_fields(_model("chips", name))),
                "cautions": chip.cautions,
                "has_address": chip.addresses is not None,
            }
            for name, chip in CHIP_TYPES.items()
        },
    }


def _fields(model: type[schema.Table]) -> Iterator[Json]:
    """The usual ones first."""
    fields = model.model_fields
    for key in dict.fromkeys(key for key in (*model.usual, *fields) if key in fields):
        field, allowed = fields[key], forms(model, key)
        kinds = {form.get("type") for form in allowed}
        choices = [word for form in allowed for word in choices_of(form)]
        is_closed = all(map(choices_of, allowed))
        has_default = not field.is_required() and field.default != {}
        yield {
            "key": key,
            "label": field.title,
            "required": field.is_required(),
            "default": as_typed(field.default) if has_default else "",
            "meaning": field.description,
            "is_usual": key in model.usual,
            "is_switch": kinds == {"boolean"},
            "choices": list(map(str, choices)),
            "is_closed": is_closed,
            "is_number": kinds <= {"integer", "number"},
        }


def typed_fields(kind: str, table: Raw) -> dict[str, str]:
    """Each of a block's modes has a field of its own, and each of a show's steps a line."""
    modes = table.get("modes") if kind == "patch" else None
    if isinstance(modes, dict):
        table = {key: value for key, value in table.items() if key != "modes"}
        table |= {MODE_FIELD + name: keys for name, keys in modes.items()}
    fields = {key: as_typed(value) for key, value in table.items()}
    if kind == "shows" and isinstance(steps := table.get("steps"), list):
        lines = (f"{inline(step).as_string()},\n" for step in steps)
        fields["steps"] = f"[\n{''.join(lines)}]"
    return fields


def as_typed(value: object) -> str:
    """A value as one would type it into its field."""
    if value is None or value == []:
        return ""
    if isinstance(value, str):
        return value
    if isinstance(value, list) and all(
        isinstance(e, str) and not re.search("[,;]", e) for e in value
    ):
        return ", ".join(value)
    return inline(value).as_string().removesuffix(".0")
