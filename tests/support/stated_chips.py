"""The chips' steps, group registers and currents, by their pages. See `stated_light`."""

import math
from functools import cache
from typing import NamedTuple

COLOUR_CURRENTS = ("current_r", "current_g", "current_b")
LV52511_GROUPS = tuple(f"group{number}" for number in range(1, 8))


class Family(NamedTuple):
    outputs: int
    bits: int
    duties: list  # of each step
    current_registers: tuple = ()  # a chip's outputs take them in turn
    currents: tuple = (1,)  # at each of their steps, as a share of the nominal current
    other_registers: tuple = ()


def _even(top, whole):
    return [code / whole for code in range(top + 1)]


def _steps(count):
    return tuple(step / count for step in range(1, count + 1))


# From the datasheet, as the manual has only the ends. Its step for 100 % is really 66/65.
_GAINS = [(32 + 3 * at) / 256 for at in range(32)] + [(33 + 3 * at) / 65 for at in range(32)]
_NOMINAL_GAIN = 66 / 65
_GAIN_CURRENTS = tuple(gain / _NOMINAL_GAIN for gain in _GAINS)
_UNEVEN = [ticks / 512 for ticks in (*range(127), *range(128, 254, 2), *range(256, 513, 4))]
FAMILIES = {
    "apa102": Family(3, 8, _even(255, 255), ("brightness",), _steps(31)),
    "bd2808": Family(24, 8, _UNEVEN, COLOUR_CURRENTS, _steps(64)),
    "lv52511": Family(24, 8, _even(256, 256), COLOUR_CURRENTS, _steps(32), LV52511_GROUPS),
    "mbi5045": Family(16, 16, _even(65535, 65536), ("gain",), _GAIN_CURRENTS),
    "pca9685": Family(16, 12, _even(4096, 4096)),
    "sk6812": Family(4, 8, _even(255, 255)),
    "thl3502": Family(24, 8, _even(255, 256), ("brightness",), _steps(64), ("enable",)),
    "tlc59711": Family(12, 16, _even(65535, 65535), COLOUR_CURRENTS, _steps(127)),
    "ws2801": Family(3, 8, _even(255, 255)),
    "ws2812": Family(3, 8, _even(255, 255)),
}
# Milliamperes times ohms
RESISTOR_RULES = {"bd2808": 2_560_000, "lv52511": 696_000, "mbi5045": 13725, "tlc59711": 49610}


def family_of(rig):
    return FAMILIES[rig["chips"]["leds"]["type"]]


def output_ma(chips):
    if "resistor_ohms" in chips:
        return RESISTOR_RULES[chips["type"]] / chips["resistor_ohms"]
    if "pixel_ma" in chips:
        return chips["pixel_ma"] / FAMILIES[chips["type"]].outputs
    return chips["output_ma"]


def idle_ma(chips):
    return chips["count"] * chips.get("idle_ma", 1) if "pixel_ma" in chips else 0


@cache
def _gain(level, most):
    """The closest step on an even scale. With no level, the gain rests at 100 % if it may."""
    highest = _NOMINAL_GAIN if most == 1 else max(gain for gain in _GAINS if gain <= most)
    if level is None:
        return min(highest / _NOMINAL_GAIN, 1)
    wanted = 0.125 + (highest - 0.125) * level / 255
    return min(_GAINS, key=lambda gain: abs(gain - wanted)) / _NOMINAL_GAIN


def current_of(pin, levels, chips):
    """As a share of the nominal current. `levels` has one chip's group registers, by name."""
    family = FAMILIES[chips["type"]]
    if not family.current_registers:
        return 1
    name = family.current_registers[pin % len(family.current_registers)]
    if levels.get(name) == 0 or levels.get("enable", 255) < 128:
        return 0
    if name == "gain":
        return _gain(levels.get(name), chips.get("max_gain", 100) / 100)
    level, steps = levels.get(name, 255), len(family.currents)
    if steps % 2:  # such a register has one more code, for off, which only level 0 takes
        return math.ceil(level * steps / 255) / steps
    return family.currents[level * steps // 256]


def group_duty(pin, levels):
    """What an LV52511's groups give this output."""
    colour_group, led_group = f"group{1 + pin % 3}", f"group{4 + pin // 6}"
    level = max(levels.get(colour_group, 0), levels.get(led_group, 0))
    return 1 if level == 255 else level / 256
