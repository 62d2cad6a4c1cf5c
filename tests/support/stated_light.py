"""The light that the manual promises for a rig's tables, worked out slowly, one LED at a time.

It imports nothing from chiplight, so that a slip in one shows in the other. It knows rigs with one
run of universes, one bus, and one table of chips named leds. Slots count on through the run.
"""

import math
import re
from bisect import bisect_left
from typing import NamedTuple

CONSOLE_ORDER = "RGBWCA"
SLOTS = 512
FLOAT_ERROR = 1e-9


class Family(NamedTuple):
    outputs: int
    duties: list  # of each step
    current_steps: int = 0  # of the registers that deep dimming uses
    currents: int = 1  # such registers on a chip; its outputs take them in turn


def _even(top, whole):
    return [code / whole for code in range(top + 1)]


_UNEVEN = [*range(127), *range(128, 254, 2), *range(256, 513, 4)]
FAMILIES = {
    "apa102": Family(3, _even(255, 255), current_steps=31),
    "bd2808": Family(24, [ticks / 512 for ticks in _UNEVEN], current_steps=64, currents=3),
    "pca9685": Family(16, _even(4096, 4096)),
    "sk6812": Family(4, _even(255, 255)),
    "thl3502": Family(24, _even(255, 256), current_steps=64),
    "tlc59711": Family(12, _even(65535, 65535), current_steps=127, currents=3),
}


def output_ma(chips):
    if chips["type"] == "bd2808":
        return 2560 / (chips["resistor_ohms"] / 1000)
    if chips["type"] == "tlc59711":
        return 49610 / chips["resistor_ohms"]
    if "pixel_ma" in chips:
        return chips["pixel_ma"] / FAMILIES[chips["type"]].outputs
    return chips["output_ma"]


def outputs_of(target):
    first, last = map(int, re.fullmatch(r"leds\.out\[(\d+)-(\d+)\]", target).groups())
    return list(range(first, last + 1) if first <= last else range(first, last - 1, -1))


def in_groups(items, size):
    return [items[at : at + size] for at in range(0, len(items), size)]


def in_console_order(colours):
    return [colour for colour in CONSOLE_ORDER if colour in colours]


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
    end: int


def _next_universe(slot):
    return (slot // SLOTS + 1) * SLOTS


def _laid_out(outputs, keys, slot):
    size, master, shutter, pixels = keys.get("bits", 8) // 8, None, None, []
    if keys.get("master"):
        master, slot = slot, slot + size
    if keys.get("strobe"):
        shutter, slot = slot, slot + 1
    for leds in console_pixels(outputs, keys):
        names = pixel_channels(keys)
        if slot + size * len(names) > _next_universe(slot):
            slot = _next_universe(slot)
        pixels.append((leds, {name: slot + size * at for at, name in enumerate(names)}))
        slot += size * len(names)
    return Fixture(keys, master, shutter, pixels, slot)


def keys_by_mode(block):
    return {name: block | keys for name, keys in block.get("modes", {None: {}}).items()}


def widest_footprint(block):
    outputs = outputs_of(block["to"])
    own = outputs[: len(outputs) // block.get("count", 1)]
    return max(_laid_out(own, keys, 0).end for keys in keys_by_mode(block).values())


def fixtures_of(rig, chosen_modes):
    """`chosen_modes` has the modes that were set live, by the fixture's place in the rig."""
    fixtures, end = [], 0
    for block in rig["patch"]:
        modes, outputs = keys_by_mode(block), outputs_of(block["to"])
        widest = widest_footprint(block)
        slot = end if block["channel"] == "next" else block["channel"] - 1
        boundary = _next_universe(slot)
        for own in in_groups(outputs, len(outputs) // block.get("count", 1)):
            if "count" in block and slot + widest > boundary:
                slot, boundary = boundary, boundary + SLOTS
            mode = chosen_modes.get(len(fixtures), block.get("mode", next(iter(modes))))
            fixtures.append(_laid_out(own, modes[mode], slot))
            end = max(_laid_out(own, keys, slot).end for keys in modes.values())
            slot += block.get("step", widest)
    return fixtures


# From levels to light


def _level(slots, slot, keys):
    if keys.get("bits") == 16:
        return (256 * slots[slot] + slots[slot + 1]) / 65535
    return slots[slot] / 255


def _curved(level, keys):
    curve = keys.get("curve", "linear")
    if curve == "cie":
        lightness = 100 * level
        return ((lightness + 16) / 116) ** 3 if lightness > 8 else lightness * 27 / 24389
    return level ** {"linear": 1, "square": 2}.get(curve, curve)


def _limited(level, keys):
    least, most = keys.get("min", 0) / 100, keys.get("max", 100) / 100
    return least + (most - least) * _curved(level, keys) if level else 0


def _led_light(colour, levels, keys):
    white = keys.get("white", "direct")
    common = min(_limited(levels[primary], keys) for primary in "RGB") if white == "auto" else 0
    if colour in "RGB":
        return _limited(levels[colour], keys) - common
    if colour not in "WC" or (white == "direct" and "cct" not in keys):
        return _limited(levels[colour], keys)
    if white == "off":
        return 0
    if "cct" not in keys:
        return common / sum(letter in "WC" for letter in keys["order"])
    total = common if white == "auto" else _limited(levels["level"], keys)
    return total * (levels["temperature"] if colour == "C" else 1 - levels["temperature"])


def _share_for(colour, percent, keys):
    if isinstance(percent, list):
        percent = percent[in_console_order(keys["order"]).index(colour)]
    return percent / 100


def _is_lit(shutter_level, now):
    if shutter_level < 10:
        return True
    hertz = 1 + 24 * (shutter_level - 10) / 245
    return now * hertz % 1 < 0.5


def asked_light(rig, fixtures, slots, now):
    """Each output's duty with every shutter open, and the outputs whose shutter is closed."""
    chips = rig["chips"]["leds"]
    family = FAMILIES[chips["type"]]
    duties, shut = [0.0] * (family.outputs * chips["count"]), set()
    trims = [(set(outputs_of(trim["to"])), trim["percent"]) for trim in rig["trim"]]
    for keys, master, shutter, pixels, _ in fixtures:
        for leds, channels in pixels:
            levels = {name: _level(slots, slot, keys) for name, slot in channels.items()}
            for output, colour in leds:
                light = _led_light(colour, levels, keys)
                light *= _share_for(colour, keys.get("white_balance", 100), keys)
                if master is not None:
                    light *= _curved(_level(slots, master, keys), keys)
                for trimmed, percent in trims:
                    if output in trimmed:
                        light *= _share_for(colour, percent, keys)
                duties[output] = light * family.duties[-1]
                if shutter is not None and not _is_lit(slots[shutter], now):
                    shut.add(output)
    return duties, shut


# How near the chips' steps can come


def _step_near(light, current, family):
    """The widest of the steps around this light, at this share of the full current."""
    duties = family.duties
    above = min(bisect_left(duties, light / current) + 3, len(duties) - 1)
    return (duties[above] - duties[above - 1]) * current


def _current(output, lights, chips):
    """With deep dimming, the lowest that can carry the brightest output of the same register."""
    family = FAMILIES[chips["type"]]
    if not chips.get("deep_dimming"):
        return 1
    first = output - output % family.outputs
    sharing = lights[first + output % family.currents : first + family.outputs : family.currents]
    needed = min(max(sharing) / family.duties[-1], 1)
    return max(math.ceil(needed * family.current_steps - FLOAT_ERROR), 1) / family.current_steps


def overdraw(rig, duties):
    """How many times the budget these duties would draw."""
    budget = rig["buses"]["wall"].get("budget_ma", math.inf)
    return sum(duties) * output_ma(rig["chips"]["leds"]) / budget


def allowed_light(rig, duties, shut, dither_bits):
    """The least and the most mean light of each output."""
    chips, excess = rig["chips"]["leds"], overdraw(rig, duties)
    family, is_deep = FAMILIES[chips["type"]], chips.get("deep_dimming")
    shares = [duty / excess for duty in duties] if excess else None  # of the whole budget
    lights = [0 if output in shut else duty for output, duty in enumerate(duties)]
    # Deep dimming may be two steps off the closest one, so that a fade never turns back.
    steps_off = 2.5 if is_deep else 0.5
    for output, light in enumerate(lights):
        if light == 0:
            yield 0, 0
            continue
        # A budget counts a flashing fixture as lit.
        step = _step_near(light, _current(output, duties if shares else lights, chips), family)
        least = light - steps_off * step / 2**dither_bits
        most = light + steps_off * step / 2**dither_bits
        if shares:
            # The step below its share, which dither does not divide.
            share_step = _step_near(shares[output], _current(output, shares, chips), family)
            least, most = min(least, shares[output] - share_step), min(most, shares[output])
            if is_deep:
                least = min(light - steps_off * step, shares[output] - steps_off * share_step)
        yield least - FLOAT_ERROR, most + FLOAT_ERROR
