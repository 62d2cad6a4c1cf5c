"""The values that real programs send, and the hints for those that are probably misread."""

import math
import struct

import pytest

from tests.support.offline import CHIPS, Network
from tests.support.packets import bundle, osc, raw_osc

RIG = f"""
[universes.a]
osc = 0
power_on_look = 7
{CHIPS}
[[patch]]
name = "Lamp"
universe = "a"
to = "leds.out[0-2]"
[[patch]]
name = "Long bar"
universe = "a"
channel = 4
to = "leds.out[3-8]"
[[osc]]
address = "/one"
universe = "a"
channel = 1
[[osc]]
address = "/percent"
universe = "a"
channel = 1
count = 4
range = "0-100"
"""
COLOUR = bytes.fromhex("FF3366FF")
PIXEL, LEVELS = [1.0, 0.2, 0.4], [255, 51, 102]


@pytest.fixture
def net():
    return Network(RIG)


def cases(*rows):
    ids = [repr(row[0][: row[0].index(b"\0", row[0].index(b","))]) for row in rows]
    return pytest.mark.parametrize(("message", "levels"), rows, ids=ids)


def assert_sets(net, message, levels):
    net.receive(message)
    assert (net.levels(10), net.dropped) == (levels + [7] * (10 - len(levels)), {})


@cases(
    (osc("/0/dmx/0", PIXEL), LEVELS),
    (osc("/0/dmx/1", PIXEL), [7, 7, 7, *LEVELS]),
    (osc("/0/dmx/1", [*PIXEL, 0.0]), [7, 7, 7, 7, *LEVELS, 0]),
    (osc("/0/dmx/1", PIXEL, [1, 2, 3]), [7, 7, 7, *LEVELS, 255, 2, 3]),
    (osc("/0/dmx/1", [PIXEL, PIXEL]), [7, 7, 7, *LEVELS, *LEVELS]),
    (osc("/0/dmx/[02]", PIXEL), [*LEVELS, 7, 7, 7, *LEVELS]),
    (osc("/Lamp", PIXEL), LEVELS),
    (osc("/Lamp", [*PIXEL, 0.0, 0.0, 0.0]), LEVELS),
    (osc("/Long_bar", PIXEL, PIXEL), [7, 7, 7, *LEVELS, *LEVELS]),
    (osc("/one", PIXEL), [255]),
    (osc("/dmx/universe/0", PIXEL), LEVELS),
    (osc("/dmx/universe/0/2", PIXEL), [7, 255]),
)
def test_an_array_is_never_a_time_slice(net, message, levels):
    assert_sets(net, message, levels)


@cases(
    (raw_osc("/Lamp", "r", COLOUR), LEVELS),
    (raw_osc("/Long_bar", "r", COLOUR), [7, 7, 7, *LEVELS, *LEVELS]),
    (raw_osc("/Long_bar", "rr", COLOUR * 2), [7, 7, 7, *LEVELS, *LEVELS]),
    (raw_osc("/percent", "ri", COLOUR + struct.pack("!i", 20)), [*LEVELS, 51]),
    (raw_osc("/0/dmx/1", "r", COLOUR), [7, 7, 7, *LEVELS]),
)
def test_a_colour_is_three_values_whatever_the_range(net, message, levels):
    assert_sets(net, message, levels)


@cases(
    (osc("/Lamp", 1, 0.2, 0.4), LEVELS),
    (osc("/0/dmx/0", [1, 0, 0.4]), [255, 0, 102]),
    (osc("/Lamp", 1, 2, 0.4), [255, 2, 102]),
    (osc("/Lamp", 1, 1, 0), [1, 1, 0]),
    (osc("/percent", 1, 20.0), [3, 51]),
    (osc("/Lamp", "0.2"), [51]),
    (osc("/Lamp", " 1.0", "128", "4e-1"), [255, 128, 102]),
    (osc("/Lamp", "1", ".2", "-3"), [255, 51, 0]),
    (osc("/percent", "20"), [51]),
    (osc("/Lamp", "rgb", 1.0, "0x10", "1_0", "", 0.2, "9" * 5000, 0.4), LEVELS),
)
def test_numbers_are_read_as_their_senders_mean_them(net, message, levels):
    assert_sets(net, message, levels)


@cases(
    (osc("/Lamp", None, 0.2, 0.4), [7, 51, 102]),
    (osc("/Lamp", 1.0, math.nan, 0.4), [255, 7, 102]),
    (osc("/Lamp", math.inf, -math.inf, 0.4), [7, 7, 102]),
    (osc("/Lamp", "NaN", "Infinity", 0.4), [7, 7, 102]),
    (raw_osc("/Lamp", "IT"), [7, 255]),
    (osc("/0/dmx/1", [None, 0.2, 0.4]), [7, 7, 7, 7, 51, 102]),
)
def test_a_missing_value_keeps_its_place_and_changes_nothing(net, message, levels):
    assert_sets(net, message, levels)


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (raw_osc("/Lamp", "X"), "unknown type"),
        (raw_osc("/Lamp", "ff", bytes(4)), "cut off"),
        (raw_osc("/Lamp", "[T"), "unbalanced array"),
        (raw_osc("/Lamp", "T]"), "unbalanced array"),
        (b"/\xff\0\0,\0\0\0", "address is not text"),
        (osc("/0/dmx/171", PIXEL), "pixel past the last channel"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_message_leaves_the_rest_of_its_bundle(net, bad, cause):
    net.receive(bundle(osc("/Lamp/1", 1), bad, osc("/Lamp/3", 3)))
    assert (net.levels(), net.dropped) == ([1, 7, 3], {cause: 1})


@cases(
    (osc("/lamp/[1-2]", 9), [9, 9]),
    (osc("/LAMP/{1,3}", 9), [9, 7, 9]),
    (osc("/l?ng bar/2", 9), [7, 7, 7, 7, 9]),
    (osc("/[k-m]amp", 9), [9]),
    (osc("/0/DMX/[1]", 9), [7, 9]),
)
def test_patterns_take_any_letter_case(net, message, levels):
    assert_sets(net, message, levels)


def test_letter_case_decides_between_names_that_differ_in_nothing_else():
    net = Network(RIG.replace("Long bar", "lamp"))
    assert_sets(net, osc("/lamp/[1]", 9), [7, 7, 7, 9])


def test_a_release_takes_its_universe_in_any_letter_case(net):
    net.receive(osc("/one", 9))
    assert_sets(net, osc("/chiplight/release/A"), [])


def test_touchdesigners_sample_rate_is_normal_traffic(net):
    assert_sets(net, bundle(osc("/_samplerate", 60.0), osc("/one", 0.2)), [51])
    assert not net.hub.traffic.unpatched


@pytest.mark.parametrize(
    ("message", "key"),
    [
        (osc("/Lamp", 1, 0, 1), 'osc_range = "0-1" in [universes.a]'),
        (osc("/one", 1), 'range = "0-1" in its [[osc]] table'),
        (osc("/Lamp", 128.0), 'osc_range = "0-255" in [universes.a]'),
        (osc("/0/dmx/0", *PIXEL), "count = 3 in an [[osc]] table"),
        (osc("/one", [*PIXEL, 0.0]), "count = 4 in its [[osc]] table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_doubtful_reading_gets_a_hint_that_names_the_key_for_a_minute(net, message, key):
    net.receive(message)
    (hint,) = net.hints
    assert key in hint
    net.wait(60)
    assert net.hints == []


def test_what_is_read_as_meant_gets_no_hint(net):
    net.receive(osc("/0/dmx/0", PIXEL), osc("/Lamp", 1, 0.2, 1.01), osc("/percent", 1))
    net.receive(osc("/Lamp/1", True), osc("/Lamp/2", 0), osc("/0/dmx/1", 0.1, 0.2))
    net.receive(*(osc("/one", level) for level in (1, 2, 1)))
    assert net.hints == []


def test_hints_are_few_however_many_addresses_earn_one(net):
    net.receive(*(osc(f"/0/dmx/{slot}", 1) for slot in range(512)))
    assert len(net.hints) == 8
