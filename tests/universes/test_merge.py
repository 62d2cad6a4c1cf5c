"""Merging across protocols, and what happens when the last source goes."""

import pytest

from tests.support.offline import CHIPS, Network
from tests.support.packets import TERMINATED, art_dmx, osc, sacn

ALL = "[universes.a]\nsacn = 1\nartnet = 0\nosc = 0\n"
WIDE = f'{CHIPS}[[patch]]\nuniverse = "a"\nchannel = 1\nto = "leds.out[0]"\nbits = 16\n'


def test_htp_across_protocols():
    net = Network(ALL)
    net.receive(sacn(1, [9, 1, 1]), art_dmx(0, [1, 9, 1]), osc("/0/dmx/2", 9))
    assert net.levels() == [9, 9, 9]


def test_ltp_follows_the_latest_change_of_each_channel_and_not_a_repeat():
    net = Network(ALL + 'merge = "ltp"')
    net.receive(sacn(1, [50, 50, 50]), art_dmx(0, [9, 9, 9]))
    assert net.levels() == [9, 9, 9]
    net.receive(sacn(1, [50, 3, 50], 1), art_dmx(0, [9, 9, 9]))
    assert net.levels() == [9, 3, 9]
    net.receive(osc("/0/dmx/2", 0))
    assert net.levels() == [9, 3, 0]


@pytest.mark.parametrize(
    ("keys", "sacn_priority", "shown"),
    [
        ("", 101, 5),
        ("", 99, 200),
        ("priority = 50", 51, 5),
        ("priority = { artnet = 150 }", 149, 200),
        ("[inputs.artnet]\npriority = 99", 100, 5),
    ],
)
def test_the_highest_priority_wins_and_an_input_without_one_counts_as_100(
    keys, sacn_priority, shown
):
    net = Network(ALL + keys)
    net.receive(sacn(1, [5], priority=sacn_priority), art_dmx(0, [200]))
    assert net.levels(1) == [shown]


def test_priority_beats_level_where_osc_names_only_some_channels():
    net = Network(ALL + "priority = { osc = 120, artnet = 80 }")
    net.receive(sacn(1, [90, 90]), art_dmx(0, [255, 255]), osc("/0/dmx/0", 1))
    assert net.levels(2) == [1, 90]


def test_the_two_bytes_of_a_16_bit_value_come_from_one_source():
    net = Network(ALL + WIDE)
    net.receive(sacn(1, [2, 0]), art_dmx(0, [1, 255]))
    assert net.levels(2) == [2, 0]
    net.receive(art_dmx(0, [2, 1]))
    assert net.levels(2) == [2, 1]


def test_under_ltp_a_change_of_the_fine_byte_takes_the_whole_value():
    net = Network(f'{ALL}merge = "ltp"\n{WIDE}')
    net.receive(sacn(1, [2, 0]), art_dmx(0, [1, 255]), sacn(1, [2, 1], 1))
    assert net.levels(2) == [2, 1]


def test_under_ltp_osc_takes_back_only_the_channel_that_it_writes():
    net = Network(f'{ALL}merge = "ltp"')
    net.receive(osc("/dmx/universe/0", 7, 7), sacn(1, [50, 50]), osc("/0/dmx/0", 7))
    assert net.levels(2) == [7, 50]


def test_a_flood_on_one_protocol_leaves_room_for_another():
    net = Network(ALL)
    net.receive(*(sacn(1, [0], cid=cid) for cid in range(99)), art_dmx(0, [8]))
    assert net.levels(1) == [8]


def test_a_slot_that_its_only_source_does_not_claim_is_dark():
    net = Network(ALL)
    net.receive(sacn(1, [1, 0], start=0xDD), sacn(1, [9, 9], 1))
    assert net.levels(2) == [9, 0]


def lose(keys, levels=(200, 100), patch=""):
    net = Network(f"[universes.a]\nsacn = 1\n{keys}\n{patch}")
    net.receive(sacn(1, levels))
    net.wait(2.45)
    assert net.levels(2) == list(levels)
    net.wait(0.05)
    return net


@pytest.mark.parametrize(
    ("keys", "levels"),
    [
        ("", [200, 100, 0]),
        ('on_loss = "blackout"', [0, 0, 0]),
        ('on_loss = "failsafe"\nfailsafe_look = { "2-3" = 40 }', [0, 40, 40]),
        ('on_loss = "failsafe"\nfailsafe_look = 7', [7, 7, 7]),
    ],
)
def test_each_loss_rule(keys, levels):
    net = lose(keys)
    net.wait(0.01)
    assert (net.levels(), net.hub.universes["a"].lost) == (levels, True)
    net.receive(sacn(1, [1]))
    assert (net.levels(), net.hub.universes["a"].lost) == ([1, 0, 0], False)


def test_a_fade_is_straight_and_ends_dark():
    net = lose('on_loss = "fade"\nfade_seconds = 4')
    net.wait(1)
    assert net.levels(2) == pytest.approx([150, 75], abs=2)
    net.wait(3.1)
    assert net.levels(2) == [0, 0]


def test_a_16_bit_fade_never_rises():
    net, values = lose('on_loss = "fade"', (3, 10), WIDE), []
    for _ in range(160):
        net.wait(0.02)
        values.append(int.from_bytes(net.levels(2)))
    assert values == sorted(values, reverse=True)
    assert (len(set(values)) > 100, values[-1]) == (True, 0)


def test_the_power_on_look_stands_until_a_console_appears_and_never_returns():
    net = Network("[universes.a]\nsacn = 1\npower_on_look = [4, 5]")
    net.wait(60)
    assert net.levels() == [4, 5, 0]
    net.receive(sacn(1, [1]))
    net.receive(sacn(1, [], 1, options=TERMINATED))
    assert net.levels() == [1, 0, 0]


def test_a_reload_keeps_sources_even_if_the_universe_is_renamed():
    net = Network("[universes.b]\nsacn = 1\nosc = 0")
    net.receive(sacn(1, [8]))
    net.configure('[universes.a]\nsacn = 1\non_loss = "blackout"')
    assert net.levels(1) == [8]
    net.configure('[universes.a]\nsacn = 2\non_loss = "blackout"')
    assert net.levels(1) == [0]


def test_a_pulled_cable_holds_the_look_on_stage_and_not_the_backups():
    net = Network(ALL)
    for tick in range(20):
        net.receive(sacn(1, [200], tick, priority=150), sacn(1, [0], tick, cid=2))
        net.wait(0.1)
    net.wait(0.7)
    net.receive(sacn(1, [0], 20, cid=2))
    net.wait(10)
    assert (net.levels(1), len(net.updates), net.hub.universes["a"].lost) == ([200], 1, True)


def test_a_console_that_returns_beside_osc_lights_at_once():
    net = Network(ALL)
    net.receive(sacn(1, [200]), osc("/0/dmx/2", 9))
    net.wait(5)
    net.receive(sacn(1, [201]))
    assert net.levels() == [201, 0, 9]


def test_a_release_of_osc_uncovers_the_held_look():
    net = lose("osc = 0")
    net.wait(1)
    net.receive(osc("/0/dmx/0", 255))
    net.receive(osc("/chiplight/release"))
    assert net.levels() == [200, 100, 0]


def test_a_reload_changes_the_failsafe_look_that_is_showing():
    net = lose(keys := 'on_loss = "failsafe"\nfailsafe_look = 255')
    net.wait(1)
    net.configure(f"[universes.a]\nsacn = 1\n{keys.replace('255', '40')}")
    assert net.levels() == [40] * 3


def test_a_release_also_lets_go_of_what_is_held_after_osc_timed_out():
    net = Network("[universes.a]\nosc = 0\nosc_timeout = 1\npower_on_look = [4, 5]")
    for slot in 0, 2:
        net.receive(osc(f"/0/dmx/{slot}", 255))
        net.wait(2)
    assert net.levels() == [255, 5, 255]
    net.receive(osc("/chiplight/release"))
    assert net.levels() == [4, 5, 0]
