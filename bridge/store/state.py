"""The state file: addresses, labels and modes that were set live. It never changes the rig."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, ValidationError

from bridge.mistakes import Mistake, Mistakes, Place, printable, quoted
from bridge.patch.block import Block
from bridge.patch.stored import BlockMarks, present_keys, unshared_names
from bridge.schema import ChannelNumber, Table
from bridge.store.drafts import drafted
from bridge.store.files import LARGEST_STATE
from bridge.store.text import read_data, set_aside, text_of

EMPTY_STATE = b'{"version": 1, "fixtures": {}}\n'


class LiveSettings(Table):
    """None leaves it as the rig has it."""

    channel: ChannelNumber | None = None
    label: Annotated[str, Field(max_length=32)] | None = None
    mode: str | None = None


class _Stored(LiveSettings):
    name: str | None = None  # the block's, by which it is found after its targets have changed


class _StateFile(Table):
    version: Literal[1]
    fixtures: dict[str, _Stored]


@dataclass(frozen=True)
class State:
    path: Path
    names: Mapping[str, str]  # by key, of each block that has a name to itself
    fixtures: Mapping[str, LiveSettings] = field(default_factory=dict)  # by the block's key
    strays: Mapping[str, _Stored] = field(default_factory=dict)  # kept, as their block may return
    damaged: bool = False
    is_outdated: bool = False  # the file lacks a block's present name or targets

    def of(self, block: Block) -> LiveSettings:
        return self.fixtures.get(block.key) or LiveSettings()

    def applied_to(self, block: Block) -> Block:
        """With as much of what is stored as fits."""
        if block.key not in self.fixtures:
            return block
        stored = self.of(block)
        modes = [stored.mode] if stored.mode and stored.mode in block.modes else []
        places = [block.moved(stored.channel)] if stored.channel and block.movable else []
        choices = (
            placed.in_mode(mode)
            for placed in (*places, block)
            for mode in (*modes, block.mode_name)
        )
        fitting = next(choice for choice in choices if choice.fits)
        return replace(fitting, label=stored.label and printable(stored.label))

    def with_settings(self, settings: Mapping[str, LiveSettings]) -> "State":
        """They are by the block's key."""
        fixtures, unset = {**self.fixtures, **settings}, LiveSettings()
        return replace(self, fixtures={key: own for key, own in fixtures.items() if own != unset})

    def as_bytes(self) -> bytes:
        entries = {
            key: _Stored(**settings.model_dump(), name=self.names.get(key))
            for key, settings in self.fixtures.items()
        }
        for key, stray in self.strays.items():
            while key in entries:
                key += " (earlier)"
            entries[key] = stray
        text = _StateFile(version=1, fixtures=entries).model_dump_json(indent=2, exclude_none=True)
        return f"{text}\n".encode()

    @contextmanager
    def saving(self) -> Iterator["State"]:
        """It is saved if the `with` ends well."""
        with drafted(self.path, self.as_bytes()) as put_in_place:
            yield replace(self, damaged=False, is_outdated=False)
            if self.damaged and self.path.exists():
                set_aside(self.path, "damaged")
            put_in_place()


def read_state(
    path: Path, blocks: Sequence[Block], mistakes: Mistakes, source: Path | bytes | None = None
) -> State:
    """`source` stands in for the file."""
    place = Place(str(path))
    names = unshared_names(blocks)
    source = source or path
    try:
        if isinstance(source, Path):
            source = read_data(source, LARGEST_STATE) if os.path.lexists(source) else EMPTY_STATE
        entries = _StateFile.model_validate_json(text_of(source, LARGEST_STATE)).fixtures
    except (Mistake, ValidationError) as error:
        if isinstance(error, Mistake):
            detail = error.cause
        else:
            first = error.errors()[0]
            detail = ": ".join([*map(str, first["loc"]), first["msg"]])
        cause = f"this state file is damaged or from a later chiplight ({detail})"
        mistakes.warn(place, cause, "the file is kept, and the rig's own addresses and names apply")
        return State(path, names, damaged=True)
    owners = present_keys(
        (BlockMarks(key, entry.name) for key, entry in entries.items()),
        (BlockMarks(block.key, names.get(block.key)) for block in blocks if entries),
    )
    state = State(
        path,
        names,
        {
            owner: LiveSettings(**entries[key].model_dump(exclude={"name"}))
            for key, owner in owners.items()
        },
        {key: entry for key, entry in entries.items() if key not in owners},
        is_outdated=any(
            (key, entries[key].name) != (owner, names.get(owner)) for key, owner in owners.items()
        ),
    )
    _warn_of_misfits(state, blocks, place, mistakes)
    return state


def _warn_of_misfits(
    state: State, blocks: Sequence[Block], place: Place, mistakes: Mistakes
) -> None:
    for key, stray in state.strays.items():
        known_as = quoted(key) if stray.name is None else f"{quoted(stray.name)} on {quoted(key)}"
        cure = "give a block that name or those targets again, or remove the entry"
        mistakes.warn(place, f"the entry for {known_as} fits no block, and does nothing", cure)
    for block in (block for block in blocks if block.key in state.fixtures):
        stored = state.of(block)
        applied = state.applied_to(block)
        name = quoted(block.name)
        if stored.channel and stored.channel != applied.address:
            cause = f"{name} no longer fits at channel {stored.channel}"
            mistakes.warn(place, cause, "the rig's own address applies")
        if stored.mode and stored.mode != applied.mode_name:
            lack = "fits in" if stored.mode in block.modes else "has"
            cause = f"{name} no longer {lack} the mode {quoted(stored.mode)}"
            mistakes.warn(place, cause, "the rig's own mode applies")
