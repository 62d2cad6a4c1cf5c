"""A fixture in one of its modes: the channels that the console sends, in their order."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bridge.mistakes import Mistake
from bridge.patch.controls import NO_NUMBERS, Control, Controls, Numbers, joined
from bridge.patch.picture import HOLE
from bridge.patch.roles import LIGHTS, MASTER, SHUTTER, Role, Scope, register_role
from bridge.patch.shape import Shape, shape_of
from bridge.patch.targets import Target
from bridge.patch.whites import WHITES, Recipe, recipe_for
from bridge.schema import PatchTable
from bridge.wording import counted

NO_PIXEL = -1


class Channel(NamedTuple):
    """One value: a slot, or a coarse and a fine slot. It is made only for those who ask."""

    role: Role
    controls: tuple[Control, ...]
    wide: bool
    pixel: int  # from 0 in its block, or NO_PIXEL
    universe: str
    slot: int  # from 0

    @property
    def colour(self) -> str:
        return self.role.colour

    @property
    def numbers(self) -> str:
        return f"{self.slot + 1}-{self.slot + 2}" if self.wide else str(self.slot + 1)


class Part(NamedTuple):
    """The channels of a mode that lie in one universe."""

    universe: str
    slot: int  # from 0
    channels: range


@dataclass(frozen=True, eq=False, slots=True)
class Mode:
    """Channels are counted from 0, and one of 16 bits counts once."""

    table: PatchTable  # with the mode's own keys in it
    controls: Controls
    shape: Shape
    recipe: Recipe
    roles: list[Role]  # of each channel
    offsets: Numbers  # of each channel's first slot from the mode's first, and then the footprint
    pixel_channels: Numbers  # with a row for each pixel
    registers: dict[int, Numbers]  # the group registers that a channel feeds
    parts: tuple[Part, ...] = ()  # once it has a place

    @property
    def footprint(self) -> int:
        return int(self.offsets[-1])

    @property
    def shutter(self) -> int | None:
        return int(self.table.master) if self.table.strobe else None

    def size(self, part: Part) -> int:
        return int(self.offsets[part.channels.stop] - self.offsets[part.channels.start])

    def slots(self, part: Part) -> Numbers:
        """Of each of its channels."""
        offsets = self.offsets[part.channels.start : part.channels.stop]
        slots: Numbers = offsets - offsets[0] + part.slot
        return slots

    def coarse_slots(self, part: Part) -> Numbers:
        sizes = np.diff(self.offsets[part.channels.start : part.channels.stop + 1])
        return np.compress(sizes == 2, self.slots(part))

    def pixels(self, part: Part) -> range:
        """Those that have a channel in it."""
        first = np.searchsorted(self.pixel_channels[:, -1], part.channels.start)
        return range(first, np.searchsorted(self.pixel_channels[:, 0], part.channels.stop))

    def channels(self, part: Part) -> list[Channel]:
        pixels, size = self.pixels(part), len(self.recipe.roles)
        leds = [self.recipe.leds_under(channel) for channel in range(size)]
        fed = {
            channel: (pixel, self.shape.outputs[pixel][:, leds[at]].ravel())
            for pixel in pixels
            for at, channel in enumerate(self.pixel_channels[pixel].tolist())
        }
        channels = []
        for at, slot in zip(part.channels, self.slots(part).tolist(), strict=True):
            pixel, numbers = fed.get(at) or (NO_PIXEL, self.registers.get(at, NO_NUMBERS))
            controls = tuple(self.controls.listed(numbers[numbers != HOLE]))
            wide = bool(self.offsets[at + 1] - self.offsets[at] == 2)
            channels.append(Channel(self.roles[at], controls, wide, pixel, part.universe, slot))
        return channels

    def balance(self) -> list[float]:
        """From 0 to 1, for each LED of a pixel."""
        given = iter(self.table.white_balance or [100] * self.shape.leds)
        if len(self.table.white_balance or ()) in (0, self.shape.leds):
            return [percent / 100 for percent in given]
        return [1 if colour in WHITES else next(given) / 100 for colour in self.shape.order]


def mode_of(table: PatchTable, targets: Sequence[Target], controls: Controls) -> Mode:
    outputs = joined(target.numbers for target in targets if not target.is_register)
    shape = shape_of(outputs, table, controls)
    kelvins = tuple(table.cct) if table.cct else None
    recipe = recipe_for(shape.order, table.white, kelvins)
    _check_levels(table, shape)
    if shape.order:
        lights = list(recipe.roles) * shape.pixels
    else:
        lights = [LIGHTS[colour] for colour in shape.colours[:, 0].tolist()]
    roles = [role for role, is_on in ((MASTER, table.master), (SHUTTER, table.strobe)) if is_on]
    is_light = [False] * len(roles)
    registers = {}
    passed = 0
    given = 0

    def add_lights(end: int) -> int:
        roles.extend(lights[given:end])
        is_light.extend([True] * (end - given))
        return end

    for target in targets:
        if target.is_register:  # it goes where it is listed among the outputs
            given = add_lights(passed * len(lights) // len(outputs) if passed else 0)
            registers[len(roles)] = target.numbers
            roles.append(_role_of(target.numbers, controls))
            is_light.append(False)
        else:
            passed += len(target.numbers)
    add_lights(len(lights))
    pixel_channels = np.flatnonzero(is_light).astype(np.intc).reshape(-1, len(recipe.roles))
    offsets = _offsets(roles, table.bits)
    return Mode(table, controls, shape, recipe, roles, offsets, pixel_channels, registers)


def _role_of(registers: Numbers, controls: Controls) -> Role:
    chips = controls.chips[registers]
    return register_role(controls.listed(registers[chips == chips[0]]))


def _offsets(roles: list[Role], bits: int) -> Numbers:
    if bits == 8:
        return np.arange(len(roles) + 1, dtype=np.intc)
    sizes = [2 if role is MASTER or role.scope is Scope.PIXEL else 1 for role in roles]
    return np.cumsum([0, *sizes], dtype=np.intc)


def _check_levels(table: PatchTable, shape: Shape) -> None:
    if table.min > table.max:
        raise Mistake(f"{table.min:g} is above max, {table.max:g}", "swap them", "min")
    counts = [shape.leds if shape.pixels else 0]
    if table.white != "direct":  # the console sends no white, so the balance may leave it out
        counts.append(sum(colour not in WHITES for colour in shape.order))
    if table.white_balance and len(table.white_balance) not in counts:
        leds = counted(counts[0], "LED")
        cause = f"it has {len(table.white_balance)} entries, but a pixel here has {leds}"
        raise Mistake(cause, "give one percentage for each colour, or set order", "white_balance")
