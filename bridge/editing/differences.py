"""How the tables of two rigs differ, in words. Neither has to be a sound rig."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from bridge.editing.forms import as_typed
from bridge.editing.powers import OWNERS_KEYS
from bridge.mistakes import quoted
from bridge.rig.tables import KINDS, TOP_LEVEL_KEYS, tables_of
from bridge.schema import Raw
from bridge.wording import listed

Name = str | int


class Difference(NamedTuple):
    kind: str
    name: Name | None  # in the new rig
    text: str


def own_name(name: Name, table: Raw) -> str:
    """A table under a [[heading]] goes by what it holds."""
    if isinstance(name, str):
        return name
    return as_typed(next(filter(None, map(table.get, ("name", "address", "to", "at"))), None))


def title_of(kind: str, name: Name, table: Raw) -> str:
    return f"the {KINDS[kind]} {quoted(own_name(name, table))}"


def differences(old: Raw, new: Raw, kinds: Collection[str] = KINDS) -> list[Difference]:
    found = [
        Difference("", key, f"Changes {_key_change(key, old, new)}.")
        for key in (*TOP_LEVEL_KEYS, "dashboard")
        if old.get(key) != new.get(key)
    ]
    for kind in kinds:
        found += _among(kind, tables_of(old, kind), tables_of(new, kind))
    return found


def _among(kind: str, old: dict[Name, Raw], new: dict[Name, Raw]) -> Iterator[Difference]:
    formers = formers_of(old, new)
    for name, table in new.items():
        title = title_of(kind, name, table)
        if name not in formers:
            yield Difference(kind, name, f"Adds {title}.")
            continue
        if isinstance(name, str) and formers[name] != name:
            was = title_of(kind, formers[name], table)
            yield Difference(kind, name, f"Renames {was} to {quoted(name)}.")
        if (before := old[formers[name]]) != table:
            keys = [key for key in before | table if before.get(key) != table.get(key)]
            changes = listed([_key_change(key, before, table) for key in keys])
            yield Difference(kind, name, f"Changes {title}: {changes}.")
    staying = set(formers.values())
    for name in (name for name in old if name not in staying):
        yield Difference(kind, None, f"Removes {title_of(kind, name, old[name])}.")


def formers_of(
    old: dict[Name, Raw], new: dict[Name, Raw], by_place: bool = True
) -> dict[Name, Name]:
    """For each new table, the old one that it is: by name, by what it holds, or by its place."""
    formers: dict[Name, Name] = {}
    for mark in (
        own_name,
        lambda name, table: repr(table if isinstance(name, str) else table.get("to")),
    ):
        taken, free = set(formers.values()), dict[str, list[Name]]()
        for name in reversed(old):
            if name not in taken:
                free.setdefault(mark(name, old[name]), []).append(name)
        for name, table in new.items():
            if name not in formers and (alike := free.get(mark(name, table))):
                formers[name] = alike.pop()
    if by_place and len(old) == len(new):
        taken, places = set(formers.values()), zip(new, old, strict=True)
        formers |= {now: was for now, was in places if now not in formers and was not in taken}
    return formers


def _key_change(key: str, old: Raw, new: Raw) -> str:
    if key in OWNERS_KEYS:  # an earlier token stays secret
        return key
    was, now = (quoted(table[key]) if key in table else "none" for table in (old, new))
    return key if was == now or key == "steps" else f"{key} from {was} to {now}"
