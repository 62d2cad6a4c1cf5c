"""What each kind of channel takes from a colour, for looks, the page and OSC alike."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from bridge.patch.curve_table import curve_table
from drivers.description.steps import Floats
from universes.merging.source import Mask

COMPONENTS = "red", "green", "blue", "white", "amber", "temperature"  # of a colour, in this order
PRIMARIES, LIGHTS = slice(3), slice(5)
WHITE, AMBER, COOLNESS = 3, 4, 5


class Part(IntEnum):
    """What a channel takes from a colour. The first six are in CONSOLE_ORDER."""

    RED = 0
    GREEN = 1
    BLUE = 2
    WHITE = 3
    COOL_WHITE = 4
    AMBER = 5
    BRIGHTEST = 6
    TEMPERATURE = 7
    MASTER = 8
    FIRST_DEFAULT = 9


class ColourRule(NamedTuple):
    has_colour: bool
    has_warm_white: bool
    has_temperature: bool  # as a channel
    mixes_white: bool  # from red, green and blue
    kelvins: tuple[int, ...] | None  # of its two whites, if it can shift between them
    curve: str | float

    def coolness(self, kelvins: float | None) -> float:
        """From 0 to 1, or NaN if it is not given or would make no difference."""
        if kelvins and self.kelvins:
            return float(np.interp(kelvins, self.kelvins, (0, 1)))
        return np.nan

    def parts(self, colours: Floats, is_level: bool = False) -> Floats:
        """Along the last axis, from the COMPONENTS to the parts up to the temperature.

        Lights are from 0 to 255, and the temperature is a `coolness`. A colour that `is_level` is
        one level for every output.
        """
        parts = np.empty((*colours.shape[:-1], Part.MASTER))
        brightest, coolness = colours[..., LIGHTS].max(axis=-1), colours[..., COOLNESS]
        primaries, white = colours[..., PRIMARIES], colours[..., WHITE]
        if self.mixes_white and not is_level:
            primaries = np.minimum(primaries + white[..., None], 255)
        white = white if self.has_colour else brightest
        lights_both = is_level or not self.has_colour
        warm, cool = white, white * (lights_both or not self.has_warm_white)
        is_given = ~np.isnan(coolness)
        if self.kelvins and not self.has_temperature:
            curve = curve_table(self.curve)
            light = curve.light(white / 255)  # it is the light that the two whites share
            warm = np.where(is_given, 255 * curve.level(light * (1 - coolness)), warm)
            cool = np.where(is_given, 255 * curve.level(light * coolness), cool)
        parts[..., PRIMARIES], parts[..., Part.WHITE] = primaries, warm
        parts[..., Part.COOL_WHITE], parts[..., Part.AMBER] = cool, colours[..., AMBER]
        parts[..., Part.BRIGHTEST] = brightest
        parts[..., Part.TEMPERATURE] = np.where(is_given, coolness, lights_both / 2)
        return parts

    def reach(self) -> Mask:
        """For each of the COMPONENTS, the parts that depend on it."""
        reach = np.zeros((len(COMPONENTS), Part.MASTER), bool)
        whites = slice(Part.WHITE, Part.AMBER)
        reach[PRIMARIES, PRIMARIES] = np.eye(3)
        reach[WHITE, PRIMARIES] = self.mixes_white
        reach[WHITE if self.has_colour else LIGHTS, whites] = True
        reach[AMBER, Part.AMBER] = reach[LIGHTS, Part.BRIGHTEST] = True
        reach[COOLNESS, Part.TEMPERATURE if self.has_temperature else whites] = bool(self.kelvins)
        return reach
