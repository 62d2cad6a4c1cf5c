"""Which slots drive each control of a rig, and by what response."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from bridge.patch.block import Block
from bridge.patch.controls import Controls, Letters, Numbers, joined
from bridge.patch.mode import Mode
from bridge.patch.picture import HOLE
from bridge.patch.whites import PRIMARIES, Mix, Side
from universes.spec import FRAME_SIZE

NOTHING = -1  # in place of a slot or a response
MIXING_SLOTS = 4  # a pixel's red, green, blue and temperature


class Response(NamedTuple):
    """From an output's level to its light."""

    curve: str | float
    bits: int
    least: float = 0.0
    most: float = 1.0
    master: int = NOTHING  # its slot
    shutter: int = NOTHING
    mix: Mix = Mix.NONE
    side: Side = Side.NONE
    zone: int = 0


class Feeds:
    """Slots are counted through one frame of each of `universes`, end to end."""

    def __init__(
        self, blocks: Iterable[Block], controls: Controls, universes: Sequence[str]
    ) -> None:
        self.universes = universes
        self._starts = {name: at * FRAME_SIZE for at, name in enumerate(universes)}
        self._numbers: dict[Response, int] = {}
        # For each control. A group register has no response, as it takes the level as it is.
        self.slots = np.full(controls.count, NOTHING, np.intc)
        self.mixing_slots = np.full((controls.count, MIXING_SLOTS), NOTHING, np.intc)
        self.response_of = np.full(controls.count, NOTHING, np.intc)
        self.zones = np.zeros(controls.count, np.intc)
        for block in blocks:
            self._add(block.mode, block.shutter, block.zone)
        self.responses = list(self._numbers)

    def of(self, control: int) -> tuple[int, ...]:
        """Controls for which this is equal always have equal levels."""
        return self.slots[control], self.response_of[control], *self.mixing_slots[control]

    def _add(self, mode: Mode, shutter: int | None, zone: int) -> None:
        slots = joined(mode.slots(part) + self._starts[part.universe] for part in mode.parts)
        for channel, registers in mode.registers.items():
            self.slots[registers], self.zones[registers] = slots[channel], zone
        if mode.shape.pixels:
            shutter_slot = NOTHING if shutter is None else int(slots[shutter])
            self._add_pixels(mode, slots, shutter_slot, zone)

    def _add_pixels(self, mode: Mode, slots: Numbers, shutter: int, zone: int) -> None:
        table = mode.table
        recipe = mode.recipe
        by_pixel = slots[mode.pixel_channels]
        master = int(slots[0]) if table.master else NOTHING
        for led, (drive, balance) in enumerate(zip(recipe.drives, mode.balance(), strict=True)):
            pixels, repeats = np.nonzero(mode.shape.outputs[:, :, led] != HOLE)
            outputs, share = mode.shape.outputs[pixels, repeats, led], balance * drive.share
            limits = table.min / 100 * share, table.max / 100 * share
            response = Response(
                table.curve, table.bits, *limits, master, shutter, drive.mix, drive.side, zone
            )
            self._feed(outputs, by_pixel[pixels, drive.channel], response)
            if drive.mix:
                self.mixing_slots[outputs, :-1] = by_pixel[pixels, : len(PRIMARIES)]
            if drive.side:
                self.mixing_slots[outputs, -1] = by_pixel[pixels, recipe.temperature]
        if len(mode.shape.off_the_map):
            self._feed(mode.shape.off_the_map, slots[:1], Response("linear", 8, most=0, zone=zone))

    def _feed(self, outputs: Numbers, slots: Numbers, response: Response) -> None:
        self.slots[outputs], self.zones[outputs] = slots, response.zone
        self.response_of[outputs] = self._numbers.setdefault(response, len(self._numbers))


def colours_as_patched(blocks: Iterable[Block], controls: Controls) -> Letters:
    """Each output's colour letter as the patch has it, else as its pin is named, else ""."""
    colours = controls.pin_colours.copy()
    for block in blocks:
        shape = block.mode.shape
        pixels, repeats, leds = np.nonzero(shape.outputs != HOLE)
        colours[shape.outputs[pixels, repeats, leds]] = shape.colours[pixels, leds]
        if shape.order:
            colours[shape.off_the_map] = np.resize(list(shape.order), len(shape.off_the_map))
    return colours
