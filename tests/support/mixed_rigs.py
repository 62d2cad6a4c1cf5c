"""Rigs made from a seed, as tables, that use the features of a block and of a bus together."""

from tests.support.random_rigs import Dice
from tests.support.stated_light import (
    FAMILIES,
    SLOTS,
    output_ma,
    widest_footprint,
)

UNIVERSES = 4
CURRENTS = {
    "apa102": {"pixel_ma": 54},
    "bd2808": {"resistor_ohms": 128_000},
    "pca9685": {"output_ma": 15},
    "sk6812": {"pixel_ma": 72},
    "thl3502": {"output_ma": 20},
    "tlc59711": {"resistor_ohms": 3300},
}
ORDERS = ["single", "RGB", "BGR", "CW", "GRBW", "WRGBA", "RGBWC", "CBWGR", "ACWRGB"]


def _some(dice, chance, **keys):
    return {key: value for key, value in keys.items() if dice.random() < chance}


def _percents(dice, order):
    return [dice.pick(100, 30 + dice.below(70), 62.5) for _ in order]


def _wiring(dice):
    corner = dice.pick("top-right", "bottom-left", "bottom-right")
    return _some(dice, 0.5, corner=corner, direction="columns", serpentine=True)


def _map(dice, count, turns):
    """It has holes, and may leave a pixel or a tile out."""
    cells = [f"{number}{dice.pick(*turns)}" for number in range(1, count + 1)]
    dice.shuffle(cells)
    if count > 1 and dice.random() < 0.3:
        cells.pop()
    width = dice.pick(2, 3)
    cells += ["-"] * (-len(cells) % width)
    dice.shuffle(cells)
    return "\n".join(" ".join(cells[at : at + width]) for at in range(0, len(cells), width))


def _shape(dice, pixels):
    """A mode cannot take these keys away, so a block with modes leaves them to its modes."""
    keys = _some(dice, 0.25, reverse=True, repeat=dice.pick(2, 2, "all"))
    cells = pixels // 2 if keys.get("repeat") == 2 else pixels
    kind = dice.pick("line", "matrix", "map", "tiles", "tiles")
    if kind == "matrix":
        keys |= {"width": dice.pick(2, cells // 2), **_wiring(dice)}
    elif kind == "map":
        keys["map"] = _map(dice, cells, [""])
    elif kind == "tiles":
        width, height = dice.pick((2, 2), (2, 2), (2, 1)) if cells % 4 == 0 else (3, 2)
        upright, sideways = ["", "r180"], ["r90", "r270"]
        turns = upright + sideways if width == height else dice.pick(upright, sideways)
        keys |= {"tile": [width, height], "map": _map(dice, cells // (width * height), turns)}
        keys |= _wiring(dice)
    return keys


def _level_rules(dice, order):
    keys = _some(
        dice,
        0.4,
        bits=dice.pick(8, 16, 16, 16),
        curve=dice.pick("linear", "square", "cie", 2.2, 0.6),
        master=dice.pick(True, True, True, False),
        strobe=True,
        min=dice.pick(0.5, 4, 15),
        max=40 + dice.below(60),
    )
    if order != "single":
        keys |= _some(dice, 0.4, white_balance=_percents(dice, order))
    if set("RGBW") <= set(order):
        keys |= _some(dice, 0.7, white=dice.pick("auto", "auto", "auto", "off", "off", "direct"))
    if set("WC") <= set(order):
        keys |= _some(dice, 0.5, cct=[2700, 6500])
    return keys


def _block(dice, first_output):
    """With its trims and the output after its last."""
    order, pixels = dice.pick(*ORDERS), dice.pick(8, 12, 16)
    size = 1 if order == "single" else len(order)
    block = {"universe": "run", "order": order, **_some(dice, 0.6, count=dice.pick(2, 3))}
    end = first_output + block.get("count", 1) * pixels * size
    ends = dice.pick((first_output, end - 1), (first_output, end - 1), (end - 1, first_output))
    block |= {"to": "leds.out[{}-{}]".format(*ends), **_level_rules(dice, order)}
    if dice.random() < 0.5:
        names = ["one", "two", "three"][: dice.pick(2, 3)]
        block["modes"] = {name: _shape(dice, pixels) | _level_rules(dice, order) for name in names}
        block |= _some(dice, 0.5, mode=dice.pick(*names))
    else:
        block |= _shape(dice, pixels)
    if "count" in block:
        block |= _some(dice, 0.5, step=widest_footprint(block) + dice.below(9))
    trims, has_colours = [], order != "single"
    for _ in range(dice.pick(0, 1, 2)):
        first = first_output + size * dice.below(pixels // 2)
        percents = _percents(dice, order)
        percent = dice.pick(55, percents, percents) if has_colours else dice.pick(55, 87.5)
        trims.append({"to": f"leds.out[{first}-{end - 1 - size}]", "percent": percent})
    return block, trims, end


def mixed_rig(seed):
    dice, blocks, trims, outputs = Dice(seed), [], [], 0
    for channel in dice.pick(1, 1 + dice.below(480), 440 + dice.below(40)), "next":
        block, own_trims, outputs = _block(dice, outputs + dice.below(3))
        blocks.append(block | {"channel": channel})
        trims += own_trims
    kind = dice.pick(*FAMILIES)
    chips = {"type": kind, "bus": "wall", "count": outputs // FAMILIES[kind].outputs + 1}
    chips |= CURRENTS[kind]
    if FAMILIES[kind].current_steps:
        chips |= _some(dice, 0.5, deep_dimming=True)
    budget = round(outputs * output_ma(chips) * dice.pick(0.02, 0.05, 0.15), 1)
    bus = {"type": "sim", **_some(dice, 0.45, dither=True, budget_ma=budget)}
    return {
        "universes": {"run": {"sacn": 1, "count": UNIVERSES}},
        "buses": {"wall": bus},
        "chips": {"leds": chips},
        "patch": blocks,
        "trim": trims,
    }


def looks(dice):
    """Every slot of the run: at random, bright, at the ends of the scale, and near black."""
    for levels in range(256), range(170, 256), (0, 1, 9, 10, 254, 255, 255, 255), range(48):
        yield bytes(dice.choices(levels, k=UNIVERSES * SLOTS))
