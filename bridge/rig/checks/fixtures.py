"""Warnings of what a block may say, but seldom means."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from bridge.mistakes import Mistake, Mistakes, Place, quoted
from bridge.patch import shutter
from bridge.patch.block import Block
from bridge.patch.controls import joined
from bridge.patch.mode import Mode
from bridge.patch.picture import HOLE
from bridge.patch.place import last_channel
from bridge.rig.rig import Rig
from universes.spec import SLOTS


def warn_of_blocks(rig: Rig, file: Place, mistakes: Mistakes) -> None:
    for block in rig.blocks:
        if block.copy in (None, 1):
            _check_doubts(block, file, mistakes)
        for name, mode in block.modes.items():
            if (end := last_channel(mode)) > SLOTS:
                cause = (
                    f"its mode {quoted(name)} cannot be chosen, as it would end at channel {end}"
                )
                mistakes.warn(
                    Place(file.file, quoted(block.name)),
                    cause,
                    "start the block at a lower channel",
                )
    _check_unplaced(rig, mistakes)
    _check_overlaps(rig, file, mistakes)
    _check_shutters(rig, file, mistakes)


def _check_doubts(block: Block, file: Place, mistakes: Mistakes) -> None:
    for mode in block.modes.values():
        for doubt in (*_level_doubts(mode), *_order_doubts(mode)):
            place = Place(file.file, quoted(block.label or block.entry.name))
            mistakes.warn(place, doubt.cause, doubt.cure)


def _level_doubts(mode: Mode) -> Iterator[Mistake]:
    table = mode.table
    if 0 < table.max <= 1 or 0 < max(table.white_balance or [100]) <= 1:
        yield Mistake(
            "this block is almost dark", "max and white_balance are percentages, as in 80"
        )
    if not mode.shape.pixels or any(mode.roles[at].gives_light for at in mode.registers):
        cure = "patch the outputs themselves to limit their light"
        if table.master or (table.min, table.max) != (0, 100):
            yield Mistake("master, min and max do not act on its group registers", cure)
        if table.strobe:
            yield Mistake("its shutter does not act on its group registers", cure)


def _order_doubts(mode: Mode) -> Iterator[Mistake]:
    """An order of another length than a strip's pixels shifts the colours along the strip."""
    shape, controls = mode.shape, mode.controls
    if not (shape.order and mode.table.order):
        return
    pixels = shape.outputs[shape.outputs[:, :, 0] != HOLE]
    chips, sizes = controls.chips[pixels], controls.pixel_sizes[pixels[:, 0]]
    straddling = pixels[(chips != chips[:, :1]).any(axis=1) & (sizes > 0) & (sizes != shape.leds)]
    if len(straddling):
        chip, order = controls[straddling[0, 0]].chip, mode.table.order.strip().upper()
        cause = (
            f"order has {len(order)} colours and each {chip.type_name.upper()} has"
            f" {len(chip.pins)}, so its {len(np.unique(chips))} pixels become {len(pixels)}"
        )
        if "W" in chip.colours and "W" not in order:
            yield Mistake(
                cause, f'write order = "{order}W", and white = "auto" or "off" to send RGB'
            )
        else:
            yield Mistake(cause, f"give order {len(chip.pins)} letters, or change the chips' type")


def _check_unplaced(rig: Rig, mistakes: Mistakes) -> None:
    firsts: dict[str, Block] = {}
    for block in rig.blocks:
        is_unplaced = "channel" not in block.entry.table.model_fields_set and not block.moved_from
        if is_unplaced and block.copy in (None, 1):
            first = firsts.setdefault(block.universe, block)
            if first is not block:
                cause = f"this key is left out here and in {quoted(first.name)}, so both start at 1"
                cure = 'write channel = "next", or channel = 1 if they are to share channels'
                mistakes.warn(block.entry.place.key("channel"), cause, cure)


def _check_overlaps(rig: Rig, file: Place, mistakes: Mistakes) -> None:
    """One fixture within another's channels follows it. One that juts out is usually miscounted."""
    ordered = sorted(rig.fixtures, key=lambda fixture: (fixture.universe, fixture.address))
    for one, other in pairwise(ordered):
        if one.universe != other.universe or one.address == other.address:
            continue
        place, within = Place(file.file, quoted(other.name)), quoted(one.name)
        ends = {name: last + 1 for name, last in one.last_by_mode.items()}
        widest = max(ends, key=ends.__getitem__)
        if min(ends.values()) <= other.address < ends[widest]:
            within += f" in its mode {quoted(widest)}"
        elif not other.address < one.address + one.footprint < other.address + other.footprint:
            continue
        cure = f"start it at {ends[widest]}, unless they are to share channels"
        mistakes.warn(place, f"it starts at channel {other.address}, within {within}", cure)


def _check_shutters(rig: Rig, file: Place, mistakes: Mistakes) -> None:
    strobes = [block for block in rig.blocks if any(m.table.strobe for m in block.modes.values())]
    for bus in sorted(rig.control_index.buses_of(joined(block.controls() for block in strobes))):
        fastest = rig.buses[bus].capacity.rate / 2  # a flash takes two frames
        if fastest < shutter.FASTEST_HZ:
            cause = (
                f"this bus is too slow for a shutter, so flashes are uneven above {fastest:.1f} Hz"
            )
            cure = "raise speed_hz, or spread the chips over more buses"
            mistakes.warn(file.key(f"buses.{bus}"), cause, cure)
    flashing = {block.universe for block in strobes}
    for spec in (spec for spec in rig.network.universes if spec.name in flashing):
        for key, look in ("power_on_look", spec.power_on_look), ("failsafe_look", spec.loss_look):
            if look and len(set(look)) == 1 and look[0] >= shutter.FIRST_FLASHING:
                cause = "this level goes to the shutters too, so they will flash"
                place = file.key(f"universes.{spec.table}.{key}")
                mistakes.warn(place, cause, "name a look instead, which leaves the shutters open")
