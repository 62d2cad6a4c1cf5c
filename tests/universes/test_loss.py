"""Main and backup consoles, pulled cables and OSC, in combination."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.consoles import STEP, Console, house_controller, play
from tests.support.offline import Network
from tests.support.packets import osc, sacn

ALL = "[universes.a]\nsacn = 1\nartnet = 0\nosc = 0\n"
BLACKOUT, FADE = 'on_loss = "blackout"\n', 'on_loss = "fade"\nfade_seconds = 4\n'
FAILSAFE = 'on_loss = "failsafe"\nfailsafe_look = 33\n'
RELEASE = osc("/chiplight/release")


def pair(main="sacn", backup="sacn", keys=""):
    """A main at 200 and a backup at 9 that have played for a while."""
    net = Network(ALL + keys + ("" if main == "sacn" else f"priority = {{ {main} = 150 }}"))
    consoles = Console(main, [200], 150), Console(backup, [9], 100, number=2)
    play(net, 3, *consoles)
    return net, *consoles


PAIRS = [("sacn", "sacn"), ("sacn", "artnet"), ("artnet", "sacn"), ("dmx", "artnet")]


@pytest.mark.parametrize("protocols", PAIRS)
@pytest.mark.parametrize("outage", [1.5, 2.375, 4, 9.875, 30])
@pytest.mark.parametrize("lead", [0, 1.25])
def test_the_main_keeps_the_stage_when_the_backup_returns_first(protocols, outage, lead):
    net, main, backup = pair(*protocols)
    play(net, outage)
    play(net, lead, backup)
    play(net, 5, backup, main)
    assert (net.looks(), net.lost) == ([[200]], False)


def test_a_returning_backup_gives_the_main_a_second_and_a_half():
    net, _, backup = pair()
    play(net, 4)
    play(net, 1.5, backup)
    assert (net.levels(1), net.lost) == ([200], True)
    play(net, STEP, backup)
    assert (net.levels(1), net.lost) == ([9], False)


@pytest.mark.parametrize("main_priority", [150, 100])
def test_after_a_silence_a_main_that_stays_away_does_not_get_its_whole_timeout(main_priority):
    net = Network(ALL + f"priority = {main_priority}")
    play(net, 3, Console("artnet", [200]), backup := Console("sacn", [9], number=2))
    play(net, 2)
    backup.due = net.now + 1
    play(net, 2.5 - STEP, backup)
    assert net.levels(1) == [200]
    play(net, STEP, backup)
    assert net.levels(1) == [9]


@pytest.mark.parametrize(("first", "gap"), [("sacn", 1.25), ("artnet", 5)])
def test_after_a_silence_a_new_sender_lights_at_once(first, gap):
    net = Network(ALL + BLACKOUT)
    play(net, 3, Console(first, [200]))
    play(net, gap)
    play(net, STEP, Console("sacn", [9], number=2))
    assert net.looks() == [[200], [9]]


def test_a_short_outage_does_not_disturb_a_merge():
    net = Network(ALL)
    consoles = Console("sacn", [200, 0]), Console("sacn", [0, 200], number=2)
    play(net, 3, *consoles)
    play(net, 2)
    play(net, 3, *consoles)
    assert net.looks(2) == [[200, 0], [200, 200]]


@pytest.mark.parametrize("pause", [1.5, 60])
def test_slot_priorities_are_not_kept_if_another_stream_went_on(pause):
    net, house = Network(ALL), house_controller()
    console = Console("sacn", [200, 200], slot_priorities=[100, 100])
    play(net, 3, console, house)
    play(net, pause, console)
    house.slot_priorities = None
    play(net, 3, console, house)
    assert net.levels() == [0, 0, 77]


def test_the_wait_for_the_main_ends_when_it_is_back_at_a_lower_priority():
    net, main, backup = pair()
    play(net, 4)
    main.priority = 50
    play(net, STEP, backup, main)
    assert net.levels(1) == [9]


def test_nobody_waits_for_a_main_that_terminated():
    net, main = Network(ALL), Console("sacn", [200], 150)
    play(net, 3, main)
    main.terminate(net)
    play(net, 4)
    play(net, STEP, Console("sacn", [9], number=2))
    assert net.levels(1) == [9]


@pytest.mark.parametrize("backup", ["sacn", "artnet"])
def test_a_house_controller_that_stays_does_not_let_a_returning_backup_in(backup):
    net, main, spare = pair(backup=backup)
    play(net, 3, main, spare, house := house_controller())
    play(net, 4, house)
    play(net, 0.5, house, spare)
    play(net, 3, house, spare, main)
    assert net.looks() == [[200]]


@pytest.mark.parametrize("protocols", PAIRS)
def test_a_pulled_cable_leaves_the_mains_look(protocols):
    net, *_ = pair(*protocols)
    play(net, 15)
    assert (net.looks(), net.lost) == ([[200]], True)


def test_the_look_holds_until_a_silent_backup_has_timed_out_too():
    net, *_ = pair(backup="artnet", keys=BLACKOUT)
    play(net, 10 - STEP)
    assert (net.levels(1), net.lost) == ([200], False)
    play(net, STEP)
    assert (net.looks(), net.lost) == ([[200], [0]], True)


def test_a_pulled_cable_leaves_a_merge_of_two_protocols_and_osc():
    net = Network(ALL + "osc_timeout = 1")
    play(net, 3, Console("sacn", [200, 10, 10]), Console("artnet", [10, 200, 10]))
    net.receive(osc("/0/dmx/2", 99))
    play(net, 15)
    assert net.looks(3)[-2:] == [[200, 200, 10], [200, 200, 99]]


@pytest.mark.parametrize(
    ("main", "outlives", "shown"),
    [("sacn", 1.1875, 200), ("sacn", 1.25, 9), ("artnet", 4.4375, 200), ("artnet", 4.5625, 9)],
)
def test_a_backup_must_outlive_the_main_by_more_than_the_gap_of_a_resting_console(
    main, outlives, shown
):
    net, _, backup = pair(main, main)
    play(net, outlives, backup)
    play(net, 10)
    assert net.levels(1) == [shown]


@pytest.mark.parametrize(("protocol", "period"), [("dmx", 0.1), ("sacn", 0.9), ("ola", 60)])
def test_a_live_backup_takes_over_at_the_mains_timeout(protocol, period):
    net, main, backup = pair(backup=protocol)
    backup.period = period
    play(net, 2, main, backup)
    play(net, 2.5 - STEP, backup)
    assert net.levels(1) == [200]
    play(net, STEP, backup)
    assert net.levels(1) == [9]


def test_a_backup_that_rests_for_seconds_takes_over_with_no_blackout_between():
    net, main, backup = pair(backup="artnet", keys=BLACKOUT)
    backup.period = 4
    play(net, STEP, main, backup)
    play(net, 30, backup)
    assert net.looks() == [[200], [9]]


def test_a_backup_that_died_with_the_main_gets_no_turn_before_a_third_source():
    net, main, backup = pair(backup="artnet")
    play(net, 3, main, backup, third := Console("sacn", [44], 50, number=3))
    play(net, 2.5, third)
    assert net.looks() == [[200], [44]]


@pytest.mark.parametrize("gap", [0.01, 0.8, 2, 3])
@pytest.mark.parametrize("priority", [100, 50])
def test_one_script_succeeds_another(gap, priority):
    net = Network(ALL)
    net.receive(sacn(1, [255]))
    net.wait(gap)
    net.receive(sacn(1, [0], cid=2, priority=priority))
    net.wait(10)
    assert net.looks() == [[255], [0]]


@pytest.mark.parametrize(
    ("keys", "soon", "later"), [("", 200, 200), (FADE, 150, 0), (FAILSAFE, 33, 33)]
)
def test_loss_is_per_channel(keys, soon, later):
    net, console, house = Network(ALL + keys), Console("sacn", [200, 200]), house_controller()
    play(net, 3, console, house)
    play(net, 3.5, house)
    assert (net.levels(), net.lost) == (pytest.approx([soon, soon, 77], abs=2), True)
    play(net, 4, house)
    assert net.levels() == [later, later, 77]
    play(net, 1.5 + STEP, house, console)
    assert (net.levels(), net.lost) == ([200, 200, 77], False)


def test_each_channel_fades_from_its_own_loss():
    net, console, house = Network(ALL + FADE), Console("sacn", [200, 200]), house_controller()
    play(net, 3, console, house)
    play(net, 2, house)
    play(net, 3.5)
    assert net.levels() == pytest.approx([50, 50, 58], abs=2)


def test_a_channel_that_is_given_up_goes_dark_and_is_not_lost():
    net, console = Network(ALL + FAILSAFE), Console("sacn", [200, 200], slot_priorities=[9, 9])
    play(net, 3, console)
    console.slot_priorities = [9, 0]
    play(net, 5, console)
    assert (net.levels(2), net.lost) == ([200, 0], False)


def test_with_the_last_source_the_failsafe_look_covers_channels_that_nobody_had():
    net, house = Network(ALL + FAILSAFE), house_controller()
    play(net, 3, house)
    play(net, 3)
    assert net.levels() == [33, 33, 33]
    play(net, STEP, house)
    assert (net.levels(), net.lost) == ([0, 0, 77], False)


@pytest.mark.parametrize("outage", [2, 4, 60])
def test_slot_priorities_outlast_a_silence(outage):
    net, console, house = Network(ALL), Console("sacn", [200, 200]), house_controller()
    play(net, 3, console, house)
    before = len(net.shown)
    play(net, outage)
    house.slot_priorities = None
    play(net, 0.5, house)
    play(net, 4, house, console)
    assert (net.levels(), len(net.shown)) == ([200, 200, 77], before)
    house.priority = 121
    play(net, 3, house, console)
    assert net.levels() == [0, 0, 77]


def test_the_power_on_look_stays_on_a_channel_until_a_source_has_set_it():
    net, console = Network(ALL + "power_on_look = 7"), Console("sacn", [200, 200, 200])
    for own, shown in ([9, 9], [200, 200, 7]), ([9, 0], [200, 0, 7]):
        console.slot_priorities = own
        console.send_slot_priorities(net)
        console.send_levels(net)
        assert net.levels() == shown


def test_a_console_that_returns_without_a_lost_channel_has_given_it_up():
    net, console = Network(ALL), Console("sacn", [200, 200], slot_priorities=[9, 9])
    play(net, 3, console)
    play(net, 4)
    console.slot_priorities = [9, 0]
    console.send_slot_priorities(net)
    console.send_levels(net)
    assert (net.levels(2), net.lost) == ([200, 0], False)


def test_a_console_takes_over_from_timed_out_osc_with_the_packet_that_outlives_it():
    net, console = Network(ALL + "osc_timeout = 0.5"), Console("sacn", [9])
    play(net, 1, console)
    net.receive(osc("/0/dmx/0", 255))
    play(net, 1.1875, console)
    assert net.levels(1) == [255]
    play(net, STEP, console)
    assert net.levels(1) == [9]


def test_a_main_that_returns_and_dies_again_gets_no_second_chance():
    net, main, backup = pair("dmx", "sacn")
    play(net, 4)
    play(net, STEP, backup, main)
    play(net, 1.25, backup)
    assert net.levels(1) == [9]


def test_a_newcomer_stops_waiting_when_the_source_on_stage_terminates():
    net, main, newcomer = Network(ALL), Console("sacn", [200]), Console("sacn", [9], number=2)
    play(net, 3, main)
    play(net, 0.5, main, newcomer)
    main.terminate(net)
    assert net.looks() == [[200], [9]]


@pytest.mark.parametrize("is_back", [False, True])
def test_a_newcomer_does_not_wait_beside_a_source_that_a_silence_has_interrupted(is_back):
    net, main = Network(ALL), Console("sacn", [9])
    play(net, 3, main)
    play(net, 1.5)
    play(net, STEP, *[main] * is_back, Console("sacn", [200], number=2))
    assert net.levels(1) == [200]


def test_consoles_that_start_together_do_not_wait_for_each_other():
    net, backup = Network(ALL), Console("sacn", [9], number=2)
    play(net, 1, backup)
    play(net, STEP, backup, Console("sacn", [200], 150))
    assert net.levels(1) == [200]


def test_a_newcomer_waits_for_its_slot_priorities_beside_a_resting_art_net_sender():
    net, resting = Network(ALL), Console("artnet", [200, 200], period=4)
    play(net, 6, resting)
    play(net, 2, resting, house_controller())
    assert net.looks(3) == [[200, 200, 0], [200, 200, 77]]


def test_two_resting_art_net_senders_stay_merged():
    net = Network(ALL + 'merge = "ltp"')
    first, second = Console("artnet", [5], period=4), Console("artnet", [6], number=2, period=4)
    play(net, 2, first)
    play(net, 30, first, second)
    assert net.looks() == [[5], [6]]


@pytest.mark.parametrize(("keys", "uncovered"), [("", 200), (FADE, 100), (FAILSAFE, 33)])
def test_a_release_uncovers_what_the_lost_console_left(keys, uncovered):
    net = Network(ALL + keys)
    play(net, 3, Console("sacn", [200, 200]))
    net.receive(osc("/0/dmx/0", 255))
    play(net, 4.5)
    assert net.levels(2) == pytest.approx([255, uncovered], abs=2)
    net.receive(RELEASE)
    assert net.levels(2) == pytest.approx([uncovered, uncovered], abs=2)


def test_a_release_uncovers_the_consoles_look_after_osc_has_timed_out_too():
    net = Network(ALL + "osc_timeout = 4")
    play(net, 3, Console("sacn", [200]))
    net.receive(osc("/0/dmx/0", 255))
    play(net, 5)
    assert net.levels(1) == [255]
    net.receive(RELEASE)
    assert (net.levels(1), net.lost) == ([200], True)


def test_a_source_takes_a_fading_channel_at_once_even_at_the_level_where_the_fade_ends():
    net = Network(ALL + FADE)
    net.receive(sacn(1, [200, 200]))
    net.wait(2.5)
    net.receive(osc("/0/dmx/1", 0))
    assert net.levels(2) == [200, 0]


def test_a_release_uncovers_one_fade_from_beneath_another_at_once():
    net = Network(ALL + FADE + "osc_timeout = 2.5")
    net.receive(sacn(1, [100]), osc("/0/dmx/0", 200))
    net.wait(2.5)
    net.receive(RELEASE)
    assert net.levels(1) == [100]


def test_osc_does_not_end_a_consoles_loss_but_ends_its_own():
    net, alone = Network(ALL), Network(ALL + "osc_timeout = 1")
    net.receive(sacn(1, [200]))
    alone.receive(osc("/0/dmx/0", 200))
    for each in net, alone:
        each.wait(3)
        assert each.lost
        each.receive(osc("/0/dmx/1", 5))
        assert each.levels(2) == [200, 5]
    assert (net.lost, alone.lost) == (True, False)


def slow_fade(net, before_each=lambda tick: None, first=0):
    """From 0 to 190 at ten frames a second."""
    for tick in range(20):
        before_each(tick)
        net.wait(0.003)
        net.receive(sacn(1, [10 * tick], first + tick, priority=150))
        net.wait(0.097)
    net.wait(0.2)


@pytest.mark.parametrize("priority", [100, 150])
def test_a_losing_backup_leaves_the_smoothing_alone(priority):
    alone, net = (Network(ALL + "smooth = 200") for _ in range(2))
    slow_fade(alone)
    slow_fade(net, lambda tick: net.receive(sacn(1, [tick // 2], tick, 2, priority)))
    assert (net.shown, len(net.shown)) == (alone.shown, 380)


def test_smoothing_is_back_with_a_console_that_returns_during_a_loss_fade():
    net = Network(ALL + 'smooth = 200\non_loss = "fade"\nfade_seconds = 60')
    net.receive(sacn(1, [255], priority=150))
    net.wait(4)
    net.shown.clear()
    slow_fade(net, first=1)
    assert net.looks()[-191:] == [[level] for level in range(191)]


def test_osc_on_one_channel_leaves_anothers_glide_alone():
    alone, net = (Network(ALL + "smooth = 200\npriority = 200") for _ in range(2))
    slow_fade(alone)
    slow_fade(net, lambda tick: net.receive(osc("/0/dmx/1", tick)))
    assert {level for (level,) in net.looks()} >= {level for (level,) in alone.looks()}


@settings(max_examples=40)
@given(
    st.sampled_from(["", "smooth = 100", "max_rate = 7"]),
    st.sampled_from(["sacn", "artnet", "dmx", "ola"]),
    st.lists(st.tuples(st.integers(1, 90), st.booleans(), st.integers(0, 255)), max_size=40),
)
def test_a_source_that_wins_nothing_changes_neither_light_nor_timing(keys, protocol, events):
    shown = []
    for has_loser in False, True:
        net, main, loser = (
            Network(ALL + keys),
            Console("sacn", [1], 150),
            Console(protocol, [], 9, 2),
        )
        main.send_levels(net)
        for milliseconds, is_main, level in events:
            net.wait(milliseconds / 2000)
            console = main if is_main else loser
            console.levels = [level]
            if is_main or has_loser:
                console.send_levels(net)
        net.wait(0.6)
        shown.append(net.shown)
    assert shown[0] == shown[1]
