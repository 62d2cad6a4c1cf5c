"""A long run of outputs is looked up in a table, and a short one is worked out. They must agree."""

from random import Random

import pytest

from tests.support.offline import Panel, one_bus


@pytest.mark.parametrize("chip", ["bd2808", "thl3502"])
@pytest.mark.parametrize("keys", ["", "curve = 2.2\nmin = 3\nmax = 80"])
@pytest.mark.parametrize("bus", ["", "dither = true"])
def test_one_block_gives_the_light_of_one_for_each_chip(chip, keys, bus):
    chips, dice = f'type = "{chip}"\ncount = 4', Random(1)
    each_chip = (f'to = "leds[{at}]"\nchannel = {1 + 24 * at}\n{keys}' for at in range(4))
    long = Panel(one_bus(chips, f'to = "leds"\n{keys}', bus=bus))
    short = Panel(one_bus(chips, *each_chip, bus=bus))
    for _ in range(20):
        levels = dice.randbytes(96)
        assert long.show(levels) == short.show(levels) != []
