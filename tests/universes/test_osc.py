import math
from functools import reduce

import pytest

from tests.support.offline import CHIPS, Network
from tests.support.packets import bundle, osc, sacn
from universes.protocols.osc.patterns import PartPattern

RIG = f"""
[universes.a]
osc = 0
sacn = 1
{CHIPS}
[[patch]]
name = "Back wall"
universe = "a"
channel = 11
to = ["leds.brightness", "leds.out[0-2]"]
bits = 16
[[osc]]
address = "/kick"
universe = "a"
channel = 2
count = 2
range = "0-100"
[[osc]]
address = "/fine"
universe = "a"
channel = 14
"""


@pytest.fixture
def net():
    return Network(RIG)


@pytest.mark.parametrize(
    ("message", "levels"),
    [
        (osc("/0/dmx/1", 1.0), [0, 255, 0]),
        (osc("/0/dmx/0", 77 / 255), [77, 0, 0]),
        (osc("/0/dmx/0", 0.5, tag="d"), [128, 0, 0]),
        (osc("/0/dmx/0", True), [255, 0, 0]),
        (osc("/0/dmx/0", 900), [255, 0, 0]),
        (osc("/0/dmx/0", 0.1, 0.2, 1.0), [255, 0, 0]),
        (osc("/dmx/universe/0", bytes([1, 2, 3])), [1, 2, 3]),
        (osc("/dmx/universe/0", 4, 5), [4, 5, 0]),
        (osc("/dmx/universe/0/3", 6), [0, 0, 6]),
        (osc("/kick", 100, 20.0), [0, 255, 51]),
        (osc("/0/dmx/[0-1]", 9), [9, 9, 0]),
        (osc("/?/d*/{0,2}", 9), [9, 0, 9]),
        (bundle(osc("/0/dmx/0", 1), bundle(osc("/0/dmx/2", 3))), [1, 0, 3]),
    ],
)
def test_the_forms_that_senders_use(net, message, levels):
    net.receive(message)
    assert (net.levels(), len(net.updates)) == (levels, 1)


def test_a_named_block_answers_to_its_name_and_a_float_keeps_16_bits(net):
    net.receive(osc("/Back_wall", 1.0, 0x1234 / 0xFFFF), osc("/back_wall/4", 1 / 0xFFFF))
    net.receive(osc("/Back_wall/brightness", 0.2), osc("/fine", 0xABCD / 0xFFFF))
    assert net.levels(17)[10:] == [51, 0x12, 0x34, 0xAB, 0xCD, 0, 1]


def test_osc_changes_only_what_it_names_and_the_last_write_wins(net):
    net.receive(osc("/0/dmx/0", 200), osc("/0/dmx/1", 100))
    net.receive(osc("/0/dmx/0", 5), sender="192.0.2.77")
    net.wait(3600)
    assert net.levels() == [5, 100, 0]


@pytest.mark.parametrize("address", ["/chiplight/release", "/chiplight/release/a"])
def test_a_release_hands_the_channels_back(net, address):
    net.receive(sacn(1, [10, 10]), osc("/0/dmx/0", 200))
    assert net.levels() == [200, 10, 0]
    net.receive(osc(address))
    assert net.levels() == [10, 10, 0]


def test_the_rig_can_time_a_silent_sender_out():
    net = Network(
        '[universes.a]\nosc = 0\nosc_timeout = 2\non_loss = "blackout"\nosc_range = [0, 10]'
    )
    net.receive(osc("/0/dmx/0", 2))
    net.wait(1.9)
    assert net.levels(1) == [51]
    net.wait(0.2)
    assert net.levels(1) == [0]


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (osc("/0/dmx/0", math.nan), "not a number"),
        (osc("/0/dmx/0", 1.0)[:-1], "cut off"),
        (osc("/0/dmx/512", 1.0), "address not patched"),
        (osc("/0/dmx/0", "text"), "no value"),
        (b"/\xff\0\0,\0\0\0", "address is not text"),
        (bundle(osc("/0/dmx/0", 1)) + b"\xff\xff\xff\xfc", "wrong element size"),
        (
            reduce(lambda inner, _: bundle(inner), range(3000), osc("/0/dmx/0", 1)),
            "bundle too deep",
        ),
        (osc("/0/dmx/" + "*?" * 100, 1), "costly pattern"),
        (osc("/0/dmx/[1", 1), "malformed pattern"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_counted_by_cause_and_changes_nothing(net, message, cause):
    net.receive(message)
    assert (net.updates, net.dropped) == ([], {cause: 1})


def test_a_flood_of_patterns_leaves_plain_addresses_working(net):
    net.receive(*(osc(f"/0/dmx/*{{x,{n}y}}", 1) for n in range(500)), osc("/0/dmx/0", 7))
    assert net.dropped["costly pattern"] > 400
    assert net.levels(1) == [7]


@pytest.mark.parametrize(
    ("pattern", "matching", "other"),
    [
        ("a*c", "ac", "ab"),
        ("[!a-c]", "d", "b"),
        ("[a-]", "-", "b"),
        ("{ab,a}b", "ab", "a"),
        ("?", "x", ""),
    ],
)
def test_patterns_follow_osc_1_0(pattern, matching, other):
    assert PartPattern(pattern).matches(matching)
    assert not PartPattern(pattern).matches(other)
