"""The tables that name a universe, a bus, chips, a look or a show, and what becomes of them."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from bridge.editing.differences import title_of
from bridge.editing.draft import Draft
from bridge.editing.sections import Address
from bridge.mistakes import Names, as_known
from bridge.patch.targets import group_of, split_targets
from bridge.rig.tables import tables_of
from bridge.schema import Raw

RECALLERS = [("universes", "power_on_look"), ("universes", "failsafe_look"), ("schedule", "look")]
# The kinds of table that may name each kind, and by which key.
NAMED_BY = {
    "universes": [("patch", "universe"), ("osc", "universe")],
    "buses": [("chips", "bus")],
    "chips": [("patch", "to"), ("trim", "to")],
    "looks": [("shows", "steps"), *RECALLERS],  # they are removed from the last to the first
    "shows": RECALLERS,
}
CAN_MOVE = ("universes", "buses", "looks", "shows")  # other chips would have other outputs
NO_FAILSAFE = {"on_loss": None, "fade_seconds": None}


class Reference(NamedTuple):
    address: Address
    key: str
    pieces: list[str]  # all that the key lists
    own: dict[str, str]  # those that mean the named table, with what follows its name in each
    is_list: bool

    def value(self, spell: Callable[[str], str | None]) -> object:
        """With each own piece spelled anew from what follows the name, or left out for None."""
        spelled = (spell(self.own[piece]) if piece in self.own else piece for piece in self.pieces)
        pieces = list(dict.fromkeys(filter(None, spelled)))
        if not pieces:
            return None
        return pieces if self.is_list else ", ".join(pieces)


class StepsReference(NamedTuple):
    address: Address
    key: str
    steps: list[object]
    own: list[str]  # how the steps spell the named look

    def value(self, spell: Callable[[str], str | None]) -> object:
        """With the look named anew, or without its steps for None."""
        steps = []
        for step in self.steps:
            if not (isinstance(step, dict) and step.get("look") in self.own):
                steps.append(step)
            elif look := spell(""):
                steps.append(step | {"look": look})
        return steps or None


def look_names(rig: Raw) -> Raw:
    """Those of the shows too."""
    return tables_of(rig, "looks") | tables_of(rig, "shows")


def references(draft: Draft, kind: str, name: str) -> Iterator[Reference | StepsReference]:
    if kind not in NAMED_BY:
        return
    names = draft.numbers.names if kind == "universes" else Names(draft.document.data.get(kind, {}))
    meant = {name, *draft.numbers.runs.get(name, ())} if kind == "universes" else {name}
    for referring, key in NAMED_BY[kind]:
        for own_name, table in draft.tables(referring).items():
            given, own = table.get(key), {}
            if key == "steps":
                yield from _in_steps((referring, own_name), given, name, names)
                continue
            pieces = [
                piece for piece in _pieces(draft, kind, given, names) if isinstance(piece, str)
            ]
            for piece in pieces:
                known = as_known(group_of(piece) if kind == "chips" else piece, names)
                if known in meant:
                    is_target = kind == "chips"
                    own[piece] = re.sub(r"^[^.\[]*", "", piece) if is_target else known[len(name) :]
            if own:
                yield Reference((referring, own_name), key, pieces, own, isinstance(given, list))


def _in_steps(
    address: Address, steps: object, look: str, names: Names[object]
) -> Iterator[StepsReference]:
    looks = [table.get("look") for table in tables_of({"steps": steps}, "steps").values()]
    own = {own for own in looks if isinstance(own, str) and as_known(own, names) == look}
    if own and isinstance(steps, list):
        yield StepsReference(address, "steps", steps, [*own])


def _pieces(draft: Draft, kind: str, given: object, names: Names[object]) -> list[object]:
    if kind == "universes":
        return draft.numbers.listed(given)
    if kind == "chips" and isinstance(given, str):
        return [*split_targets(given, names)]
    return given if kind == "chips" and isinstance(given, list) else [given]


def dependents(draft: Draft, kind: str, name: str) -> list[str]:
    """In words, with what depends on those that would be removed along with it."""
    tables = {referring: draft.tables(referring) for referring, _ in NAMED_BY.get(kind, ())}
    found = []
    for reference in references(draft, kind, name):
        referring, own = str(reference.address[0]), reference.address[1]
        found.append(title_of(referring, own, tables[referring][own]))
        goes_too = reference.value(lambda _: None) is None
        if goes_too and referring in ("chips", "shows"):
            found += dependents(draft, referring, str(own))
    return list(dict.fromkeys(found))


def rename(draft: Draft, kind: str, name: str, new_name: str) -> None:
    for reference in list(references(draft, kind, name)):
        block = draft.in_sheet(reference.address)
        if block is None or kind != "universes" or draft.sheet.spells(block, name):
            value = reference.value(lambda rest: new_name + rest)
            draft.update(reference.address, {reference.key: value})
    draft.document.rename((kind,), {name: new_name})


def move_dependents(draft: Draft, kind: str, name: str, other: str) -> None:
    for reference in list(references(draft, kind, name)):
        draft.update(reference.address, {reference.key: reference.value(lambda _: other)})


def remove_dependents(draft: Draft, kind: str, name: str) -> None:
    """A table that also names others stays, without this one. A universe only loses its look."""
    for reference in reversed(list(references(draft, kind, name))):
        address, key, rest = reference.address, reference.key, reference.value(lambda _: None)
        if rest is not None or address[0] == "universes":
            draft.update(address, {key: rest} | (NO_FAILSAFE if key == "failsafe_look" else {}))
            continue
        remove_dependents(draft, str(address[0]), str(address[1]))
        draft.remove(address)
