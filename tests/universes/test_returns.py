"""Who waits, and who is waited for, when streams pause and return."""

import pytest

from tests.support.consoles import STEP, Console, claiming, house_controller, play
from tests.support.offline import Network
from tests.support.packets import osc, sacn, sacn_sync

ALL = "[universes.a]\nsacn = 1\nartnet = 0\nosc = 0\n"


def test_an_art_net_newcomer_has_no_slot_priorities_to_wait_for():
    net, main = Network(ALL), Console("sacn", [9])
    play(net, 3, main)
    play(net, STEP, main, Console("artnet", [200], number=2))
    assert net.levels(1) == [200]


def test_a_newcomer_waits_beside_a_lit_console_even_if_a_backup_stands_by():
    net, consoles = Network(ALL), [Console("sacn", [200], 110), Console("sacn", [9], number=2)]
    play(net, 3, *consoles)
    house = house_controller(channel=1, number=3)
    play(net, 1, *consoles, house)
    assert net.looks(2) == [[200, 0], [200, 77]]


def test_each_newcomer_stops_waiting_at_its_own_time():
    net, main = Network(ALL), Console("sacn", [9])
    first, second = Console("sacn", [0, 50], number=2), Console("sacn", [0, 0, 60], number=3)
    play(net, 3, main)
    play(net, 1, main, first)
    play(net, 0.5 + STEP, main, first, second)
    assert net.levels() == [9, 50, 0]
    play(net, 1, main, first, second)
    assert net.levels() == [9, 50, 60]


@pytest.mark.parametrize(("late", "shown"), [(1, 200), (1.75, 0)])
def test_one_that_returns_with_the_rest_does_not_wait_beside_a_lit_stage(late, shown):
    net = Network(ALL + 'on_loss = "blackout"')
    resting, other = Console("artnet", [200, 0]), Console("sacn", [0, 200], number=2)
    play(net, 3, resting, other)
    play(net, 4)
    play(net, late, resting)
    play(net, STEP, resting, other)
    assert net.levels(2) == [200, shown]


@pytest.mark.parametrize("protocol", ["sacn", "artnet"], ids=["timed out", "not timed out"])
def test_a_sender_that_returns_first_leaves_the_other_a_second_and_a_half(protocol):
    net, gone = Network(ALL), Console("artnet", [200])
    console = Console(protocol, [9], number=2)
    play(net, 3, gone, console)
    play(net, 5)
    play(net, 1.5, console)
    assert net.levels(1) == [200]
    play(net, STEP, console)
    assert net.levels(1) == [9]


def test_a_newcomer_beside_a_live_stream_does_not_hasten_anothers_timeout():
    net, gone, live = Network(ALL), Console("artnet", [200]), Console("sacn", [9], number=2)
    play(net, 3, gone, live)
    play(net, 5, live)
    play(net, 5 - STEP, live, Console("artnet", [8], number=3))
    assert net.levels(1) == [200]


def test_a_newcomer_does_not_displace_a_silent_source_of_other_channels():
    net = Network(ALL + 'on_loss = "blackout"')
    play(net, 3, claiming(0, 200, 1))
    play(net, 1.5)
    newcomer = claiming(1, 77, 2)
    newcomer.send_slot_priorities(net)
    play(net, 0.5, newcomer)
    assert net.levels(2) == [200, 77]


def test_slot_priorities_outlast_a_change_of_priority_while_they_keep_coming():
    net, main = Network(ALL), Console("sacn", [200])
    house = house_controller(channel=1, number=2)
    play(net, 3.5, main, house)
    house.priority = 121
    net.shown.clear()
    play(net, 4, main, house)
    assert (net.levels(2), net.shown) == ([200, 77], [])


@pytest.mark.parametrize("pause", [1.5, 60])
def test_a_sender_that_pauses_alone_keeps_its_slot_priorities_only_until_its_timeout(pause):
    net, main = Network(ALL), Console("sacn", [200])
    house = house_controller(channel=1, number=2)
    play(net, 3, main, house)
    play(net, pause, main)
    house.slot_priorities = None
    play(net, 2, main, house)
    assert net.levels(1) == [200 if pause < 2.5 else 0]


def test_a_sender_that_terminated_comes_back_without_its_slot_priorities():
    net, console = Network(ALL), Console("sacn", [200, 200], slot_priorities=[100, 0])
    play(net, 3, console)
    console.terminate(net)
    console.slot_priorities = None
    play(net, 2)
    play(net, STEP, console)
    assert net.levels(2) == [200, 200]


def test_a_sender_that_returns_second_keeps_its_slot_priorities_too():
    net, main = Network(ALL), Console("sacn", [200])
    house = house_controller(channel=1, number=2)
    play(net, 3, main, house)
    play(net, 4)
    house.slot_priorities = None
    play(net, 0.5, main)
    play(net, 4, main, house)
    assert net.levels(2) == [200, 77]


@pytest.mark.parametrize(("own", "shown"), [(99, 9), (100, 200), (101, 200)])
def test_a_slot_priority_counts_exactly_as_a_packets_does(own, shown):
    net = Network(ALL)
    play(net, 2, Console("sacn", [9, 250]), Console("sacn", [200, 5], 1, 2, STEP, [own, own]))
    assert net.levels(2) == [shown, 5 if own > 100 else 250]


def test_the_lowest_priorities_still_claim_a_channel():
    net = Network(ALL + "power_on_look = 7")
    play(net, 1, lowest := Console("sacn", [9], 0))
    assert net.levels(1) == [9]
    play(net, 2, lowest, Console("sacn", [5], 0, number=2, slot_priorities=[1]))
    assert net.levels(1) == [5]


def test_a_reload_gives_a_live_source_its_new_priority_and_leaves_sacns_alone():
    net, consoles = Network(ALL), [Console("sacn", [200], 120), Console("artnet", [9], number=2)]
    play(net, 2, *consoles)
    for priority, shown in (110, 200), (130, 9), (110, 200):
        net.configure(f"{ALL}priority = {priority}")
        assert net.levels(1) == [shown]


def test_a_reload_does_not_restart_a_loss_fade():
    keys = ALL + 'on_loss = "fade"\nfade_seconds = 4\n'
    net = Network(keys)
    play(net, 1, Console("sacn", [200]))
    play(net, 4.5)
    net.configure(keys + 'merge = "ltp"')
    play(net, 1)
    assert net.levels(1) == pytest.approx([50], abs=2)


def test_a_reload_that_moves_an_input_forgets_its_departed_senders():
    net, console = Network(ALL), Console("sacn", [200, 200], slot_priorities=[100, 0])
    play(net, 3, console)
    play(net, 4)
    net.configure(ALL.replace("sacn = 1", "sacn = 2"))
    net.configure(ALL)
    console.slot_priorities = None
    play(net, STEP, console)
    assert net.levels(2) == [200, 200]


def test_osc_takes_a_new_channel_that_comes_before_one_that_it_has():
    net = Network(ALL + "[[osc]]\naddress = '/pair'\nuniverse = 'a'\nchannel = 1\ncount = 2")
    net.receive(osc("/0/dmx/1", 5))
    net.receive(osc("/pair", 7, 8))
    assert net.levels(2) == [7, 8]


def test_one_that_returns_late_with_known_slot_priorities_does_not_wait_for_them():
    net, main = Network(ALL), Console("sacn", [200])
    house = house_controller(channel=1, number=2)
    play(net, 3, main, house)
    play(net, 4)
    play(net, 3, main)
    house.levels, house.slot_priorities = [0, 78], None
    play(net, STEP, main, house)
    assert net.levels(2) == [200, 78]


def test_a_slow_backup_does_not_renew_the_wait_for_the_main_with_each_packet():
    net, main = Network(ALL), Console("sacn", [200], 150)
    backup = Console("sacn", [9], number=2)
    play(net, 3, main, backup)
    play(net, 4)
    backup.period = 1.25
    play(net, 1.5 + STEP, backup)
    assert net.levels(1) == [9]


def test_a_reload_that_shortens_osc_timeout_applies_to_the_live_source():
    keys = ALL + 'on_loss = "blackout"\nosc_timeout = '
    net = Network(keys + "600")
    net.receive(osc("/0/dmx/0", 200))
    net.configure(keys + "1")
    net.wait(1.5)
    assert net.levels(1) == [0]


def test_the_power_on_look_does_not_return_while_another_channel_fades():
    net = Network(ALL + 'power_on_look = 7\non_loss = "fade"\nfade_seconds = 4')
    console = Console("sacn", [200, 200], slot_priorities=[100, 100])
    house = claiming(2, 80, 2)
    play(net, 2, console, house)
    console.slot_priorities = [100, 0]
    play(net, 2, console, house)
    play(net, 4.5, console)
    assert net.levels() == pytest.approx([200, 0, 40], abs=2)


def test_a_console_that_returns_ends_the_failsafe_look_beside_a_backup_that_is_barred():
    net = Network(ALL + 'on_loss = "failsafe"\nfailsafe_look = 33')
    main = claiming(0, 200, 1, priority=150)
    backup = claiming(0, 9, 2)
    house = claiming(1, 77, 3)
    for each in main, backup, house:
        each.send_slot_priorities(net)
    play(net, 3, main, backup, house)
    play(net, 4)
    play(net, STEP, backup, house)
    assert net.levels() == [33, 77, 0]


def test_a_sender_that_names_another_sync_address_is_not_frozen_by_the_old_one():
    net = Network(ALL)
    net.receive(sacn_sync(9), sacn(1, [1], 1, sync=9), sacn_sync(9, 1))
    net.receive(sacn(1, [2], 2, sync=10))
    assert net.levels(1) == [2]


def test_a_newcomer_does_not_wait_beside_a_console_that_has_fallen_silent():
    net, silent, fresh = Network(ALL), claiming(0, 200, 1), claiming(1, 77, 2)
    play(net, 3, silent)
    play(net, 1.25)
    fresh.send_slot_priorities(net)
    play(net, 0.25, fresh)
    play(net, STEP, fresh, Console("sacn", [0, 0, 60], number=3))
    assert net.levels()[1:] == [77, 60]


def test_a_newcomer_waits_beside_art_net_that_has_only_rested():
    net, resting = Network(ALL), Console("artnet", [9])
    play(net, 1, resting)
    play(net, 3)
    play(net, 1, resting, Console("sacn", [200], number=2))
    assert net.levels(1) == [9]


def test_a_newcomer_waits_beside_a_main_that_paused_while_its_backup_went_on():
    net, main, backup = Network(ALL), Console("sacn", [9], 150), Console("sacn", [5], number=2)
    play(net, 3, main, backup)
    play(net, 1.5, backup)
    play(net, 1, main, backup, Console("sacn", [200], 150, number=3))
    assert net.levels(1) == [9]


def test_a_console_that_is_outranked_gives_a_newcomer_no_cause_to_wait():
    net, backup, main = Network(ALL), Console("sacn", [5]), Console("sacn", [9], number=2)
    main.slot_priorities = [150] * 512
    play(net, 3, backup)
    play(net, 0.5, backup, main)
    play(net, STEP, backup, main, Console("sacn", [200], 150, number=3))
    assert net.levels(1) == [200]


def test_a_source_that_stays_away_is_dropped_even_if_only_some_of_its_channels_return():
    net, gone = Network(ALL + 'on_loss = "blackout"'), Console("artnet", [20, 220])
    play(net, 3, gone, console := claiming(0, 200, 2))
    play(net, 3)
    play(net, 1.5, console)
    assert net.levels(2) == [200, 220]
    play(net, STEP, console)
    assert net.levels(2) == [200, 0]


def test_a_new_sender_displaces_a_silent_one_at_the_lowest_priority_too():
    net = Network(ALL)
    play(net, 3, Console("sacn", [200], 0))
    play(net, 1.5)
    play(net, STEP, Console("sacn", [9], 0, number=2))
    assert net.levels(1) == [9]


def test_the_power_on_look_stays_on_its_own_channels_while_another_fades():
    net = Network(ALL + 'power_on_look = 7\non_loss = "fade"\nfade_seconds = 4')
    consoles = [claiming(0, 200, 1), claiming(1, 80, 2)]
    for each in consoles:
        each.send_slot_priorities(net)
    play(net, 2, *consoles)
    play(net, 4.5, consoles[0])
    assert net.levels() == pytest.approx([200, 40, 7], abs=2)


def test_a_channel_that_was_once_lost_along_with_another_later_holds_as_its_own():
    net, consoles = Network(ALL), [claiming(0, 20, 1), claiming(1, 110, 2), claiming(0, 200, 3)]
    for each in consoles:
        each.send_slot_priorities(net)
        play(net, 1, each)
        play(net, 4)
    assert net.levels(2) == [200, 110]


def test_a_sender_that_returns_does_not_free_a_channel_that_another_has_had_since():
    net, first = Network(ALL), claiming(0, 20, 1)
    play(net, 1, first)
    play(net, 4)
    play(net, 1, claiming(0, 200, 2))
    play(net, 4)
    first.levels, first.slot_priorities = [0, 77], [0, 100]
    first.send_slot_priorities(net)
    play(net, 1, first)
    assert net.levels(2) == [200, 77]


def test_a_backup_does_not_wait_for_a_main_that_olad_has_followed():
    net, backup = Network(ALL + "ola = 1"), Console("sacn", [9], number=2)
    play(net, 3, Console("sacn", [200], 150), backup)
    play(net, 4)
    net.ola([50])
    net.lose_olad()
    play(net, STEP, backup)
    assert net.levels(1) == [9]


def test_a_fading_channel_that_its_returning_winner_gives_up_goes_dark_at_once():
    net = Network(ALL + 'on_loss = "fade"\nfade_seconds = 4')
    other, console = claiming(0, 200, number=2), claiming(1, 100, number=1)
    play(net, 2, other, console)
    for each in other, console:
        each.terminate(net)
    net.wait(0.125)
    assert net.levels(2) == pytest.approx([194, 97], abs=1)
    console.slot_priorities = [0, 0]
    console.send_slot_priorities(net)
    console.send_levels(net)
    assert net.levels(2) == pytest.approx([194, 0], abs=1)
