"""Rigs and shows made from a seed, with the keys of release 1.

`release_1/light.txt` has a digest of the light that release 1 gave for each: change no draw here.
It has no seed whose light has since been corrected, where release 1 rounded a budget's light
twice, or gave a test pattern more than the console could get.
"""

import hashlib
import random

from tests.support.offline import one_bus

PATTERNS = ["white", "red", "ramp", "chase"]
FAMILIES = {  # types, lowest address, group registers
    "bd2808": (["bd2808"], 0, ["current_r", "current_g", "current_b"]),
    "thl": (["thl3501", "thl3502", "thl3503", "thl3504"], 1, ["brightness", "enable"]),
    "lv52511": (["lv52511"], 0, ["current_r", "current_b", "group1", "group2", "group4", "group7"]),
    "mbi5045": (["mbi5045"], None, ["gain"]),
}


class Dice(random.Random):
    def pick(self, *choices):
        return choices[int(self.random() * len(choices))]

    def below(self, end):
        return int(self.random() * end)

    def maybe(self, *lines):
        return "".join(f"{line}\n" for line in lines if self.random() < 0.35)


def _settings(dice, family, registers):
    rests = dice.maybe(*(f"{each} = {dice.pick(0, 1, 255, dice.below(256))}" for each in registers))
    if family == "thl":
        return rests + "output_ma = 20\n" + dice.maybe('phase = "group"')
    if family == "mbi5045":
        return rests + "resistor_ohms = 900\n" + dice.maybe(f"max_gain = {dice.pick(40, 199)}")
    if family == "bd2808":
        return rests + "resistor_ohms = 90_000\n"
    ohms = dice.pick(30_000, 30_000, [20_000, 30_000, 40_000])
    return rests + f"resistor_ohms = {ohms}\noutput_ma = 9\n" + dice.maybe('outsct = "middle"')


def _block(dice, outputs):
    order = dice.pick("single", "RGB", "GRB", "BRG") if outputs % 3 == 0 else "GRBW"
    colours = 1 if order == "single" else len(order)
    curve = dice.pick('"linear"', '"raw"', '"square"', '"cie"', 2.2, 0.45)
    options = dice.maybe(
        "bits = 16",
        "master = true",
        "reverse = true",
        f"min = {dice.below(200) / 10}",
        f"max = {30 + dice.below(70)}",
        f"white_balance = {[dice.pick(100, dice.below(100)) for _ in range(colours)]}",
        dice.pick("repeat = 2", "width = 4\nserpentine = true", 'width = 2\ncorner = "top-right"'),
    )
    return f'order = "{order}"\ncurve = {curve}\n{options}'


def random_rig(seed):
    dice = Dice(seed)
    family = dice.pick(*FAMILIES)
    types, lowest, registers = FAMILIES[family]
    interface = f'interface = "{dice.pick("2-wire", "3-wire", "i2c")}"\n' * (family == "lv52511")
    tables, patches, channel = [], [], 1
    for name in ["leds", "more"][: dice.pick(1, 2)]:
        kind, count = dice.pick(*types), dice.pick(1, 2, 3)
        address = "" if lowest is None else f"address = {lowest + 9 * len(tables)}\n"
        settings = _settings(dice, family, registers)
        tables.append(f'type = "{kind}"\ncount = {count}\n{address}{interface}{settings}')
        outputs = 16 if kind in ("thl3501", "thl3503", "mbi5045") else 24
        for chip in range(count):
            if dice.random() < 0.8:
                patches.append(f'to = "{name}[{chip}]"\nchannel = {channel}\n')
                patches[-1] += _block(dice, outputs)
                channel += dice.pick(0, 50)
        for register in registers:
            if dice.random() < 0.4:
                target = dice.pick(name, f"{name}[0]")
                place = f'universe = "b"\nchannel = {1 + dice.below(9)}'
                patches.append(f'to = "{target}.{register}"\n{place}')
    bus = dice.maybe(f"budget_ma = {dice.pick(30, 200, 700)}", "broadcast = true")
    return one_bus('[chips.more]\nbus = "wall"\n'.join(tables), *patches, bus=bus)


def random_show(seed):
    """Each step is two frames, whether to write everything, and a test pattern or None."""
    dice = Dice(-seed - 0.5)

    def frame(before):
        level = dice.pick(0, 255, dice.below(256))
        return dice.pick(
            [dice.below(256) for _ in range(320)],
            [dice.pick(0, 1, 2, 254, 255) for _ in range(320)],
            [level] * 320,
            [level if dice.random() < 0.1 else each for each in before],
        )

    a = b = [0] * 320
    for _ in range(12):
        a, b = frame(a), frame(b)
        yield a, b, dice.random() < 0.2, dice.pick(*PATTERNS, *[None] * 16)


def digest(lights):
    text = " ".join(f"{each:.12f}" for light in lights for each in light)
    return hashlib.sha256(text.encode()).hexdigest()[:12]
