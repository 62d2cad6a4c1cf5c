"""Over random rigs and runs of frames, every model ends at the light that the level rules give.

The rules are written out here output by output, with nothing from the patch or the encoders.
"""

import bisect
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.offline import Panel, one_bus

CURRENTS = ["current_r", "current_g", "current_b"]
BD_DUTIES = [n / 512 for n in (*range(127), *range(128, 253, 2), *range(256, 513, 4))]
LV_GROUPS = [
    range(0, 24, 3),
    range(1, 24, 3),
    range(2, 24, 3),
    *(range(n, n + 6) for n in (0, 6, 12, 18)),
]
MBI_GAINS = [(32 + 3 * n) / 256 for n in range(32)] + [(33 + 3 * n) / 65 for n in range(12)]
FAMILIES = {  # outputs, duty steps, group registers
    "bd2808": (24, BD_DUTIES, CURRENTS),
    "thl3501": (16, [n / 256 for n in range(256)], ["brightness", "enable"]),
    "thl3504": (24, [n / 256 for n in range(256)], ["brightness", "enable"]),
    "lv52511": (24, [n / 256 for n in range(257)], CURRENTS + [f"group{n}" for n in range(1, 8)]),
    "mbi5045": (16, [n / 65536 for n in range(65536)], ["gain"]),
}
CURVES = {
    '"linear"': lambda x: x,
    '"square"': lambda x: x * x,
    '"cie"': lambda x: ((100 * x + 16) / 116) ** 3 if x > 0.08 else 100 * x * 27 / 24389,
    "2.4": lambda x: x**2.4,
    '"raw"': None,
}


def own_duty(kind, curve, bits, value):
    duties = FAMILIES[kind][1]
    if curve == '"raw"':
        return duties[
            min(value >> 8 if bits == 16 and kind != "mbi5045" else value, len(duties) - 1)
        ]
    if (curve, bits, kind) == ('"linear"', 8, "lv52511"):
        return 1 if value == 255 else value / 256
    wanted = CURVES[curve](value / (2**bits - 1)) * duties[-1]
    above = bisect.bisect(duties, wanted)
    return min(duties[max(above - 1, 0) : above + 1], key=lambda duty: abs(duty - wanted))


def light_under_registers(kind, output, duty, registers):
    if kind == "mbi5045":
        level = registers.get("gain", 255)
        wanted = MBI_GAINS[0] + (MBI_GAINS[-1] - MBI_GAINS[0]) * level / 255
        return (
            duty * min(MBI_GAINS, key=lambda gain: abs(gain - wanted)) / MBI_GAINS[-1] * (level > 0)
        )
    for number, members in enumerate(LV_GROUPS if kind == "lv52511" else [], start=1):
        if output in members:
            duty = max(duty, own_duty(kind, '"linear"', 8, registers.get(f"group{number}", 0)))
    level = registers.get("brightness" if kind.startswith("thl") else CURRENTS[output % 3], 255)
    steps = 32 if kind == "lv52511" else 64
    on = level > 0 and registers.get("enable", 255) >= 128
    return duty * (level * steps // 256 + 1) / steps * on


def random_rig(dice, kind):
    """The rig, and what feeds each (chip, output or register): universe, slot, bits and curve."""
    (size, _, registers), count = FAMILIES[kind], dice.randint(1, 4)
    blocks, fed, first = [], {}, 0
    table = {name: dice.randrange(256) for name in registers if dice.random() < 0.15}
    while first < size * count:
        last = min(first + dice.randrange(30), size * count - 1)
        bits, curve = dice.choice([8, 16]), dice.choice(list(CURVES))
        universe, slot = dice.choice("ab"), dice.randrange(60)
        if dice.random() < 0.7:
            where = f'universe = "{universe}"\nchannel = {slot + 1}\nbits = {bits}\ncurve = {curve}'
            blocks.append(f'{where}\nto = "leds.out[{first}-{last}]"')
            for n, output in enumerate(range(first, last + 1)):
                fed[divmod(output, size)] = universe, slot + n * bits // 8, bits, curve
        first = last + 1
    for name in registers:
        for chips in dice.choice([[], [range(count)], [[dice.randrange(count)]]]):
            slot, which = dice.randrange(120), f"[{chips[0]}]" * (len(chips) < count)
            blocks.append(f'channel = {slot + 1}\nto = "leds{which}.{name}"')
            fed |= {(chip, name): ("a", slot) for chip in chips}
    keys = [f'type = "{kind}"', f"count = {count}", *(f"{k} = {v}" for k, v in table.items())]
    if kind == "lv52511":
        keys.append(f'interface = "{dice.choice(["2-wire", "3-wire", "i2c"])}"')
    return one_bus("\n".join(keys), *blocks), count, table, fed


@pytest.mark.parametrize("kind", FAMILIES)
@settings(max_examples=40)
@given(st.integers(0, 2**32))
def test_every_model_shows_what_the_level_rules_give(kind, seed):
    dice = random.Random(seed)
    text, count, table, fed = random_rig(dice, kind)
    panel, frames = Panel(text), {"a": bytearray(128), "b": bytearray(128)}
    for _ in range(6):
        for frame in frames.values():
            alike = dice.choice([None, None, dice.randrange(256)])
            for slot in dice.sample(range(128), dice.choice([0, 2, 30, 128])):
                frame[slot] = alike or dice.choice([0, 255, dice.randrange(256)])
        panel.show(**frames, whole=dice.random() < 0.2)
        expected = []
        for chip in range(count):
            names = [name for name in FAMILIES[kind][2] if (chip, name) in fed]
            registers = table | {name: frames["a"][fed[chip, name][1]] for name in names}
            for output in range(FAMILIES[kind][0]):
                duty = 0
                if (chip, output) in fed:
                    universe, slot, bits, curve = fed[chip, output]
                    value = int.from_bytes(frames[universe][slot : slot + bits // 8])
                    duty = own_duty(kind, curve, bits, value)
                expected.append(light_under_registers(kind, output, duty, registers))
        assert panel.light() == pytest.approx(expected, abs=1e-9), text
