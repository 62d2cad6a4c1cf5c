"""Prints the types of the dashboard's answers for TypeScript."""

import json
from types import NoneType
from typing import Literal, get_args, get_origin, get_type_hints, is_typeddict

from bridge.dashboard.views import types

PLAIN = {str: "string", int: "number", float: "number", bool: "boolean", NoneType: "null"}
declared = {}


def written(kind):
    """A type that says too little to check the page against, such as Any, is a KeyError."""
    origin, parts = get_origin(kind), get_args(kind)
    if is_typeddict(kind):
        fields = (f"{name}: {written(own)}" for name, own in get_type_hints(kind).items())
        declared[kind.__name__] = ", ".join(fields)
        return kind.__name__
    if origin is Literal:
        return " | ".join(map(json.dumps, parts))
    if origin is None:
        return PLAIN[kind]
    inner = list(map(written, parts))
    forms = {list: "Array<{}>", tuple: "[{}]", dict: "Record<{}>"}
    return " | ".join(inner) if origin not in forms else forms[origin].format(", ".join(inner))


for kind in filter(is_typeddict, vars(types).values()):
    written(kind)
for name, fields in declared.items():
    print(f"export type {name} = {{ {fields} }};")
