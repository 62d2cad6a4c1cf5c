"""Turns colours into OSC's levels, for copies of one block that are in one mode."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bridge.patch.block import Block
from bridge.patch.colour_rule import COMPONENTS, Part
from bridge.patch.paint import FULL, Stencil
from bridge.patch.slots import spans_of
from drivers.description.steps import Floats
from universes.merging.messages import MessageSource, Slots
from universes.protocols.osc.batch import Batch
from universes.spec import SLOTS

UNPAINTED = np.array([0, 0, 0, 0, 0, np.nan])
# From the parts of a colour to levels from 0 to 1.
PART_SCALES = np.array([1 / 255] * Part.TEMPERATURE + [1])


class Stroke(NamedTuple):
    """The COMPONENTS of each pixel, or one row for all of them. NaN changes nothing."""

    pixels: slice
    colours: Floats


class Canvas:
    """Each copy is a row. Slots are counted through `universes`, end to end."""

    def __init__(self, blocks: Sequence[Block], currents: Mapping[Block, Sequence[Block]]) -> None:
        """`currents` has, for a block, the others that have its outputs' currents or gain."""
        self.blocks, self._currents, self._places = blocks, currents, dict[str, int]()
        self._slots = np.array([self._slots_of(block) for block in blocks])
        mode, stencil = blocks[0].mode, Stencil(blocks[0])
        self.rule, self._reach = stencil.rule, stencil.rule.reach()
        channels = mode.pixel_channels
        if not channels.size:  # it has only group registers, which are then one pixel
            channels = np.flatnonzero(stencil.part_of < Part.MASTER)[None]
        self.pixels, self._parts = len(channels), stencil.part_of[channels]
        self._size = mode.table.bits // 8 if mode.pixel_channels.size else 1
        self._offsets = mode.offsets[channels][..., None] + np.arange(self._size)
        self._lights = self._offsets[self._parts != Part.TEMPERATURE].ravel()
        self._master = np.arange(mode.offsets[1] if mode.table.master else 0)
        # They are heard together, or a timeout could take a part of the fixture.
        self._universes_of = [
            {part.universe for own in (block, *currents.get(block, ())) for part in own.mode.parts}
            for block in blocks
        ]
        for other in (other for others in currents.values() for other in others):
            self._slots_of(other)
        self._universes = list(self._places)

    def _slots_of(self, block: Block) -> Slots:
        runs = (
            self._places.setdefault(universe, len(self._places)) * SLOTS + np.arange(at, at + size)
            for universe, at, size in spans_of(block)
        )
        return np.concatenate(list(runs))

    def size_of(self, stroke: Stroke) -> int:
        """The most slots that it writes in one copy."""
        return self._offsets[stroke.pixels].size

    def paint(self, rows: Sequence[int], stroke: Stroke, batch: Batch) -> None:
        """Only the channels that depend on what it gives are written."""
        pixels, given = stroke.pixels, ~np.isnan(stroke.colours)
        parts = self._parts[pixels]
        by_pixel = np.arange(len(parts))[:, None]
        is_reached = (given @ self._reach)[by_pixel % len(given), parts]
        if not is_reached.any():
            return
        self._hear(rows, batch)
        pictures = [self._picture(row, batch)[pixels] for row in rows]
        for picture in pictures:
            np.copyto(picture, stroke.colours, where=given)
        shares = (self.rule.parts(np.array(pictures)) * PART_SCALES)[:, by_pixel, parts]
        values = np.rint(shares[:, is_reached] * (FULL if self._size == 2 else 0xFF))
        levels = values.astype(f">u{self._size}").ravel().view(np.uint8)
        slots = self._slots[np.array(rows)[:, None], self._offsets[pixels][is_reached].ravel()]
        for source, own, at in self._by_source(slots.ravel(), batch):
            source.write_by_name(own, levels[at])

    def _hear(self, rows: Sequence[int], batch: Batch) -> None:
        for name in {name for row in rows for name in self._universes_of[row]}:
            batch.source_in(name)

    def _picture(self, row: int, batch: Batch) -> Floats:
        """A channel may depend on several components, which may each come in a message."""
        block = self.blocks[row]
        notes = batch.source_in(block.universe).notes
        if block.key not in notes:
            self.start_with(row, UNPAINTED[None], batch)
        picture: Floats = notes[block.key]
        return picture

    def start_with(self, row: int, picture: Floats, batch: Batch) -> None:
        """Let the light through every channel that OSC has not set, such as a master."""
        block = self.blocks[row]
        fitting = np.resize(
            picture if len(picture) == self.pixels else picture[0], (self.pixels, len(COMPONENTS))
        )
        batch.source_in(block.universe).notes[block.key] = fitting
        for own in block, *self._currents.get(block, ()):
            offsets, levels = _resting_levels(own, is_painted=own is block)
            for source, slots, at in self._by_source(self._slots_of(own)[offsets], batch):
                source.write_unless_set(slots, levels[at])

    def dim(self, rows: Sequence[int], share: float, batch: Batch) -> None:
        self._hear(rows, batch)
        for source, own, _ in self._by_source(self._dimmed_slots(rows), batch):
            source.dim(own, share, is_master=len(self._master) > 0)

    def _dimmed_slots(self, rows: Sequence[int]) -> Slots:
        offsets = self._master if len(self._master) else self._lights
        slots: Slots = self._slots[np.array(rows)[:, None], offsets].ravel()
        return slots

    def dimmer_size(self) -> int:
        return len(self._master) or len(self._lights)

    def end_dimmer(self, row: int, keeps_light: bool, batch: Batch) -> float | None:
        """Return what it was."""
        share = None
        for source, slots, _ in self._by_source(self._dimmed_slots([row]), batch):
            share = source.dimmer_of(slots[0]) if share is None else share
            source.end_dimmer(slots, keeps_light)
        return share

    def _by_source(
        self, slots: Slots, batch: Batch
    ) -> Iterator[tuple[MessageSource, Slots, Slots]]:
        """Each one's slots, and where those are among the given ones."""
        order = slots.argsort(kind="stable")
        ends = slots[order].searchsorted(np.arange(len(self._universes) + 1) * SLOTS).tolist()
        for name, start, end in zip(self._universes, ends, ends[1:], strict=False):
            if start < end:
                yield batch.source_in(name), slots[order[start:end]] % SLOTS, order[start:end]


def _resting_levels(block: Block, is_painted: bool) -> tuple[Slots, NDArray[np.uint8]]:
    """Of the slots that a colour gives no light, counted from the block's first."""
    mode = block.mode
    is_resting = np.array([not role.gives_light for role in mode.roles])
    if is_painted and not block.gives_light:
        is_resting[:] = False  # its currents take the colour
    if block.shutter_is_idle:
        is_resting[mode.shutter] = False  # the channel is another fixture's
    sizes = np.diff(mode.offsets)
    offsets = np.flatnonzero(is_resting.repeat(sizes))
    return offsets, np.array([role.default for role in mode.roles], np.uint8).repeat(sizes)[offsets]
