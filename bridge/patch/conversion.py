"""Converts a fixture's levels from one set of channels to another.

The way leads through the level that each LED would have if it had a channel to itself.
"""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from bridge.patch.block import Block
from bridge.patch.controls import Numbers
from bridge.patch.curve_table import curve_table
from bridge.patch.picture import HOLE
from bridge.patch.roles import MASTER, SHUTTER
from bridge.patch.whites import Recipe, recipe_for
from bridge.schema import Curve
from drivers.description.chip import Level
from drivers.description.steps import Floats
from universes.merging.source import Levels, Mask

FULL = 0xFFFF
NOTHING = -1
IDLE = "Idle shutter"


class OtherChannel(NamedTuple):
    """A master, a shutter or a group register."""

    channel: Annotated[int, Field(ge=0, lt=2**31)]
    name: str
    default: Level


@dataclass(frozen=True)
class ModeLayout:
    """What each channel of a mode means. It needs no rig, so it can be stored."""

    mode: str = ""
    bits: Literal[8, 16] = 8
    curve: Curve = "linear"
    order: str = ""
    white: Literal["direct", "auto", "off"] = "direct"
    cct: tuple[int, ...] | None = None
    others: tuple[OtherChannel, ...] = ()
    leds: tuple[tuple[int | str, ...], ...] = ()  # the outputs of each, pixel by pixel

    @classmethod
    def of(cls, block: Block, by_name: bool = False) -> "ModeLayout":
        """Outputs are counted within the block, or else go `by_name`, to compare two blocks."""
        mode, table, controls = block.mode, block.table, np.unique(block.controls())
        known_as = [own.name for own in mode.controls.listed(controls)] if by_name else None
        rows = mode.shape.outputs.transpose(0, 2, 1).reshape(-1, mode.shape.outputs.shape[1])
        places = np.where(rows == HOLE, NOTHING, controls.searchsorted(rows)).tolist()
        leds = tuple(
            tuple(known_as[at] if known_as else at for at in row if at != NOTHING) for row in places
        )
        others, seen = [], Counter[str]()
        for channel in np.delete(np.arange(len(mode.roles)), mode.pixel_channels.ravel()).tolist():
            role = mode.roles[channel]
            name = IDLE if role is SHUTTER and block.shutter_is_idle else role.label
            if channel in mode.registers:
                seen[name] += 1
                first = mode.controls[mode.registers[channel][0]]
                name = first.name if by_name else f"{name} {seen[name]}"
            others.append(OtherChannel(channel, name, role.default))
        cct = tuple(table.cct) if table.cct else None
        keys = table.bits, table.curve, mode.shape.order, table.white, cct
        return cls(block.mode_name, *keys, tuple(others), leds)

    @property
    def recipe(self) -> Recipe:
        return recipe_for(self.order, self.white, self.cct)

    @property
    def pixels(self) -> int:
        return len(self.leds) // len(self.recipe.drives)

    @cached_property
    def other_channels(self) -> Numbers:
        return np.array([other.channel for other in self.others], np.intc)

    @cached_property
    def pixel_channels(self) -> Numbers:
        size = len(self.recipe.roles)
        channels = np.arange(len(self.others) + self.pixels * size, dtype=np.intc)
        return np.delete(channels, self.other_channels).reshape(-1, size)

    @cached_property
    def sizes(self) -> Numbers:
        """The slots that each channel takes."""
        sizes = np.full(len(self.others) + self.pixel_channels.size, self.bits // 8, np.intc)
        sizes[[other.channel for other in self.others if other.name != MASTER.label]] = 1
        return sizes

    def footprint(self) -> int:
        """Raises ValueError, LookupError or Mistake for a stored one that makes no sense."""
        channels = [own.channel for own in self.others]
        if len(self.leds) % len(self.recipe.drives) or len(set(channels)) < len(channels):
            raise ValueError("these are not the channels of a mode")
        return int(self.sizes.sum())

    def place_of(self, name: str) -> int:
        """Among `others`."""
        return next((at for at, other in enumerate(self.others) if other.name == name), NOTHING)

    @cached_property
    def _lit_by(self) -> Mask:
        """For each channel of a pixel, whether each LED takes light from it."""
        recipe = self.recipe
        leds, channels = np.arange(len(recipe.drives)), range(len(recipe.roles))
        return np.array([np.isin(leds, recipe.leds_under(channel)) for channel in channels])

    def read(self, slots: Levels, is_held: Mask) -> tuple[Floats, Mask]:
        """From 0 to 1, for the other channels and then the LEDs. Each fixture is a row."""
        rows, lasts = len(slots), self.sizes.cumsum() - 1
        firsts = lasts + 1 - self.sizes  # an 8-bit level is its own fine byte
        levels = (slots[:, firsts] * 256.0 + slots[:, lasts]) / FULL
        is_held = is_held[:, firsts] | is_held[:, lasts]
        size = len(self.recipe.roles)
        by_pixel = levels[:, self.pixel_channels].reshape(-1, size)
        leds = self.recipe.led_levels(by_pixel, curve_table(self.curve)).reshape(rows, -1)
        held_leds = (is_held[:, self.pixel_channels] @ self._lit_by).reshape(rows, -1)
        others = self.other_channels
        return np.hstack([levels[:, others], leds]), np.hstack([is_held[:, others], held_leds])

    def write(self, wanted: Floats, is_wanted: Mask) -> tuple[Levels, Mask]:
        """The way back."""
        rows, count, size = len(wanted), len(self.others), len(self.recipe.drives)
        levels, is_held = np.zeros((rows, len(self.sizes))), np.zeros((rows, len(self.sizes)), bool)
        levels[:, self.other_channels] = wanted[:, :count]
        is_held[:, self.other_channels] = is_wanted[:, :count]
        leds, pixels = wanted[:, count:].reshape(-1, size), self.pixel_channels.ravel()
        by_pixel = self.recipe.channel_levels(leds, curve_table(self.curve))
        held_pixels = is_wanted[:, count:].reshape(-1, size) @ self._lit_by.T
        levels[:, pixels] = by_pixel.reshape(rows, -1)
        is_held[:, pixels] = held_pixels.reshape(rows, -1)
        values = np.rint(levels * FULL).astype(np.uint16).repeat(self.sizes, axis=1)
        values[:, self.sizes.cumsum() - self.sizes] >>= 8
        return values.astype(np.uint8), is_held.repeat(self.sizes, axis=1)


class Conversion:
    def __init__(
        self, old: ModeLayout, new: ModeLayout, by_output: bool, keeps_light: bool = True
    ) -> None:
        """If it is not `by_output`, each pixel keeps its colour, whatever outputs it now has.

        Where the curves differ, it `keeps_light` or else keeps the levels.
        """
        self._old, self._new, self._keeps_light = old, new, keeps_light and old.curve != new.curve
        ours, theirs = _meanings(old, by_output), _meanings(new, by_output)
        is_alike = (old.bits, old.recipe, old.others) == (new.bits, new.recipe, new.others)
        self._changes_nothing = is_alike and ours == theirs and not self._keeps_light
        places = {meaning: at for at, own in enumerate(ours) for meaning in own}
        # For each new channel or LED, the old ones that it may take its level from.
        self._sources = np.full((len(theirs), max(map(len, theirs), default=0) or 1), NOTHING)
        for at, own in enumerate(theirs):
            found = [places[meaning] for meaning in own if meaning in places]
            self._sources[at] = np.resize(found or NOTHING, self._sources.shape[1])

    def of_list(self, levels: list[int]) -> list[int]:
        if self._changes_nothing:
            return levels
        size = self._old.sizes.sum()
        slots = np.frombuffer(bytes(levels[:size]).ljust(size, b"\0"), np.uint8)[None]
        converted, _ = self.of(slots, np.ones(slots.shape, bool))
        return list(converted.tobytes().rstrip(b"\0"))

    def of(self, slots: Levels, is_held: Mask) -> tuple[Levels, Mask]:
        """Each fixture is a row. Of several pixels that become one, the first held one counts."""
        if self._changes_nothing:
            return slots, is_held
        old, new, rows = self._old, self._new, np.arange(len(slots))[:, None]
        # The added column is what NOTHING picks.
        had, had_held = (np.pad(own, ((0, 0), (0, 1))) for own in old.read(slots, is_held))
        firsts = had_held[:, self._sources].argmax(axis=2)
        chosen = self._sources[np.arange(len(self._sources)), firsts]
        wanted, is_wanted = had[rows, chosen], had_held[rows, chosen]
        leds, old_master = slice(len(new.others), None), old.place_of(MASTER.label)
        master = new.place_of(MASTER.label)
        dimming: ArrayLike = 1.0
        if master == NOTHING and old_master != NOTHING:
            dimming = had[:, [old_master]]
            is_wanted[:, leds] |= had_held[:, [old_master]]
        if self._keeps_light:
            light, level = curve_table(old.curve).light, curve_table(new.curve).level
            wanted[:, leds] = level(light(wanted[:, leds]) * light(dimming))
            if master != NOTHING:
                wanted[:, master] = level(light(wanted[:, master]))
        else:
            wanted[:, leds] *= dimming
        for at, other in enumerate(new.others):
            if self._sources[at, 0] == NOTHING:
                # A new master must let held colours through. A shutter is usually the console's.
                is_needed = is_held.all(1) if other.name == SHUTTER.label else is_held.any(1)
                wanted[:, at], is_wanted[:, at] = other.default / 255, is_needed
            if other.name == IDLE:
                is_wanted[:, at] = False  # the channel is another fixture's
        return new.write(wanted, is_wanted)


def _meanings(layout: ModeLayout, by_output: bool) -> list[tuple[Hashable, ...]]:
    """What the other channels and then the LEDs are recognised by."""
    others = [(("channel", other.name),) for other in layout.others]
    if by_output:
        return [*others, *layout.leds]
    colours = layout.order or " "
    return [*others, *(((pixel, own),) for pixel in range(layout.pixels) for own in colours)]
