"""Outputs in wired order to pixels in the console's order."""

from collections.abc import Sequence
from itertools import cycle, groupby
from operator import attrgetter
from typing import NamedTuple, TypeVar

from bridge.mistakes import Mistake, quoted
from bridge.patch.targets import Control
from bridge.schema import PatchTable

COLOURS = {"R": "Red", "G": "Green", "B": "Blue", "W": "White", "A": "Amber"}
CONSOLE_ORDER = "".join(COLOURS)
SINGLE = "single"

T = TypeVar("T")


class Emitter(NamedTuple):
    colour: str  # "" if it has none
    outputs: tuple[Control, ...]


Pixel = list[Emitter]


def pin_colour(control: Control) -> str:
    return control.chip.colours[control.at : control.at + 1]


def common_colour(outputs: Sequence[Control]) -> str:
    colours = set(map(pin_colour, outputs))
    return colours.pop() if len(colours) == 1 else ""


def arrange(outputs: Sequence[Control], table: PatchTable) -> list[Pixel]:
    if table.order is None and any(each.chip.is_pixel for each in outputs):
        outputs = _whole_pixels_by_colour(outputs)
    order = _wired_order(outputs, table)
    size = len(order) or 1
    if len(outputs) % size:
        cause = f"{len(outputs)} outputs are not a whole number of {order} pixels"
        raise Mistake(cause, f"patch a multiple of {size} outputs", "order")
    offsets = [(colour, order.index(colour)) for colour in COLOURS if colour in order]
    run = (len(outputs) or 1) if table.repeat == "all" else size * table.repeat
    pixels: list[Pixel] = []
    for first in range(0, len(outputs), run):
        alike = tuple(outputs[first : first + run])
        if order:
            pixels.append([Emitter(colour, alike[at::size]) for colour, at in offsets])
        else:
            pixels.append([Emitter("" if table.order else common_colour(alike), alike)])
    if table.width:
        pixels = _in_reading_order(pixels, table.width, table)
    elif stray := table.model_fields_set & {"corner", "direction", "serpentine"}:
        key = min(stray)
        if getattr(table, key) != PatchTable.model_fields[key].default:
            raise Mistake("this describes a matrix", "add its width in pixels", key)
    return pixels[::-1] if table.reverse else pixels


def _whole_pixels_by_colour(outputs: Sequence[Control]) -> list[Control]:
    """A strip's pins are in the order of its wire."""
    ordered, sizes = list[Control](), set[int]()
    for chip, group in groupby(outputs, attrgetter("chip")):
        own = list(group)
        if chip.is_pixel and len(own) == len(chip.pins):
            own.sort(key=lambda each: CONSOLE_ORDER.index(each.chip.colours[each.at]))
            sizes.add(len(own))
        ordered += own
    if len(sizes) > 1:
        raise Mistake("it has both RGB and RGBW pixels", "give each kind a block of its own", "to")
    return ordered


def _wired_order(outputs: Sequence[Control], table: PatchTable) -> str:
    """A letter for each output of a pixel, or "" where every output stands alone."""
    if table.order is None:
        colours = list(map(pin_colour, outputs))
        order = "RGBW" if "W" in colours else "RGB"
        fits = all(map(str.startswith, cycle(order), colours))  # as does a pin with no colour
        return order if fits and len(outputs) % len(order) == 0 else ""
    order = table.order.strip().upper()
    if order == SINGLE.upper():
        return ""
    if not order or len(set(order)) < len(order) or set(order) - COLOURS.keys():
        cure = f'use each of {", ".join(COLOURS)} at most once, as in "GRB", or "{SINGLE}"'
        raise Mistake(f"{quoted(table.order)} is not a colour order", cure, "order")
    return order


def _in_reading_order(wired: list[T], width: int, table: PatchTable) -> list[T]:
    height, spare = divmod(len(wired), width)
    if spare:
        cause = f"{len(wired)} pixels do not fill rows of {width}"
        raise Mistake(cause, "change the width or the number of outputs", "width")
    by_rows = table.direction == "rows"
    length = width if by_rows else height
    ordered = []
    for row in range(height):
        for column in range(width):
            x = column if table.corner.endswith("left") else width - 1 - column
            y = row if table.corner.startswith("top") else height - 1 - row
            line, along = (y, x) if by_rows else (x, y)
            if table.serpentine and line % 2:
                along = length - 1 - along
            ordered.append(wired[line * length + along])
    return ordered
