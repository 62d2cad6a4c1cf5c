"""The page's forms, from the schemas that check the rig."""

import re
from collections.abc import Iterator
from functools import cache
from typing import TypedDict

from bridge import schema
from bridge.rig.inline import inline
from bridge.rig.sections import SECTIONS
from bridge.rig.tables import Schema, choices_of, forms, marked_keys
from bridge.schema import Raw
from drivers.chips import CHIP_TYPES

WITH_FORMS = {kind: section for kind, section in SECTIONS.items() if section.title}
MODE_FIELD = "modes."


class FormField(TypedDict):
    key: str
    label: str
    required: bool
    default: str
    meaning: str
    is_usual: bool
    is_switch: bool
    is_number: bool
    choices: list[str]
    is_closed: bool  # it takes nothing but its choices
    names: list[str]  # the kinds of table that it may name
    uses: str | None  # the kind of device or file that it names


class ChipForm(TypedDict):
    fields: list[FormField]
    cautions: list[str]
    has_address: bool


def allowed_forms(kind: str, chip_type: object, key: str) -> list[Schema]:
    if kind == "looks":
        return [{"type": name} for name in ("string", "integer", "array", "object")]
    if kind == "patch" and key.startswith(MODE_FIELD):
        return [{"type": "object"}]
    *outer, key = key.split(".", 1)
    section = SECTIONS[kind]
    model = section.inner.get(outer[0]) if outer else section.model_for("", {"type": chip_type})
    return forms(model, key) if model and key in model.model_fields else []


def fields_of(kind: str) -> list[FormField]:
    """An inner table has a field for each of its keys."""
    section, fields = SECTIONS[kind], list[FormField]()
    for field in _fields(section.model) if section.model else ():
        if inner := section.inner.get(field["key"]):
            for own in _fields(inner):
                own["key"], own["required"] = f"{field['key']}.{own['key']}", False
                fields.append(own)
        else:
            fields.append(field)
    return fields


def spread_keys(kind: str) -> list[str]:
    """Those whose table is spread over several fields, such as "modes.wash"."""
    return ["modes"] if kind == "patch" else list(SECTIONS[kind].inner)


@cache
def chip_forms() -> dict[str, ChipForm]:
    return {
        name: {
            "fields": list(_fields(schema.chips_table(chip.settings_type))),
            "cautions": list(chip.cautions),
            "has_address": chip.addresses is not None,
        }
        for name, chip in CHIP_TYPES.items()
    }


def _fields(model: type[schema.Table]) -> Iterator[FormField]:
    """The usual ones first."""
    fields = model.model_fields
    for key in dict.fromkeys(key for key in (*model.usual, *fields) if key in fields):
        field, allowed = fields[key], forms(model, key)
        kinds = {form.get("type") for form in allowed}
        choices = [word for form in allowed for word in choices_of(form)]
        is_closed = all(map(choices_of, allowed))
        if has_three_states := kinds == {"boolean"} and field.default is None:
            choices, is_closed = ["true", "false"], True
        naming = marked_keys(model, "names").get(key)
        has_default = not field.is_required() and field.default != {}
        yield {
            "key": key,
            "label": field.title or key,
            "required": field.is_required(),
            "default": as_typed(field.default) if has_default else "",
            "meaning": field.description or "",
            "is_usual": key in model.usual,
            "is_switch": kinds == {"boolean"} and not has_three_states,
            "choices": list(map(str, choices)),
            "is_closed": is_closed,
            "is_number": kinds <= {"integer", "number"},
            "names": naming["kinds"]
            if naming and "in_rows" not in naming and kinds != {"object"}
            else [],
            "uses": marked_keys(model, "uses").get(key),
        }


def typed_fields(kind: str, table: Raw) -> dict[str, str]:
    """Each of a block's modes has a field of its own, and each of a show's steps a line."""
    for outer in spread_keys(kind):
        if isinstance(inner := table.get(outer), dict):
            table = {key: value for key, value in table.items() if key != outer}
            table |= {f"{outer}.{key}": value for key, value in inner.items()}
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
