"""How a recording reaches the rig as it is now.

One with a stored layout follows its fixtures. Any other plays by channel number, but reaches only
the shutters that were there when the bridge first met it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Literal

from pydantic import Field

from bridge.features.shows.layout import RecordedLayout, in_file
from bridge.mistakes import quoted
from bridge.patch.block import Block
from bridge.patch.conversion import ModeLayout
from bridge.patch.moves import Moves, Placed, Placements
from bridge.patch.slots import shutters_of
from bridge.rig.rig import Rig
from bridge.schema import Table
from bridge.store.recordings import layout_path
from bridge.store.side_file import side_path, stored_in
from bridge.wording import listed
from universes.spec import DARK

NOWHERE = Placed[int](ModeLayout(), ())


class KnownShutters(Table):
    """For each recording with no layout, the universe's number and the slot of its shutters."""

    version: Literal[1] = 1
    recordings: dict[str, list[tuple[int, int]]] = Field(default={})


class FilePatch:
    def __init__(self, numbers: Mapping[str, int]) -> None:
        """It plays each universe by its number, until it is told otherwise."""
        self._numbers = numbers
        self._moves: dict[str, Moves[int, str]] = {}
        self._open = defaultdict[str, list[int]](list)  # shutters
        self.fed_by: dict[int, list[str]] = {}
        self.trouble: tuple[str, str] | None = None  # its cause and its cure
        for name, number in numbers.items():
            self.fed_by.setdefault(number, []).append(name)

    def move(self, universe: str, moves: Moves[int, str]) -> None:
        self._moves[universe] = moves
        for number in moves.sources.keys() - {self._numbers[universe]}:
            self.fed_by.setdefault(number, []).append(universe)

    def keep_open(self, universe: str, slot: int) -> None:
        self._open[universe].append(slot)

    def levels(self, frames: Mapping[int, bytes], universe: str) -> bytes:
        if universe in self._moves:
            return self._moves[universe].frames(frames)[universe]
        levels = bytearray(frames.get(self._numbers.get(universe, -1), DARK))
        for slot in self._open.get(universe, ()):
            levels[slot] = 0
        return bytes(levels)


def patch_for(
    recording: Path, rig: Rig, opens_with: Collection[int], given: Mapping[str, int]
) -> FilePatch:
    """The file `opens_with` these universes, and the rig may have `given` numbers to its own."""
    if given:
        return _by_number(recording, rig, _numbers(rig, opens_with, given))
    try:
        layout = stored_in(path := layout_path(recording), RecordedLayout)
    except ValueError:
        patch = _by_fixture(RecordedLayout(), rig)
        cause = f"{path.name} is damaged or from a later chiplight, so the show is dark"
        patch.trouble = cause, "record it again, or delete that file to play it by channel number"
        return patch
    if layout:
        return _by_fixture(layout, rig)
    return _by_number(recording, rig, _numbers(rig, opens_with, given))


def _numbers(rig: Rig, opens_with: Collection[int], given: Mapping[str, int]) -> dict[str, int]:
    """A file from olad may have a universe under its number there, which may even be 0."""
    numbers = rig.file_numbers.copy()
    usual, taken = set(numbers.values()), set(given.values())
    for name, in_ola in rig.network.numbers("ola").items():
        if numbers[name] in opens_with:
            is_meant = in_ola == 0 and in_ola in opens_with
        else:
            is_meant = in_ola == 0 or in_ola in opens_with
        if is_meant and in_ola not in usual:
            numbers[name] = in_ola
    return {name: own for name, own in numbers.items() if own not in taken} | dict(given)


def _by_fixture(layout: RecordedLayout, rig: Rig) -> FilePatch:
    patch, recorded, place = FilePatch(rig.file_numbers), layout.places_in(rig), Placements().of
    dark = [block for block in rig.blocks if block not in recorded]
    pairs = defaultdict[str, list[tuple[Placed[int], Placed[str]]]](list)
    changed = set()
    for block in *dark, *recorded:
        was, now = recorded.get(block, NOWHERE), place(block)
        for universe, *_ in now.spans:
            pairs[universe].append((was, now))
            if was != (now.layout, in_file(block, rig)):
                changed.add(universe)
    for universe in changed:
        patch.move(universe, Moves(pairs[universe]))
    if names := _names(block for block in dark if block.gives_light):
        patch.trouble = (
            f"the show leaves {names} dark, as it was recorded without that",
            "record it again",
        )
    return patch


def _by_number(recording: Path, rig: Rig, numbers: Mapping[str, int]) -> FilePatch:
    patch, known, opened = FilePatch(numbers), None, []
    with suppress(ValueError):
        known = stored_in(shutters_path(rig), KnownShutters)
    shutters = set(shutters_for(recording, rig, known or KnownShutters()))
    for (universe, slot), block in shutters_of(rig.blocks).items():
        if (rig.file_numbers[universe], slot) not in shutters:
            patch.keep_open(universe, slot)
            opened.append(block)
    if names := _names(opened):
        cause = f"the shutter of {names} stays open, as the file may be meant for other channels"
        patch.trouble = cause, "record the show again if it is to strobe"
    return patch


def shutters_path(rig: Rig) -> Path:
    return side_path(rig.path, rig.state.path, "shutters")


def identity_of(recording: Path) -> str:
    """Another file under the same name is another recording."""
    with suppress(OSError, ValueError):
        return f"{recording.name}, {recording.stat().st_size} bytes"
    return recording.name


def shutters_for(recording: Path, rig: Rig, known: KnownShutters) -> Sequence[tuple[int, int]]:
    """At first, those that the rig's file has and the state file has left in their place."""
    if (noted := known.recordings.get(identity_of(recording))) is not None:
        return noted
    unchanged = shutters_of(rig.written_blocks).keys() & shutters_of(rig.blocks).keys()
    return sorted((rig.file_numbers[universe], slot) for universe, slot in unchanged)


def _names(blocks: Iterable[Block]) -> str:
    names = [quoted(block.name) for block in blocks]
    return listed(names) if names else ""
