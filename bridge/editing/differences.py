"""How the tables of two rigs differ, in words. Neither has to be a sound rig."""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from bridge.editing.forms import as_typed
from bridge.editing.permissions import OWNERS_KEYS
from bridge.mistakes import quoted
from bridge.rig.change import match_tables
from bridge.rig.section import Name
from bridge.rig.sections import SECTIONS
from bridge.rig.tables import TOP_LEVEL_KEYS
from bridge.schema import Raw
from bridge.wording import listed

Matcher = Callable[[str, Raw, Raw], dict[Name, Name]]


class Difference(NamedTuple):
    kind: str
    name: Name | None  # in the new rig
    text: str


def own_name(kind: str, name: Name, table: Raw) -> str:
    return as_typed(SECTIONS[kind].title_of(name, table))


def title_of(kind: str, name: Name, table: Raw) -> str:
    return f"the {SECTIONS[kind].noun} {quoted(own_name(kind, name, table))}"


def differences(
    old: Raw, new: Raw, kinds: Collection[str] = SECTIONS, matcher: Matcher = match_tables
) -> list[Difference]:
    found = [
        Difference("", key, f"Changes {_key_change(key, old, new)}.")
        for key in (*TOP_LEVEL_KEYS, "dashboard")
        if old.get(key) != new.get(key)
    ]
    for kind in kinds:
        formers = {now: was for was, now in matcher(kind, old, new).items()}
        tables_in = SECTIONS[kind].tables_in
        found += _among(kind, tables_in(old), tables_in(new), formers)
    return found


def _among(
    kind: str, old: dict[Name, Raw], new: dict[Name, Raw], formers: dict[Name, Name]
) -> Iterator[Difference]:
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


def _key_change(key: str, old: Raw, new: Raw) -> str:
    if key in OWNERS_KEYS:  # an earlier token stays secret
        return key
    was, now = (quoted(table[key]) if key in table else "none" for table in (old, new))
    return key if was == now or key == "steps" else f"{key} from {was} to {now}"
