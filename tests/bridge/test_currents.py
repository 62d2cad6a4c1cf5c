"""Which changes have to be confirmed."""

import pytest

from bridge.editing.currents import loosened
from tests.support.offline import one_bus, rig_from

BUDGET = "budget_ma = 100"
STRIP = one_bus('type = "ws2801"\ncount = 2\npixel_ma = 20', bus=BUDGET)
CHIP = one_bus('type = "bd2808"\nresistor_ohms = 100000', bus=BUDGET)
LIMITED = one_bus('type = "lv52511"\ngroup1 = 10', 'to = "leds"\nmax = 50')


def asks(before, after):
    return " ".join(loosened(rig_from(before), rig_from(after)))


@pytest.mark.parametrize(
    ("before", "changes"),
    [
        (STRIP, {"leds": "new"}),
        (STRIP, {"leds": "new", "wall": "other"}),
        (STRIP, {"leds": "new", "ws2801": "apa102"}),
        (CHIP, {"leds": "new", 'bd2808"': 'bd2808"\naddress = 5'}),
        (CHIP, {"leds": "new", "wall": "other", 'bd2808"': 'bd2808"\naddress = 5'}),
    ],
)
def test_removing_a_budget_asks_whatever_else_changes(before, changes):
    after = before
    for old, new in changes.items():
        after = after.replace(old, new)
    assert "budget_ma" not in asks(before, after)
    assert "budget_ma goes from 100 to none" in asks(before, after.replace(BUDGET, ""))


def test_a_new_bus_beside_one_with_a_budget_does_not_ask():
    more = '[buses.more]\ntype = "sim"\n[chips.more]\ntype = "ws2801"\nbus = "more"\n'
    assert asks(STRIP, STRIP + more) == ""


@pytest.mark.parametrize(
    ("after", "is_asked"),
    [
        (LIMITED.replace("group1 = 10", "group1 = 100"), False),
        (LIMITED.replace("group1 = 10", "group1 = 200"), True),
        (LIMITED.replace("group1 = 10", "group7 = 255"), True),
        (LIMITED + '[[patch]]\nuniverse = "b"\nto = "leds.group2"', True),
    ],
)
def test_a_group_register_that_can_pass_a_blocks_max_asks(after, is_asked):
    assert ("a group register can raise" in asks(LIMITED, after)) == is_asked


@pytest.mark.parametrize(
    ("lower", "higher", "words"),
    [
        (CHIP, CHIP.replace(BUDGET, f"{BUDGET}\nbroadcast = true"), "broadcast also lights"),
        (STRIP, STRIP.replace("count = 2", "count = 2\nidle_ma = 0"), "less idle current"),
        (STRIP.replace("ws2801", "ws2815"), STRIP.replace("ws2801", "ws2812"), "less current"),
    ],
)
def test_what_a_budget_no_longer_counts_asks(lower, higher, words):
    assert (words in asks(lower, higher), asks(higher, lower)) == (True, "")
