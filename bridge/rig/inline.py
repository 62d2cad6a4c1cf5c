"""A value as TOML writes it on one line."""

from typing import Any

import tomlkit
from tomlkit.items import Item


def inline(value: Any) -> Item:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: inline(own) for key, own in value.items()})
        return table
    item: Item = tomlkit.item(value)
    return item
