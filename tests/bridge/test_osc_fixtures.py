"""A fixture by meaning: colours, components, the dimmer and pictures."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bridge.commands.check import report
from bridge.features.osc_control.listing import all_addresses
from bridge.schema import Tint
from tests.support.offline import Network, one_bus, refusal, rig_from
from tests.support.packets import bundle, osc, raw_osc, sacn

WASH = "master = true\nstrobe = true"
ORANGE = [255, 128, 0]
R_ORANGE, R_BLUE = bytes([*ORANGE, 9]), bytes([0, 0, 255, 9])
KINDS = [
    "",
    WASH,
    f"{WASH}\nbits = 16",
    'repeat = "all"',
    'order = "single"',
    'order = "RGBW"',
    'order = "RGBW"\nwhite = "auto"',
    'order = "RGBWCA"\ncct = [2700, 6500]\nbits = 16',
    'order = "WC"\ncurve = "cie"',
]


def rig(keys="", *others, chips='type = "bd2808"', to="leds.out[0-11]", tables=""):
    text = one_bus(chips, f'name = "Bar"\nto = "{to}"\n{keys}', *others)
    return text.replace("sacn = 1", "sacn = 1\nosc = 0") + tables


def levels_after(keys, count, *messages):
    net = Network(rig(keys))
    net.receive(*messages)
    assert net.dropped == {}
    return net.levels(count)


@pytest.mark.parametrize(
    "message",
    [
        osc("/Bar/colour", 1.0, 0.5, 0.0),
        osc("/bar/COLOR", 255, 128, 0, 99, 99),
        osc("/Bar/colour", 0.0, 0.0, 1.0, 1.0, 0.5, 0.0),
        osc("/Bar/colour", bytes(ORANGE)),
        osc("/Bar/colour", "#ff8000"),
        osc("/Bar", "#FF8000"),
        raw_osc("/Bar/colour", "r", R_ORANGE),
        raw_osc("/Bar", "r", R_ORANGE),
        raw_osc("/B*", "rrrr", R_ORANGE * 4),
        osc("/Bar/pixels", *ORANGE * 4),
        osc("/Bar/pixels", *[*ORANGE, 9] * 4),
        osc("/Bar/pixels", *[ORANGE] * 5),
        osc("/Bar/pixel/*", *ORANGE),
        bundle(osc("/Bar/red", 0.0, 1.0), osc("/*/green", 0.5), osc("/Bar/white", 1.0)),
    ],
    ids=repr,
)
def test_a_colour_lights_a_wash_and_never_lands_on_its_master_or_shutter(message):
    assert levels_after(WASH, 15, message) == [255, 0, *ORANGE * 4, 0]


@given(
    st.sampled_from(KINDS),
    st.binary(min_size=5, max_size=5),
    st.sampled_from([2700, 4600]),
    st.data(),
)
def test_components_in_any_order_give_what_a_look_gives(keys, colour, kelvins, data):
    net, names = Network(rig(keys)), ["red", "green", "blue", "white", "amber", "temperature"]
    messages = [
        osc(f"/Bar/{name}", own) for name, own in zip(names, [*colour, kelvins], strict=True)
    ]
    net.receive(*data.draw(st.permutations(messages)))
    (block,) = net.rig.blocks
    (stretch,) = net.rig.stencil(block).stretches(
        Tint(colour=f"#{colour.hex()}", temperature=kelvins)
    )
    assert net.levels(block.footprint) == pytest.approx(list(stretch.levels), abs=1)


def test_a_float_keeps_16_bits_through_a_dimmer():
    messages = osc("/Bar/red", 0x1234 / 0xFFFF), osc("/Bar/green", 1.0), osc("/Bar/dimmer", 0.5)
    assert levels_after("bits = 16", 4, *messages) == [0x09, 0x1A, 0x80, 0x00]


def test_a_component_claims_only_its_own_channels():
    net = Network(rig(tables="[inputs.osc]\npriority = 150"))
    net.receive(sacn(1, [9] * 12), osc("/Bar/green", 1), osc("/Bar/pixel/2", 4, None, 6))
    assert net.levels(9) == [9, 1, 9, 4, 1, 6, 9, 1, 9]


def test_a_master_and_a_shutter_that_were_sent_stay():
    colour = osc("/Bar/colour", *ORANGE)
    assert levels_after(WASH, 3, osc("/Bar/dimmer", 0.2), osc("/Bar/shutter", 99), colour) == [
        51,
        99,
        255,
    ]
    assert levels_after(WASH, 1, osc("/Bar/dimmer", 0.2), osc("/Bar/master", 0.4), colour) == [102]
    assert levels_after(WASH, 1, osc("/Bar/master", 0.4), osc("/Bar/dimmer", 0.8)) == [204]


def test_with_no_master_the_dimmer_scales_all_colours_from_osc_until_a_release():
    net = Network(rig())
    for message, levels in (
        (osc("/Bar/dimmer", 0.0), [0, 0, 0]),
        (osc("/Bar/colour", 200, 100, 0), [0, 0, 0]),
        (osc("/Bar/dimmer", 0.5), [100, 50, 0]),
        (osc("/Bar/3", 80), [100, 50, 40]),
        (osc("/Bar/dimmer", 1.0), [200, 100, 80]),
        (bundle(osc("/Bar/dimmer", 0.5), osc("/chiplight/release"), osc("/Bar/red", 8)), [8, 0, 0]),
    ):
        net.receive(message)
        assert net.levels() == levels


def test_its_currents_rest_even_in_another_block():
    currents = 'to = "leds.current"\nchannel = 20'
    net = Network(rig("", currents, chips='type = "bd2808"\ncurrent_g = 200'))
    net.receive(osc("/Bar/blue", 1.0))
    assert net.levels(20)[19] == 200


def test_a_blocks_name_reaches_all_its_copies_in_one_update():
    net = Network(rig(f"count = 2\n{WASH}"))
    net.receive(osc("/Bar/pixel/2", 1, 2, 3))
    assert len(net.updates) == 1
    net.receive(osc("/Bar_2/pixel/1", 4, 5, 6), osc("/bar/master", 7), osc("/Bar_1/dimmer", 8))
    assert net.levels(16) == [8, 0, 0, 0, 0, 1, 2, 3, 7, 0, 4, 5, 6, 1, 2, 3]


def test_the_rigs_own_addresses_and_old_patterns_set_what_they_set():
    table = '[[osc]]\naddress = "/Bar/red"\nuniverse = "a"\nchannel = 20'
    net = Network(rig("count = 2", tables=table))
    net.receive(osc("/Bar/red", 5), osc("/*/red", 6), osc("/Bar_1/*", 7), osc("/Ba{r,r_2}", 8))
    assert net.levels(20) == [7] * 6 + [8] + [0] * 12 + [6]


@pytest.mark.parametrize(
    ("side", "address", "as_arguments"),
    [
        (64, "/Bar/pixels", lambda levels: [level / 255 for level in levels]),
        (64, "/Bar", lambda levels: levels),
        (128, "/Bar/pixels", lambda levels: [bytes(levels)]),
    ],
)
def test_a_picture_may_fill_a_datagram(side, address, as_arguments):
    text = rig(f"width = {side}", chips=f'type = "apa102"\ncount = {side * side}', to="leds")
    net = Network(text.replace("sacn = 1", "count = 100"))
    levels = np.random.default_rng(1).integers(0, 256, 3 * side * side).tolist()
    net.receive(osc(address, *as_arguments(levels)))
    shown = [level for at in range(100) for level in net.levels(510, f"a-{at + 1}")]
    assert (shown[: len(levels)], net.dropped) == (levels, {})


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (osc("/Bar/colour", 1.0, 0.5), "three to five numbers"),
        (osc("/Bar/colour", "orange"), "three to five numbers"),
        (raw_osc("/Bar/master", "r", R_BLUE), "Send a colour to /Name,"),
        (raw_osc("/Bar/2", "r", R_BLUE), "Send a colour to /Name,"),
        (osc("/" + "x" * 300, 1), "at most 255 bytes"),
        (bundle(*[osc("/Bar/red", 1.0)] * 4000), "at most 524288 channels"),
        (bundle(*[osc("/a")] * 5000), "at most 4096 messages"),
        (osc("/Bar/" + "*?" * 100, 1), "A pattern must also be simple"),
        (osc("/chiplight/blackout", 1), "set control = true under [inputs.osc]"),
        (osc("/chiplight/master", 0.0), "set control = true under [inputs.osc]"),
        (osc("/chiplight/look", "nothing"), "no such look"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_dropped_changes_nothing_and_gets_a_hint(message, words):
    net = Network(rig(WASH))
    net.receive(message)
    (hint,) = net.hints
    assert (words in hint, net.updates) == (True, [])


def test_a_colour_that_is_sent_as_channels_gets_a_hint():
    net = Network(rig())
    net.receive(osc("/Bar", 1.0, 0.5, 0.0))
    assert ("add /colour" in net.hints[0], net.levels(4)) == (True, [*ORANGE, 0])


VALUES = st.one_of(
    st.floats(width=32),
    st.integers(-9, 9000),
    st.booleans(),
    st.none(),
    st.binary(min_size=1, max_size=9),
    st.sampled_from(["#fb5", "x", "0.5"]),
)
VERBS = [
    "colour",
    "red",
    "white",
    "temperature",
    "dimmer",
    "pixels",
    "pixel/2",
    "pixel/[1-9]",
    "{red,dimmer}",
]


@given(
    st.sampled_from(KINDS[1:3]),
    st.lists(st.tuples(st.sampled_from(VERBS), st.lists(VALUES, max_size=7))),
)
def test_no_message_by_meaning_reaches_the_shutter_or_a_neighbour(keys, messages):
    net = Network(rig(keys + "\nchannel = 2"))
    net.receive(*(osc(f"/Bar/{verb}", *values) for verb, values in messages))
    (block,), levels = net.rig.blocks, net.levels(512)
    assert not any([levels[0], levels[1 + block.table.bits // 8], *levels[1 + block.footprint :]])


def test_every_address_that_is_listed_is_answered():
    tables = '[looks."Warm wash"]\n[zones.hall]\nblocks = ["Bar"]\n[inputs.osc]\ncontrol = true'
    net = Network(rig(f'{WASH}\ncount = 2\norder = "RGBWCA"', tables=tables))
    rows = {own["address"]: own["takes"] for own in all_addresses(net.rig)}
    assert {"/Bar_2/temperature", "/Bar/...", "/chiplight/zone/hall/look/Warm_wash"} < rows.keys()
    for address, takes in rows.items():
        filled = address.replace("/N", "/1").replace("UNIVERSE", "a").replace("...", "red")
        values = ["warm wash"] if "name" in takes else [0.5] * (3 if "colour" in takes else 1)
        net.receive(osc(filled, *values))
    assert net.dropped == {}
    assert any("/Bar_1/colour" in line for line in report(net.rig, False, every_address=True))
    assert "/Bar/amber" not in str(list(all_addresses(rig_from(rig()))))


@pytest.mark.parametrize("port", [9000, 5568])
def test_feedback_may_not_go_to_a_port_of_the_bridge(port):
    assert "the bridge itself listens" in refusal(
        rig(tables=f"[inputs.osc]\nfeedback_port = {port}")
    )


def test_fixtures_of_one_pixel_share_nothing():
    net = Network(rig('order = "single"\ncount = 12'))
    net.receive(osc("/Bar_1/colour", 9, 9, 9), osc("/Bar_2/red", 0), osc("/Bar_3/green", 4))
    assert net.levels() == [9, 0, 4]


def test_a_component_that_it_lacks_leaves_a_consoles_master_alone():
    messages = sacn(1, [10, 0, 200]), osc("/*/white", 0.0), osc("/Bar/temperature", 0.0)
    assert levels_after(WASH, 3, *messages) == [10, 0, 200]


def test_kelvins_need_no_range_and_currents_take_no_pattern():
    currents = 'name = "Trim"\nto = "leds.current"\nchannel = 20'
    text = rig('order = "WC"', currents, chips='type = "bd2808"\ncurrent_g = 200')
    net = Network(text.replace("osc = 0", 'osc = 0\nosc_range = "0-1"'))
    net.receive(osc("/*/colour", 1, 1, 1), osc("/Bar/temperature", 2700))
    assert (net.levels(2), net.levels(20)[19]) == ([255, 0], 200)


def test_a_long_strip_does_not_time_out_in_part():
    text = rig(chips='type = "apa102"\ncount = 200', to="leds")
    net = Network(text.replace("sacn = 1", "count = 2\nosc_timeout = 2"))
    net.receive(osc("/Bar/dimmer", 0.1))
    for _ in range(4):
        net.receive(osc("/Bar/pixel/1", 9, 9, 9))
        net.wait(1)
    net.receive(osc("/Bar/red", 200))
    assert net.levels(1, "a-1") == net.levels(1, "a-2") == [20]


def test_the_name_of_all_copies_takes_patterns_and_gives_way_to_a_trigger():
    net = Network(rig(f"count = 2\n{WASH}", tables='[[trigger]]\nosc = "/bar"\nmaster = 1'))
    net.receive(osc("/{Bar,Foo}/master", 7), osc("/Bar", 9))
    assert (net.levels(9)[::8], net.dropped) == ([7, 7], {})
