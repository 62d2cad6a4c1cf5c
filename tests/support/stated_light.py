"""The light that the manual promises for a rig's tables, worked out slowly, one LED at a time.

It imports nothing from chiplight, so that a slip in one shows in the other. Nor do `stated_patch`
and `stated_chips`. It knows rigs with one bus. Light is the duty times the share of the current.
"""

import math
from bisect import bisect_left
from typing import NamedTuple

from tests.support.stated_chips import (
    COLOUR_CURRENTS,
    current_of,
    family_of,
    group_duty,
    idle_ma,
    output_ma,
)
from tests.support.stated_patch import in_console_order, outputs_of

FLOAT_ERROR = 1e-9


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
    return level ** {"linear": 1, "raw": 1, "square": 2}.get(curve, curve)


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


class Duty(NamedTuple):
    exact: float  # what a budget counts
    least: float  # and the range that the chip's steps then have to come near
    most: float


OFF = Duty(0, 0, 0)


def _raw_duty(share, bits, family):
    """The level is the code, so limits, whites, masters and trims act on the code."""
    level, dropped_bits = share * (2**bits - 1), max(bits - family.bits, 0)
    top = len(family.duties) - 1
    place = min(level / 2**dropped_bits, top)
    below, above = family.duties[math.floor(place)], family.duties[math.ceil(place)]
    # A level that ends in a half may go either way.
    codes = [min(round(level + error) >> dropped_bits, top) for error in (-1e-6, 1e-6)]
    return Duty(below + (above - below) * (place % 1), *(family.duties[code] for code in codes))


def _duty(share, keys, rig):
    family, curve, bits = family_of(rig), keys.get("curve", "linear"), keys.get("bits", 8)
    if curve == "raw":
        return _raw_duty(share, bits, family)
    duty = share * family.duties[-1]
    if (curve, bits, rig["chips"]["leds"]["type"]) == ("linear", 8, "lv52511"):
        # An 8-bit level passes unchanged, as so many 256ths, but full is always on.
        passed = share * 255 / 256
        return Duty(duty, passed, 1 if share * 255 >= 254.5 else passed)
    return Duty(duty, duty, duty)


def _own_duties(rig, fixtures, slots):
    """What each output's own channels ask for, with every shutter open."""
    family = family_of(rig)
    duties = [OFF] * (family.outputs * rig["chips"]["leds"]["count"])
    trims = [(set(outputs_of(trim["to"])), trim["percent"]) for trim in rig["trim"]]
    for fixture in fixtures:
        keys, master = fixture.keys, 1
        if fixture.master is not None:
            master = _curved(_level(slots, fixture.master, keys), keys)
        for leds, channels in fixture.pixels:
            levels = {name: _level(slots, slot, keys) for name, slot in channels.items()}
            for output, colour in leds:
                light = master * _led_light(colour, levels, keys)
                light *= _share_for(colour, keys.get("white_balance", 100), keys)
                for trimmed, percent in trims:
                    if output in trimmed:
                        light *= _share_for(colour, percent, keys)
                duties[output] = _duty(light, keys, rig)
    return duties


def _shut_outputs(fixtures, slots, now):
    shut = set()
    for fixture in fixtures:
        if fixture.shutter is not None and not _is_lit(slots[fixture.shutter], now):
            shut |= {output for leds, _ in fixture.pixels for output, _ in leds}
    return shut


def _register_levels(rig, fixtures, slots):
    """For each chip, the level of each group register that has a channel or a resting level."""
    chips, family = rig["chips"]["leds"], family_of(rig)
    names = family.current_registers + family.other_registers
    levels = [{name: chips[name] for name in names if name in chips} for _ in range(chips["count"])]
    for fixture in fixtures:
        for register, slot in fixture.registers:
            for name in COLOUR_CURRENTS if register.name == "current" else [register.name]:
                for chip in register.chips:
                    levels[chip][name] = slots[slot]
    return levels


class Asked(NamedTuple):
    """An output's light, before the budget and the chip's steps."""

    least: float
    most: float
    counted: float  # by a budget, which takes a flashing fixture as lit
    current: float


def asked_light(rig, fixtures, slots, now):
    chips, family, asked = rig["chips"]["leds"], family_of(rig), []
    shut, levels = _shut_outputs(fixtures, slots, now), _register_levels(rig, fixtures, slots)
    for output, own in enumerate(_own_duties(rig, fixtures, slots)):
        chip, pin = divmod(output, family.outputs)
        current = current_of(pin, levels[chip], chips)
        from_groups = group_duty(pin, levels[chip]) if chips["type"] == "lv52511" else 0
        shown = OFF if output in shut else own
        least, most = max(shown.least, from_groups), max(shown.most, from_groups)
        counted = max(own.exact, from_groups)
        asked.append(Asked(current * least, current * most, current * counted, current))
    return asked


# How near the chips' steps can come


def _step_near(light, current, family):
    """The widest of the steps around this light, at this share of the full current."""
    duties = family.duties
    above = min(bisect_left(duties, light / current) + 3, len(duties) - 1)
    return (duties[above] - duties[above - 1]) * current


def _current(output, lights, asked, rig):
    """With deep dimming, the lowest that can carry the brightest output of the same register."""
    if not rig["chips"]["leds"].get("deep_dimming"):
        return asked[output].current
    family = family_of(rig)
    first, registers = output - output % family.outputs, len(family.current_registers)
    sharing = lights[first + output % registers : first + family.outputs : registers]
    needed = min(max(sharing) / family.duties[-1], asked[output].current)
    at_level_1 = current_of(0, dict.fromkeys(family.current_registers, 1), rig["chips"]["leds"])
    return max(family.currents[bisect_left(family.currents, needed - FLOAT_ERROR)], at_level_1)


def overdraw(rig, lights):
    """How many times this light would draw what the dark chips leave of the budget."""
    chips, budget = rig["chips"]["leds"], rig["buses"]["wall"].get("budget_ma", math.inf)
    return sum(lights) * output_ma(chips) / (budget - idle_ma(chips))


def allowed_light(rig, asked, dither_bits):
    """The least and the most mean light of each output."""
    family, is_deep = family_of(rig), rig["chips"]["leds"].get("deep_dimming")
    excess = overdraw(rig, [each.counted for each in asked])
    shares = [each.counted / excess for each in asked] if excess else None  # of the whole budget
    lights = [max(each.most, each.counted) if shares else each.most for each in asked]
    # Deep dimming may be two steps off the closest one, so that a fade never turns back.
    steps_off = 2.5 if is_deep else 0.5
    for output, light in enumerate(asked):
        if light.most == 0:
            yield 0, 0
            continue
        step = _step_near(light.most, _current(output, lights, asked, rig), family)
        least = light.least - steps_off * step / 2**dither_bits
        most = light.most + steps_off * step / 2**dither_bits
        if shares:
            # The step below its share, which dither does not divide.
            share_step = _step_near(shares[output], _current(output, shares, asked, rig), family)
            least, most = min(least, shares[output] - share_step), min(most, shares[output])
            if is_deep:
                # It keeps the look's proportions, even where a raw level was rounded up.
                lowest = min(light.least, light.counted) - steps_off * step
                least = min(lowest, shares[output] - steps_off * share_step)
        yield least - FLOAT_ERROR, most + FLOAT_ERROR
