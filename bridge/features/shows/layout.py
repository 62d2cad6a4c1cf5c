"""The layout that a recording was made for. It is stored beside the recording."""

import hashlib
from collections.abc import Iterable, Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from bridge.mistakes import Mistake
from bridge.patch.block import Block
from bridge.patch.conversion import ModeLayout
from bridge.patch.moves import Placed, Placements
from bridge.patch.slots import spans_of
from bridge.patch.stored import BlockMarks, present_keys, unshared_names
from bridge.rig.rig import Rig
from bridge.schema import Table
from universes.spec import SLOTS


class RecordedFixture(Table):
    key: str
    name: str | None
    outputs: str  # a digest, which stays the same if they are only spelled in another way
    mode: Annotated[int, Field(ge=0)]  # its place among the layout's
    spans: tuple[tuple[int, int, int], ...]  # each a universe's number, a first slot and a size


class RecordedLayout(Table):
    version: Literal[1] = 1
    modes: list[ModeLayout] = Field(default=[])
    fixtures: list[RecordedFixture] = Field(default=[])

    @model_validator(mode="after")
    def _check(self) -> Self:
        try:
            footprints = [mode.footprint() for mode in self.modes]
            for fixture in self.fixtures:
                sizes = [
                    size for _, slot, size in fixture.spans if 0 <= slot < slot + size <= SLOTS
                ]
                if len(sizes) != len(fixture.spans) or sum(sizes) != footprints[fixture.mode]:
                    raise ValueError("a fixture does not fit its mode")
        except (Mistake, LookupError) as error:
            raise ValueError(error) from None
        return self

    def places_in(self, rig: Rig) -> dict[Block, Placed[int]]:
        """Where the recording has each of the rig's blocks, if it has that one."""
        names, blocks = unshared_names(rig.blocks), {block.key: block for block in rig.blocks}
        keys = present_keys(
            (BlockMarks(own.key, own.name, own.outputs, own.spans) for own in self.fixtures),
            (
                BlockMarks(key, names.get(key), _outputs_of(own), in_file(own, rig))
                for key, own in blocks.items()
            ),
        )
        return {
            blocks[keys[own.key]]: Placed(self.modes[own.mode], own.spans)
            for own in self.fixtures
            if own.key in keys
        }

    def with_blocks(self, blocks: Iterable[Block], rig: Rig) -> "RecordedLayout":
        """Those that would share channels with a fixture that it has already are left out."""
        names, place = unshared_names(rig.blocks), Placements().of
        modes, fixtures = {mode: at for at, mode in enumerate(self.modes)}, self.fixtures.copy()
        taken = {slot for own in fixtures for slot in _slots(own.spans)}
        for block in blocks:
            if taken.isdisjoint(_slots(spans := in_file(block, rig))):
                mode, name = modes.setdefault(place(block).layout, len(modes)), names.get(block.key)
                fixtures.append(
                    RecordedFixture(
                        key=block.key, name=name, outputs=_outputs_of(block), mode=mode, spans=spans
                    )
                )
        return RecordedLayout(modes=list(modes), fixtures=fixtures)


def in_file(block: Block, rig: Rig) -> tuple[tuple[int, int, int], ...]:
    """Where a recording that began now would have it."""
    return tuple((rig.file_numbers[name], slot, size) for name, slot, size in spans_of(block))


def _outputs_of(block: Block) -> str:
    numbers = np.append(np.sort(block.controls()), block.mode.controls.count)
    return hashlib.sha256(numbers.astype("<i4").tobytes()).hexdigest()[:16]


def _slots(spans: Sequence[tuple[int, int, int]]) -> Iterable[tuple[int, int]]:
    return ((number, slot) for number, first, size in spans for slot in range(first, first + size))
