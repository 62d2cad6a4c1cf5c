"""Which slot feeds which LED or group register, by the manual. See `stated_light`.

It knows rigs with one run of universes, and one table of chips named leds. Slots count on through
the run. A block's `to` has at most one range of outputs, and group registers before and after it.
"""

import re
from typing import NamedTuple

from tests.support.stated_chips import family_of

CONSOLE_ORDER = "RGBWCA"
SLOTS = 512


def outputs_of(target):
    first, last = map(int, re.fullmatch(r"leds\.out\[(\d+)-(\d+)\]", target).groups())
    return list(range(first, last + 1) if first <= last else range(first, last - 1, -1))


def in_groups(items, size):
    return [items[at : at + size] for at in range(0, len(items), size)]


def in_console_order(colours):
    return [colour for colour in CONSOLE_ORDER if colour in colours]


# What each copy gets


class Register(NamedTuple):
    name: str
    chips: list


class Copy(NamedTuple):
    before: list  # of Register
    outputs: list
    after: list


def _register_of(target):
    first, last, name = re.fullmatch(r"leds\[(\d+)-(\d+)\]\.(\w+)", target).groups()
    return Register(name, list(range(int(first), int(last) + 1)))


def _share(items, number, count):
    size = len(items) // count
    return items[number * size : (number + 1) * size]


def _copies(block, rig):
    count, per_chip = block.get("count", 1), family_of(rig).outputs
    for number in range(count):
        before, outputs, after = [], [], []
        for target in block["to"]:
            if ".out[" in target:
                outputs = _share(outputs_of(target), number, count)
            else:
                (after if outputs else before).append(_register_of(target))
        for _, chips in before + after:
            if not outputs:
                chips[:] = _share(chips, number, count)
            elif count > 1:
                chips[:] = {output // per_chip for output in outputs} & set(chips)
        yield Copy(before, outputs, after)


# Which LEDs make each of the console's pixels


def _wired_grid(width, height, keys):
    """Rows from the top, with each cell's place along the wire."""
    corner, is_by_rows = keys.get("corner", "top-left"), keys.get("direction", "rows") == "rows"
    xs = list(range(width))[:: -1 if "right" in corner else 1]
    ys = list(range(height))[:: -1 if "bottom" in corner else 1]
    rows, columns = [[(x, y) for x in xs] for y in ys], [[(x, y) for y in ys] for x in xs]
    wire = []
    for number, line in enumerate(rows if is_by_rows else columns):
        wire += line[::-1] if keys.get("serpentine") and number % 2 else line
    return [[wire.index((x, y)) for x in range(width)] for y in range(height)]


def _turned_clockwise(grid, degrees):
    for _ in range(degrees // 90):
        grid = [list(column) for column in zip(*grid[::-1], strict=True)]
    return grid


def _mapped_places(keys):
    """Like a page. A hole is None."""
    width, height = keys.get("tile", (1, 1))
    cells = [line.split() for line in keys["map"].splitlines()]
    tiles = {}
    for cell in {cell for row in cells for cell in row} - {"-"}:
        number, _, degrees = cell.partition("r")
        first = (int(number) - 1) * width * height
        grid = _turned_clockwise(_wired_grid(width, height, keys), int(degrees or 0))
        tiles[cell] = [[first + place for place in line] for line in grid]
    tiles["-"] = [[None] * len(line) for line in next(iter(tiles.values()))]
    lines = range(len(tiles["-"]))
    return [place for row in cells for line in lines for cell in row for place in tiles[cell][line]]


def console_pixels(outputs, keys):
    """For each of the console's pixels, its LEDs as (output, colour)."""
    order = "-" if keys["order"] == "single" else keys["order"]
    pixels = [list(zip(pixel, order, strict=True)) for pixel in in_groups(outputs, len(order))]
    repeat = keys.get("repeat", 1)
    groups = in_groups(pixels, 1 if repeat == "all" else repeat)
    places = range(len(groups))
    if "map" in keys:
        places = _mapped_places(keys)
    elif "width" in keys:
        grid = _wired_grid(keys["width"], len(groups) // keys["width"], keys)
        places = [place for line in grid for place in line]
    cells = [[] if at is None else [led for pixel in groups[at] for led in pixel] for at in places]
    if keys.get("reverse"):
        cells.reverse()
    return [[led for cell in cells for led in cell]] if repeat == "all" else cells


# Which slots the console sends for them


def pixel_channels(keys):
    if keys["order"] == "single":
        return ["-"]
    white, colours = keys.get("white", "direct"), in_console_order(keys["order"])
    whites = [colour for colour in colours if colour in "WC"]
    if white == "off":
        whites = []
    elif white == "auto":
        whites = ["temperature"] if "cct" in keys else []
    elif "cct" in keys:
        whites = ["level", "temperature"]
    primaries = [colour for colour in colours if colour in "RGB"]
    return primaries + whites + [colour for colour in colours if colour == "A"]


class Fixture(NamedTuple):
    keys: dict  # the block's, with its mode's laid over them
    master: int | None
    shutter: int | None
    pixels: list  # of (LEDs, the first slot of each channel by its name)
    registers: list  # of (Register, slot)
    end: int


def _next_universe(slot):
    return (slot // SLOTS + 1) * SLOTS


def _with_room_for(size, slot):
    return slot if slot + size <= _next_universe(slot) else _next_universe(slot)


def _laid_out(copy, keys, slot, splits_pixels):
    size, master, shutter, pixels, registers = keys.get("bits", 8) // 8, None, None, [], []
    if keys.get("master"):
        master = _with_room_for(size, slot)
        slot = master + size
    if keys.get("strobe"):
        shutter, slot = slot, slot + 1
    for register in copy.before:
        registers.append((register, slot))
        slot += 1
    for leds in console_pixels(copy.outputs, keys) if copy.outputs else ():
        names, channels = pixel_channels(keys), {}
        if not splits_pixels:
            slot = _with_room_for(size * len(names), slot)
        for name in names:
            channels[name] = _with_room_for(size, slot)  # coarse and fine are never parted
            slot = channels[name] + size
        pixels.append((leds, channels))
    for register in copy.after:
        registers.append((register, slot))
        slot += 1
    return Fixture(keys, master, shutter, pixels, registers, slot)


def _keys_by_mode(block):
    return {name: block | keys for name, keys in block.get("modes", {None: {}}).items()}


def widest_footprint(block, rig):
    copy, modes = next(_copies(block, rig)), _keys_by_mode(block).values()
    return max(_laid_out(copy, keys, 0, splits_pixels=True).end for keys in modes)


def fixtures_of(rig, chosen_modes):
    """`chosen_modes` has the modes that were set live, by the fixture's place in the rig."""
    fixtures, end, splits_pixels = [], 0, rig["universes"]["run"].get("split_pixels")
    for block in rig["patch"]:
        modes, widest = _keys_by_mode(block), widest_footprint(block, rig)
        slot = end if block["channel"] == "next" else block["channel"] - 1
        boundary = _next_universe(slot)
        for copy in _copies(block, rig):
            if "count" in block and slot + widest > boundary:
                slot, boundary = boundary, boundary + SLOTS
            by_mode = {name: _laid_out(copy, modes[name], slot, splits_pixels) for name in modes}
            mode = chosen_modes.get(len(fixtures), block.get("mode", next(iter(modes))))
            fixtures.append(by_mode[mode])
            end = max(fixture.end for fixture in by_mode.values())
            slot += block.get("step", widest)
    return fixtures
