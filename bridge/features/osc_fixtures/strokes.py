"""From a message's arguments to colours."""

import re

import numpy as np

from bridge.features.osc_fixtures.canvas import Canvas, Stroke
from bridge.patch.colour_rule import COMPONENTS, COOLNESS, LIGHTS
from bridge.patch.paint import components
from bridge.schema import COLOUR_PATTERN, LOWEST_KELVINS
from drivers.description.steps import Floats
from universes.protocols.osc.codec import Message
from universes.protocols.osc.levels import shares_of
from universes.traffic import Dropped

COLOUR_SIZES = 3, 4, 5
EVERY_PIXEL = slice(None)

Range = tuple[float, float] | None


def one_value(message: Message, limits: Range) -> float:
    """From 0 to 1. Of a time slice, it is the newest."""
    if message.colours:
        raise Dropped("colour for one channel")
    if not (shares := shares_of(message, limits)):
        raise Dropped("no value")
    if np.isnan(shares[-1]):
        raise Dropped("not a number")
    return shares[-1]


def component(name: str, message: Message, limits: Range, canvas: Canvas) -> Stroke:
    colour, at = np.full((1, len(COMPONENTS)), np.nan), COMPONENTS.index(name)
    share, sent = one_value(message, limits), message.arguments[-1]
    if at != COOLNESS:
        colour[0, at] = 255 * share
    elif isinstance(sent, int | float) and sent >= LOWEST_KELVINS > max(limits or [0]):
        colour[0, at] = canvas.rule.coolness(sent)
    else:
        colour[0, at] = share
    return Stroke(EVERY_PIXEL, colour)


def one_colour(message: Message, limits: Range, pixels: slice = EVERY_PIXEL) -> Stroke:
    """Of a time slice, it is the newest."""
    return Stroke(pixels, _colours(message, limits, pixels=1)[-1:])


def picture(message: Message, limits: Range, canvas: Canvas) -> Stroke:
    """Pixels past its end stay as they are."""
    colours = _colours(message, limits, canvas.pixels)[: canvas.pixels]
    return Stroke(slice(len(colours)), colours)


def whole_colours(message: Message) -> list[bytes]:
    """Those that are one argument each."""
    texts = (text.decode(errors="replace").strip() for text in message.texts)
    written = [components(text) for text in texts if re.fullmatch(COLOUR_PATTERN, text)]
    return [colour.ljust(LIGHTS.stop, b"\0") for colour in message.colours] or written


def _colours(message: Message, limits: Range, pixels: int) -> Floats:
    """A colour that has no white or amber turns those off."""
    if whole := whole_colours(message):
        levels = np.frombuffer(b"".join(whole), np.uint8).reshape(len(whole), -1).astype(float)
    else:
        shares = shares_of(message, limits)
        size = _numbers_a_colour(len(shares), message.pixel_size, pixels)
        levels = 255 * np.reshape(shares, (-1, size))
    colours = np.zeros((len(levels), len(COMPONENTS)))
    colours[:, : levels.shape[1]], colours[:, COOLNESS] = levels, np.nan
    return colours


def _numbers_a_colour(count: int, array_size: int, pixels: int) -> int:
    """An array tells, or else a count that gives each pixel four or five."""
    sizes = array_size, count / pixels, COLOUR_SIZES[0]
    size = next(int(own) for own in sizes if own in COLOUR_SIZES)
    if not count or count % size:
        raise Dropped("not a colour")
    return size
