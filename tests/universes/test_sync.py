"""Whose sync releases whose data."""

import pytest

from tests.support.offline import Network
from tests.support.packets import ART_SYNC, CARRY_ON, TERMINATED, art_dmx, sacn, sacn_sync

TWO = "[universes.a]\nsacn = 1\n[universes.b]\nsacn = 2\n"
HERE, THERE = "192.0.2.1", "192.0.2.2"


def data(tick, cid=1, priority=150, universes=(1, 2), **fields):
    level = tick if priority == 150 else 250
    return [sacn(each, [level], tick, cid, priority, sync=9, **fields) for each in universes]


def both(net):
    return net.levels(1) + net.levels(1, "b")


@pytest.mark.parametrize("backups_cid", [2, 1])
def test_a_backups_sync_between_the_mains_universes_tears_no_frame(backups_cid):
    net = Network(TWO)
    for tick in range(1, 9):
        first, second = data(tick)
        net.receive(first, sender=HERE)
        net.receive(*data(tick, backups_cid, 100), sacn_sync(9, tick, backups_cid), sender=THERE)
        assert tick < 3 or both(net) == [tick - 1] * 2
        net.receive(second, sacn_sync(9, tick), sender=HERE)
        assert both(net) == [tick] * 2
        net.wait(0.1)


@pytest.mark.parametrize("masters_own_universes", [(), (3,)])
def test_a_separate_master_releases_a_sender_that_has_no_sync(masters_own_universes):
    net = Network(TWO + "[universes.c]\nsacn = 3")
    net.receive(*data(1, 7, universes=masters_own_universes), sacn_sync(9, cid=7), *data(5))
    assert both(net) == [0, 0]
    net.receive(sacn_sync(9, 1, cid=7))
    assert net.updates[-1][1] == ["a", "b"]


def test_a_senders_own_sync_goes_before_a_masters():
    net = Network(TWO)
    net.receive(sacn_sync(9, cid=7), *data(1), sacn_sync(9))
    net.receive(*data(2), sacn_sync(9, 1, cid=7))
    assert both(net) == [1, 1]


def test_a_backups_sync_holds_nothing_of_a_main_that_has_none():
    net = Network(TWO)
    for tick in range(1, 9):
        options = TERMINATED if tick > 4 else 0
        net.receive(*data(tick, 2, 100, [1], options=options), sacn_sync(9, tick, 2), *data(tick))
        assert both(net) == [tick] * 2
        net.wait(0.1)


def test_a_losing_backups_sync_does_not_tie_a_free_universe_to_a_slow_one():
    net = Network(TWO.replace("sacn = 1", "sacn = 1\nmax_rate = 1"))
    for tick in range(1, 9):
        net.receive(*data(tick, 2, 100), sacn_sync(9, tick, 2), *data(tick))
        assert net.levels(1, "b") == [tick]
        net.wait(0.05)


def test_a_new_priority_waits_for_sync_with_its_levels():
    net = Network(TWO)
    net.receive(sacn(1, [50], cid=2, priority=120), sacn_sync(9), *data(1), sacn_sync(9, 1))
    net.receive(*data(2, priority=100))
    assert both(net) == [1, 1]
    net.receive(sacn_sync(9, 2))
    assert both(net) == [50, 250]


def test_half_a_frame_is_never_shown_when_the_cable_is_pulled_before_its_sync():
    net = Network(TWO)
    net.receive(sacn_sync(9), *data(1, options=CARRY_ON), sacn_sync(9, 1))
    net.wait(0.5)
    net.receive(data(2, options=CARRY_ON)[0])
    net.wait(5)
    assert both(net) == [1, 1]


def test_a_flood_of_sync_cannot_crowd_out_a_consoles_own():
    net = Network(TWO)
    net.receive(*data(1), *(sacn_sync(300, cid=cid) for cid in range(2, 400)))
    net.receive(sacn_sync(9), *data(2))
    assert (both(net), net.dropped) == ([1, 1], {"too many sync addresses": 398 - 256})


def test_a_second_master_carries_on_when_the_first_dies():
    net = Network(TWO)
    for tick in range(1, 9):
        net.receive(*data(tick), *[sacn_sync(9, tick, 7)] * (tick < 4), sacn_sync(9, tick, 8))
        assert both(net) == [tick] * 2
        net.wait(0.1)


def test_a_console_whose_sync_stops_is_not_released_by_another_consoles():
    net = Network(TWO + "[universes.c]\nsacn = 3")
    net.receive(sacn_sync(9), *data(1), sacn_sync(9, 1))
    for tick in range(2, 9):
        net.wait(1)
        net.receive(*data(tick), *data(tick, 2, universes=[3]), sacn_sync(9, tick, 2))
    assert both(net) == [1, 1]


def test_an_art_net_sender_that_wins_nothing_leaves_the_others_artsync_on():
    net = Network("[universes.a]\nartnet = 0")
    net.receive(art_dmx(0, [0, 0]), sender=THERE)
    for level in 5, 6:
        net.receive(ART_SYNC, art_dmx(0, [level]))
        assert net.levels(1) != [level]
