"""A fixture's shape: which output is which colour of which pixel, and where that pixel is."""

from typing import NamedTuple

import numpy as np

from bridge.mistakes import Mistake, quoted
from bridge.patch.controls import NO_NUMBERS, Controls, Letters, Numbers
from bridge.patch.picture import HOLE, picture_of
from bridge.schema import PatchTable

COLOURS = {"R": "Red", "G": "Green", "B": "Blue", "W": "White", "C": "Cool white", "A": "Amber"}
CONSOLE_ORDER = "".join(COLOURS)
SINGLE = "single"


class Shape(NamedTuple):
    """Pixels and colours are in the console's order."""

    order: str  # a letter for each LED of a pixel, or "" where every output stands alone
    outputs: Numbers  # by pixel, by repeat and by LED; HOLE where there is none
    colours: Letters  # by pixel and by LED
    width: int | None  # of a matrix
    tile: tuple[int, int] | None  # the width and height of a map's tiles
    off_the_map: Numbers  # outputs that stay dark

    @property
    def pixels(self) -> int:
        return len(self.outputs)

    @property
    def leds(self) -> int:
        """In one pixel."""
        return len(self.order) or 1

    @property
    def columns(self) -> int:
        """What is no matrix is one row."""
        return self.width or self.pixels or 1

    def outputs_of(self, pixels: range) -> Numbers:
        return _without_holes(self.outputs[pixels.start : pixels.stop])

    def tile_around(self, pixel: int) -> Numbers:
        """The outputs of the tile that has this pixel."""
        assert self.width and self.tile
        (width, height), (row, column) = self.tile, divmod(pixel, self.width)
        top, left = row - row % height, column - column % width
        rows = self.outputs.reshape(self.pixels // self.width, self.width, -1)
        return _without_holes(rows[top : top + height, left : left + width])

    def is_hole(self, pixel: int) -> bool:
        return bool(self.outputs[pixel, 0, 0] == HOLE)


def _without_holes(outputs: Numbers) -> Numbers:
    return np.extract(outputs != HOLE, outputs)


def shape_of(outputs: Numbers, table: PatchTable, controls: Controls) -> Shape:
    """`outputs` are in the order of the block's targets."""
    if table.order is None and controls.pixel_sizes[outputs].any():
        outputs = _whole_pixels_by_colour(outputs, controls)
    wired = _wired_order(controls.pin_colours[outputs], table)
    if len(outputs) % (len(wired) or 1):
        cause = f"{len(outputs)} outputs are not a whole number of {wired} pixels"
        raise Mistake(cause, f"patch a multiple of {len(wired)} outputs", "order")
    order = "".join(colour for colour in CONSOLE_ORDER if colour in wired)
    leds = [wired.index(colour) for colour in order] or [0]
    pixels = outputs.reshape(-1, len(leds))[:, leds]
    pixels = _in_repeats(pixels, 1 if table.repeat == "all" else table.repeat)
    width = None
    tile = None
    off_the_map = NO_NUMBERS
    if picture := picture_of(len(pixels), table):
        width = picture.places.shape[1]
        tile = picture.tile
        places = picture.places.ravel()
        off_the_map = np.delete(pixels, places[places != HOLE], axis=0)
        pixels = np.where(places[:, None, None] == HOLE, HOLE, pixels[places])
    if table.repeat == "all" and len(pixels):
        width = None
        tile = None
        pixels = _without_holes(pixels).reshape(1, -1, len(leds))
    pixels = pixels[::-1] if table.reverse else pixels
    colours = _colours(pixels, order, table, controls)
    return Shape(order, pixels, colours, width, tile, _without_holes(off_the_map))


def _in_repeats(pixels: Numbers, repeat: int) -> Numbers:
    """The last repeat may be short."""
    repeat, leds = min(repeat, len(pixels) or 1), pixels.shape[1]
    lacking = np.full((-len(pixels) % repeat, leds), HOLE, pixels.dtype)
    return np.concatenate([pixels, lacking]).reshape(-1, repeat, leds)


def _colours(pixels: Numbers, order: str, table: PatchTable, controls: Controls) -> Letters:
    """Without `order`, an output that stands alone has the colour of its pins, if they agree."""
    if order or table.order:
        return np.broadcast_to(np.array(list(order) or [""]), pixels[:, 0].shape)
    pins = np.where(pixels == HOLE, "", controls.pin_colours[pixels])
    agree = ((pins == pins[:, :1]) | (pixels == HOLE)).all(axis=1)
    return np.where(agree, pins[:, 0], "")


def _whole_pixels_by_colour(outputs: Numbers, controls: Controls) -> Numbers:
    """A strip's pins are in the order of its wire."""
    chips, sizes = controls.chips[outputs], controls.pixel_sizes[outputs]
    runs = np.cumsum(np.diff(chips, prepend=chips[0]) != 0)  # of outputs on one chip
    is_whole = np.bincount(runs)[runs] == sizes
    if len(set(sizes[is_whole].tolist())) > 1:
        raise Mistake(
            "the block has both RGB and RGBW pixels", "give each kind a block of its own", "to"
        )
    ranks = np.char.find(CONSOLE_ORDER, controls.pin_colours[outputs])
    return outputs[np.lexsort((np.where(is_whole, ranks, 0), runs))]


def _wired_order(pin_colours: Letters, table: PatchTable) -> str:
    """A letter for each output of a pixel, or "" where every output stands alone."""
    if table.order is None:
        order = "RGBW" if "W" in pin_colours else "RGB"
        if len(pin_colours) % len(order):
            return ""
        pixels = pin_colours.reshape(-1, len(order))
        return order if ((pixels == list(order)) | (pixels == "")).all() else ""
    order = table.order.strip().upper()
    if order == SINGLE.upper():
        return ""
    if not order or len(set(order)) < len(order) or set(order) - COLOURS.keys():
        cure = f'use each of {", ".join(COLOURS)} at most once, as in "GRB", or "{SINGLE}"'
        raise Mistake(f"{quoted(table.order)} is not a colour order", cure, "order")
    return order
