"""Which channels the console sends for one pixel, and how each of its LEDs follows them."""

from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bridge.mistakes import Mistake
from bridge.patch.curve_table import CurveTable
from bridge.patch.roles import LIGHTS, Role, temperature_role, white_level_role
from drivers.description.steps import Floats

PRIMARIES, WHITES = "RGB", "WC"


class Mix(IntEnum):
    """What an LED makes of the light that red, green and blue have in common."""

    NONE = 0
    GIVES_UP = 1
    TAKES = 2


class Side(IntEnum):
    """The end of the temperature channel at which an LED has all of its level."""

    NONE = 0
    WARM = 1
    COOL = 2


class Drive(NamedTuple):
    """Of one LED."""

    channel: int  # the one of its pixel's channels that has its level
    mix: Mix = Mix.NONE
    side: Side = Side.NONE
    share: float = 1.0


class Recipe(NamedTuple):
    roles: tuple[Role, ...]  # of a pixel's channels
    drives: tuple[Drive, ...]  # of its LEDs
    temperature: int = 0  # the channel that has it, if any drive has a side

    def leds_under(self, channel: int) -> list[int]:
        """Those whose light this channel is sent for."""
        return [led for led, drive in enumerate(self.drives) if channel in self._channels(drive)]

    def led_levels(self, levels: Floats, curve: CurveTable) -> Floats:
        """What each LED would need on a channel of its own. Both have a row for each pixel."""
        lights, coolness = curve.light(levels), levels[:, self.temperature]
        common = lights[:, : len(PRIMARIES)].min(axis=1)
        shares = {Side.NONE: 1, Side.WARM: 1 - coolness, Side.COOL: coolness}
        leds = np.zeros((len(levels), len(self.drives)))
        for led, drive in enumerate(self.drives):
            own = lights[:, drive.channel]
            light = {Mix.NONE: own, Mix.GIVES_UP: own - common, Mix.TAKES: common}[drive.mix]
            leds[:, led] = light * shares[drive.side] * drive.share
        return curve.level(leds)

    def channel_levels(self, leds: Floats, curve: CurveTable) -> Floats:
        """The way back. A white that has no channel is added to red, green and blue."""
        lights, sums = curve.light(leds), np.zeros((len(leds), len(self.roles)))
        for led, drive in enumerate(self.drives):
            has_no_channel = drive.mix is Mix.TAKES or not drive.share
            channels = [*range(len(PRIMARIES))] if has_no_channel else [drive.channel]
            sums[:, channels] += lights[:, [led]]
        levels = curve.level(sums)
        if sides := [led for led, drive in enumerate(self.drives) if drive.side]:
            warm, cool = lights[:, sides].T
            usual = np.full(len(leds), self.roles[self.temperature].default / 255)
            white = warm + cool
            levels[:, self.temperature] = np.divide(cool, white, out=usual, where=white > 0)
        return levels

    def _channels(self, drive: Drive) -> list[int]:
        channels = [*range(len(PRIMARIES))] if drive.mix is Mix.TAKES else [drive.channel]
        if drive.side:
            channels.append(self.temperature)
        return channels if drive.share else []


ALONE = Recipe((LIGHTS[""],), (Drive(0),))


@lru_cache(maxsize=64)
def recipe_for(order: str, white: str, kelvins: tuple[int, ...] | None) -> Recipe:
    """`order` is in the console's order, so red, green and blue come first."""
    _check(order, white, kelvins)
    if not order:
        return ALONE
    whites = [colour for colour in order if colour in WHITES]
    if white == "direct" and not kelvins:
        return Recipe(
            tuple(LIGHTS[colour] for colour in order), tuple(map(Drive, range(len(order))))
        )
    roles = [LIGHTS[colour] for colour in order if colour not in WHITES]
    level = temperature = order.index(whites[0])
    if kelvins and white != "off":
        roles.insert(temperature, temperature_role(kelvins[0], kelvins[1]))
    if white == "direct":
        roles.insert(level, white_level_role(is_alone=order == WHITES))
        temperature += 1

    def drive(colour: str) -> Drive:
        if colour not in WHITES:
            mix = Mix.GIVES_UP if white == "auto" and colour in PRIMARIES else Mix.NONE
            return Drive(roles.index(LIGHTS[colour]), mix)
        if white == "off":
            return Drive(0, share=0)
        own = Drive(0, Mix.TAKES) if white == "auto" else Drive(level)
        if kelvins:
            return own._replace(side=Side.WARM if colour == "W" else Side.COOL)
        return own._replace(share=1 / len(whites))

    drives = tuple(map(drive, order))
    return Recipe(tuple(roles), drives, temperature if any(own.side for own in drives) else 0)


def _check(order: str, white: str, kelvins: tuple[int, ...] | None) -> None:
    has = f"these pixels have {order}" if order else "these outputs are not pixels"
    if kelvins and WHITES not in order:
        cure = 'name both whites, as in order = "WC" or "RGBWC"'
        raise Mistake(f"this key needs a warm white W and a cool white C, but {has}", cure, "cct")
    if kelvins and kelvins[0] >= kelvins[1]:
        cause = f"{kelvins[0]} K is not warmer than {kelvins[1]} K"
        raise Mistake(cause, "give the warm white first, as in [2700, 6500]", "cct")
    if white != "direct" and not (order.startswith(PRIMARIES) and set(WHITES) & set(order)):
        cure = 'name the white LED, as in order = "GRBW", or remove this key'
        raise Mistake(f"this key needs red, green, blue and a white, but {has}", cure, "white")
