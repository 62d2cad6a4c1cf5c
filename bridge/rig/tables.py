"""Holds one table against its schema, and words what is wrong with it."""

import re
from functools import cache
from typing import Any, Generic, NamedTuple, TypeVar

from pydantic import BaseModel, ValidationError

from bridge.mistakes import Mistakes, Place, nearest, quoted, suggestion
from bridge.schema import OTHER_WORDS, Raw, TopLevelKeys

T = TypeVar("T", bound=BaseModel)
Schema = dict[str, Any]
TOP_LEVEL_KEYS = tuple(TopLevelKeys.model_fields)
DECIMAL = re.compile(r"-?\d+(\.\d+)?")


class Checked(NamedTuple, Generic[T]):
    """Refused keys fall back to their defaults, so that the checks which follow can still run."""

    table: T | None  # None if a key without a default is missing or refused
    refused: frozenset[str] = frozenset()


def check_table(model: type[T], raw: object, place: Place, mistakes: Mistakes) -> Checked[T]:
    if not isinstance(raw, dict):
        mistakes.add(place, f"{quoted(raw)} is not a table", "put its keys under a [heading]")
        return Checked(None)
    keys, values = _schemas(model), {}
    for key, value in raw.items():
        if key in keys:
            values[key] = _as_meant(value, keys[key])
        elif key in TOP_LEVEL_KEYS:
            cause = "this key belongs to the top level"
            mistakes.add(place.key(key), cause, "move it above the first [heading]", gist=cause)
        else:
            meant = OTHER_WORDS.get(key.lower().replace("_", ""))
            word = meant if meant in keys else key
            # A slip of a known key says where. Any other word may be a secret in the wrong place.
            own = place.key(key)._replace(public=None if nearest(word, keys) else place)
            mistakes.add(own, "unknown key", suggestion(word, keys), gist="unknown key")
    try:
        return Checked(model.model_validate(values))
    except ValidationError as error:
        refused = {str(detail["loc"][0]): None for detail in error.errors(include_input=False)}
    for key in refused:
        if key in values:
            gist = f"the value must be {_allowed(keys[key])}"
            mistakes.add(place.key(key), *_refusal(values.pop(key), keys[key]), gist=gist)
        else:
            cure = f"add it, with {_allowed(keys[key])}"
            mistakes.add(place.key(key), "is missing", cure, gist="is missing")
    if any(model.model_fields[key].is_required() for key in refused):
        return Checked(None, frozenset(refused))
    return Checked(model.model_validate(values), frozenset(refused))


def _refusal(value: object, schema: Schema) -> tuple[str, str]:
    if isinstance(value, dict | list):
        limit = "maxProperties" if isinstance(value, dict) else "maxItems"
        most = max((form.get(limit, 0) for form in _forms(schema)), default=0)
        if 0 < most < len(value):
            return f"it has {len(value)} entries, over the limit of {most}", "use fewer"
    if isinstance(value, str) and _only_has_quotes_too_many(value, schema):
        return f"{quoted(value)} is not allowed", f"use {_allowed(schema)}, without quotes"
    return f"{quoted(value)} is not allowed", f"use {_allowed(schema)}"


def _only_has_quotes_too_many(text: str, schema: Schema) -> bool:
    kinds = {form.get("type") for form in _forms(schema)}
    if text in ("true", "false"):
        return "boolean" in kinds
    return bool(DECIMAL.fullmatch(text) and kinds & {"integer", "number"})


def optional_table(model: type[T], raw: object, place: Place, mistakes: Mistakes) -> T:
    """For a table in which every key has a default."""
    return check_table(model, raw, place, mistakes).table or model()


def forms(model: type[BaseModel], key: str) -> list[Schema]:
    """The JSON schema of each form that a key's value may take."""
    return _forms(_schemas(model)[key])


@cache
def marked_keys(model: type[BaseModel], mark: str) -> dict[str, Any]:
    """The keys whose types have this mark, "names" or "uses", with what it says."""
    return {
        key: form[mark]
        for key, schema in _schemas(model).items()
        for form in (schema, *_forms(schema))
        if mark in form
    }


@cache
def _schemas(model: type[BaseModel]) -> dict[str, Schema]:
    return dict(model.model_json_schema()["properties"])


def _forms(schema: Schema) -> list[Schema]:
    return [form for form in schema.get("anyOf", [schema]) if form.get("type") != "null"]


def choices_of(form: Schema) -> list[object]:
    """Empty for a form that takes more than a few set values."""
    return [form["const"]] if "const" in form else form.get("enum", [])


def whole_if_it_is(number: float) -> float:
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _as_meant(value: object, schema: Schema) -> object:
    """5e6 is a whole number, and "HTP" is "htp"."""
    if isinstance(value, float):
        return whole_if_it_is(value)
    if isinstance(value, str):
        word = value.strip().lower()
        if any(word in choices_of(form) for form in _forms(schema)):
            return word
    return value


def _allowed(schema: Schema) -> str:
    return ", or ".join(map(_form_in_words, _forms(schema)))


def _form_in_words(form: Schema) -> str:
    kind = form.get("type")
    if choices := choices_of(form):
        return " or ".join(map(quoted, choices))
    if kind in ("integer", "number"):
        words = {"minimum": "from", "exclusiveMinimum": "above", "maximum": "up to"}
        limits = [f"{word} {form[key]:.11g}" for key, word in words.items() if key in form]
        return " ".join(["a whole number" if kind == "integer" else "a number", *limits])
    if kind == "string":
        return f"text{_count(form, 'Length', 'characters')}"
    if kind == "array":
        entries = f", each {_allowed(form['items'])}" if form.get("items") else ""
        return f"a list{_count(form, 'Items', 'entries')}{entries}"
    if kind == "object":
        values = form.get("additionalProperties")
        entries = f", each {_allowed(values)}" if isinstance(values, dict) and values else ""
        return f"a table{_count(form, 'Properties', 'entries')}{entries}"
    return "true or false"


def _count(form: Schema, suffix: str, unit: str) -> str:
    least, most = form.get(f"min{suffix}", 0), form.get(f"max{suffix}")
    if most is None:
        return ""
    return f" of {most} {unit}" if least == most else f" of {least} to {most} {unit}"


def tables_of(raw: Raw, kind: str) -> dict[Any, Raw]:
    """Those of one kind in a rig that may not be checked yet, by name or by place."""
    tables = raw.get(kind)
    named = enumerate(tables) if isinstance(tables, list) else ()
    pairs = tables.items() if isinstance(tables, dict) else named
    return {name: table for name, table in pairs if isinstance(table, dict)}
