"""A look's list of levels is by channel, so other channels need another list.

The way leads through the level that each LED would have if it had a channel to itself.
"""

from collections.abc import Callable, Hashable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bridge.patch.block import Block
from bridge.patch.controls import NO_NUMBERS, Control, Numbers
from bridge.patch.curve_table import curve_table
from bridge.patch.mode import NO_PIXEL, Mode
from bridge.patch.picture import HOLE
from bridge.patch.roles import LIGHTS, Role, Scope
from drivers.description.steps import Floats

FULL = 0xFFFF


class Subject(NamedTuple):
    """What a level is for: one LED of a pixel, a master, a shutter or a group register."""

    role: Role
    pixel: int
    controls: list[Control]


Meanings = Callable[[Subject], list[Hashable]]


def by_pixel(subject: Subject) -> list[Hashable]:
    """For a block whose targets may have changed."""
    if subject.role.scope is Scope.REGISTER:
        return [subject.controls[0].name]
    return [(subject.role, subject.pixel)]


def by_output(subject: Subject) -> list[Hashable]:
    """For the same outputs, in pixels that may be larger or smaller."""
    if subject.role.scope is Scope.FIXTURE:
        return [subject.role]
    return [control.name for control in subject.controls]


class LevelList:
    """A block's list, ready to be laid out for other blocks."""

    def __init__(self, levels: list[int], block: Block, meanings: Meanings) -> None:
        self._levels, self._mode, self._meanings = levels, block.mode, meanings
        self._layout = list(map(meanings, _subjects(block.mode)))
        subjects_levels = _levels_of_subjects(levels, block.mode)
        self._master = subjects_levels[0] if block.table.master else 1  # it comes first
        self._known: dict[Hashable, float] = {}
        for own, level in zip(self._layout, subjects_levels, strict=True):
            self._known |= dict.fromkeys(own, level)

    def laid_out_for(self, block: Block) -> list[int]:
        """Each subject gets the level of an old one with its meaning, or else its default."""
        subjects = _subjects(block.mode)
        layout = list(map(self._meanings, subjects))
        if layout == self._layout and _has_same_channels(self._mode, block.mode):
            return self._levels
        lost_master = 1 if block.table.master else self._master

        def level_of(subject: Subject, own: list[Hashable]) -> float:
            found = (self._known[meaning] for meaning in own if meaning in self._known)
            level = next(found, subject.role.default / 255)
            return level * lost_master if subject.role.scope is Scope.PIXEL else level

        wanted = np.array(list(map(level_of, subjects, layout)))
        return list(bytes(_slots_for(wanted, block.mode)).rstrip(b"\0"))


def _has_same_channels(one: Mode, other: Mode) -> bool:
    is_alike = one.recipe == other.recipe and one.roles == other.roles
    return is_alike and np.array_equal(one.offsets, other.offsets)


def _other_channels(mode: Mode) -> Numbers:
    """Those that belong to no pixel."""
    return np.delete(np.arange(len(mode.roles), dtype=np.intc), mode.pixel_channels.ravel())


def _subjects(mode: Mode) -> list[Subject]:
    """The other channels come first, and then the LEDs."""
    shape, listed = mode.shape, mode.controls.listed
    subjects = [
        Subject(mode.roles[channel], NO_PIXEL, listed(mode.registers.get(channel, NO_NUMBERS)))
        for channel in _other_channels(mode).tolist()
    ]
    for pixel, colours in enumerate(shape.colours.tolist()):
        for colour, outputs in zip(colours, shape.outputs[pixel].T, strict=True):
            subjects.append(Subject(LIGHTS[colour], pixel, listed(outputs[outputs != HOLE])))
    return subjects


def _levels_of_subjects(slots: list[int], mode: Mode) -> list[float]:
    """From 0 to 1."""
    data = bytes(slots).ljust(mode.footprint, b"\0")
    values = (data[start:end] for start, end in pairwise(mode.offsets.tolist()))
    levels = np.array([int.from_bytes(value) / (256 ** len(value) - 1) for value in values])
    leds = mode.recipe.led_levels(levels[mode.pixel_channels], curve_table(mode.table.curve))
    return [*levels[_other_channels(mode)].tolist(), *leds.ravel().tolist()]


def _slots_for(wanted: Floats, mode: Mode) -> Iterator[int]:
    others, levels = _other_channels(mode), np.zeros(len(mode.roles))
    levels[others] = wanted[: len(others)]
    leds = wanted[len(others) :].reshape(-1, mode.shape.leds)
    levels[mode.pixel_channels] = mode.recipe.channel_levels(leds, curve_table(mode.table.curve))
    for level, size in zip(levels.tolist(), np.diff(mode.offsets).tolist(), strict=True):
        yield from round(level * FULL).to_bytes(2)[:size]
