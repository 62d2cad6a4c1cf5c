"""Rigs made from a seed, as tables, that use the features of a block and of a bus together."""

from tests.support.random_rigs import Dice
from tests.support.stated_chips import COLOUR_CURRENTS, FAMILIES, family_of, idle_ma, output_ma
from tests.support.stated_patch import SLOTS, widest_footprint

UNIVERSES = 5
SETTINGS = {
    "apa102": {"pixel_ma": 54},
    "bd2808": {"resistor_ohms": 128_000},
    "lv52511": {"resistor_ohms": 34_800},
    "mbi5045": {"resistor_ohms": 900, "gclk_hz": 8_000_000},
    "pca9685": {"output_ma": 15},
    "sk6812": {"pixel_ma": 72},
    "thl3502": {"output_ma": 20},
    "tlc59711": {"resistor_ohms": 3300},
    "ws2801": {"pixel_ma": 60},
    "ws2812": {"pixel_ma": 45},
}
# Seeds take them in turn. Those with the most to combine come twice.
KINDS = [*FAMILIES, "bd2808", "lv52511"]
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
        curve=dice.pick("linear", "square", "cie", 2.2, 0.6, "raw", "raw", "raw"),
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


def _register_names(dice, family, taken=()):
    names = [
        name for name in family.current_registers + family.other_registers if name not in taken
    ]
    dice.shuffle(names)
    if set(COLOUR_CURRENTS) <= set(names) and dice.random() < 0.3:
        names = ["current", *(name for name in names if name not in COLOUR_CURRENTS)]
    return names[: dice.pick(1, 2, 3)]


def _trims(dice, order, pixels, first_output, end):
    size = 1 if order == "single" else len(order)
    for _ in range(dice.pick(0, 1, 2)):
        first = first_output + size * dice.below(pixels // 2)
        percents = _percents(dice, order)
        percent = dice.pick(55, 87.5) if order == "single" else dice.pick(55, percents, percents)
        yield {"to": f"leds.out[{first}-{end - 1 - size}]", "percent": percent}


def _add_block(dice, rig, channel, first_output):
    """With its trims. Return the output after its last."""
    family, order, pixels = family_of(rig), dice.pick(*ORDERS), dice.pick(8, 12, 16)
    per_copy = pixels * (1 if order == "single" else len(order))
    block = {"universe": "run", "channel": channel, "order": order}
    block |= _some(dice, 0.5, count=dice.pick(2, 3))
    # A register goes to the copy that has its outputs, so such copies must be whole chips.
    can_have_registers = "count" not in block or per_copy % family.outputs == 0
    names = _register_names(dice, family) if can_have_registers and dice.random() < 0.6 else []
    if names:
        first_output += -first_output % family.outputs
    end = first_output + block.get("count", 1) * per_copy
    ends = dice.pick((first_output, end - 1), (first_output, end - 1), (end - 1, first_output))
    own_chips = f"leds[{first_output // family.outputs}-{(end - 1) // family.outputs}]"
    block["to"] = ["leds.out[{}-{}]".format(*ends), *(f"{own_chips}.{name}" for name in names)]
    dice.shuffle(block["to"])
    block |= _level_rules(dice, order)
    if dice.random() < 0.5:
        modes = ["one", "two", "three"][: dice.pick(2, 3)]
        block["modes"] = {name: _shape(dice, pixels) | _level_rules(dice, order) for name in modes}
        block |= _some(dice, 0.5, mode=dice.pick(*modes))
    else:
        block |= _shape(dice, pixels)
    if "count" in block:
        block |= _some(dice, 0.5, step=widest_footprint(block, rig) + dice.below(9))
    rig["patch"].append(block)
    rig["trim"] += _trims(dice, order, pixels, first_output, end)
    return end


def _add_register_block(dice, rig):
    """It has only group registers, of the kinds that no other block has."""
    taken = {target.partition(".")[2] for block in rig["patch"] for target in block["to"]}
    if "current" in taken:
        taken.update(COLOUR_CURRENTS)
    copies = dice.pick(1, 2, 3)
    chips = rig["chips"]["leds"]["count"] // copies * copies
    names = _register_names(dice, family_of(rig), taken)
    if chips and names:
        targets = [f"leds[0-{chips - 1}].{name}" for name in names]
        rig["patch"].append({"universe": "run", "channel": "next", "to": targets, "count": copies})


def _chips(dice, kind):
    family, chips = FAMILIES[kind], {"type": kind, "bus": "wall", **SETTINGS[kind]}
    if family.current_registers:
        chips |= _some(dice, 0.5, deep_dimming=True)
    if kind == "mbi5045":
        chips |= _some(dice, 0.5, max_gain=dice.pick(60, 150, 200))
    for name in family.current_registers:
        chips |= _some(dice, 0.3, **{name: 1 + dice.below(255)})
    if kind == "lv52511":
        chips |= _some(dice, 0.3, **{dice.pick(*family.other_registers): dice.below(100)})
    return chips


def mixed_rig(seed):
    dice = Dice(seed)
    run = {"sacn": 1, "count": UNIVERSES, **_some(dice, 0.5, split_pixels=True)}
    chips = _chips(dice, KINDS[seed % len(KINDS)])
    rig = {"universes": {"run": run}, "chips": {"leds": chips}, "patch": [], "trim": []}
    near_the_end = 495 + dice.below(18)
    start = (
        near_the_end if "split_pixels" in run else dice.pick(1, dice.below(480) + 1, near_the_end)
    )
    outputs = 0
    for channel in start, "next":
        outputs = _add_block(dice, rig, channel, outputs + dice.below(3))
    chips["count"] = outputs // family_of(rig).outputs + 1
    if dice.random() < 0.3:
        _add_register_block(dice, rig)
    budget = round(outputs * output_ma(chips) * dice.pick(0.02, 0.05, 0.15) + idle_ma(chips), 1)
    rig["buses"] = {"wall": {"type": "sim", **_some(dice, 0.45, dither=True, budget_ma=budget)}}
    if chips["type"] == "pca9685":
        rig["buses"]["wall"]["speed_hz"] = 1_000_000  # or I2C is too slow to dither
    return rig


def looks(dice):
    """Every slot of the run: at random, bright, at the ends of the scale, and near black."""
    for levels in range(256), range(170, 256), (0, 1, 9, 10, 254, 255, 255, 255), range(48):
        level_for_byte = bytes(levels[byte % len(levels)] for byte in range(256))
        yield dice.randbytes(UNIVERSES * SLOTS).translate(level_for_byte)
