"""Under a budget, no output of any registered chip falls while a look rises by one factor."""

import random
import re
from fractions import Fraction

import numpy as np
import pytest

from tests.support.meter import draws_of
from tests.support.offline import Panel, one_bus
from tests.support.variants import SINGLES, dimming_registers

FINE_LIGHT = {
    "plain": ("", ""),
    "dither": ("", "dither = true"),
    "deep": ("deep_dimming = true", ""),
}


def light_of(panel, levels):
    """Over a whole round of any dither."""
    panel.show(levels)
    return panel.dithered(8).mean(axis=0) if panel.spec.dither else np.array(panel.light())


def assert_never_falls(panel, frames):
    lights = np.array([light_of(panel, frame) for frame in frames])
    assert (np.diff(lights, axis=0) >= -1e-12).all()
    draws, budget = draws_of(panel.spec.bank, lights), panel.spec.bank.budget_ma
    assert 0.5 * budget < draws.max() <= budget * (1 + 1e-9)


def test_white_on_a_strip_whose_numbers_are_all_round():
    strip = 'type = "ws2801"\ncount = 100\npixel_ma = 60'
    panel = Panel(one_bus(strip, 'to = "leds"', bus="budget_ma = 1300"))
    sent = [round(255 * light_of(panel, [level] * 300)[0]) for level in range(256)]
    assert sent == [min(level, 51) for level in range(256)]


@pytest.mark.parametrize("share", [Fraction(1, 5), Fraction(1, 4), Fraction(1, 2), Fraction(3, 7)])
def test_white_under_a_round_share_of_the_full_current(chips, share):
    bank = Panel(one_bus(chips)).spec.bank
    (full,) = draws_of(bank, np.ones(bank.outputs))
    panel = Panel(one_bus(chips, SINGLES, bus=f"budget_ma = {float(share * full)}"))
    assert_never_falls(panel, ([level] * 72 for level in range(256)))


@pytest.mark.parametrize("fine", FINE_LIGHT)
@pytest.mark.parametrize("seed", range(2))
def test_any_look_under_its_master_or_by_its_own_levels(chips, fine, seed):
    keys, bus = FINE_LIGHT[fine]
    if keys and not dimming_registers(chips):
        keys = ""
    dice = random.Random(f"{chips} {fine} {seed}")
    chips = re.sub("count = 3", "count = 1", chips)
    curve = dice.choice(['"linear"', '"square"', 2.2])
    block = f"{SINGLES}\nbits = 16\nmaster = true\ncurve = {curve}\nmax = {dice.choice([100, 80])}"
    look = [255, *(dice.choice([0, 255, 128, dice.randrange(256)]) for _ in range(23))]

    def frame(master, factor):
        return b"".join(level.to_bytes(2) for level in (master, *(own * factor for own in look)))

    unlimited = Panel(one_bus(chips, block))
    (full,) = draws_of(unlimited.spec.bank, light_of(unlimited, frame(0xFFFF, 257)))
    budget = max(round(full * dice.choice([0.2, 0.5, 0.9])), 1)
    panel = Panel(one_bus(f"{chips}\n{keys}", block, bus=f"budget_ma = {budget}\n{bus}"))
    steps = range(0, 258, 2)
    assert_never_falls(panel, (frame(255 * step, 257) for step in steps))
    assert_never_falls(panel, (frame(0xFFFF, step) for step in steps))
