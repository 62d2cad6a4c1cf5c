"""A value as TOML writes it after its key."""

import re
from typing import Any

import tomlkit
from tomlkit.items import Item

GRID = re.compile(r"[\w \t,;-]*(\n[\w \t,;-]*)+")  # such as a map, which needs no escapes


def inline(value: Any) -> Item:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: inline(own) for key, own in value.items()})
        return table
    if isinstance(value, list) and any(isinstance(own, dict) for own in value):
        array = tomlkit.array()
        array.extend(map(inline, value))
        return array
    if isinstance(value, str) and GRID.fullmatch(value):
        return tomlkit.value(f'"""\n{value}"""')
    item: Item = tomlkit.item(value)
    return item
