import pytest

from tests.support.offline import Network
from tests.support.packets import (
    CARRY_ON,
    PREVIEW,
    TERMINATED,
    draft_sacn,
    sacn,
    sacn_discovery,
    sacn_sync,
)

TWO = '[universes.a]\nsacn = 1\non_loss = "blackout"\n[universes.b]\nsacn = 2\n'


@pytest.fixture
def net():
    return Network(TWO)


def test_slots_missing_from_a_short_frame_are_zero(net):
    net.receive(sacn(1, [9, 9, 9]), sacn(1, [5], 1))
    assert net.levels() == [5, 0, 0]


@pytest.mark.parametrize(
    ("first", "second", "taken"),
    [(7, 8, True), (255, 0, True), (7, 7, False), (30, 11, False), (30, 10, True), (3, 250, False)],
)
def test_sequence_numbers(net, first, second, taken):
    net.receive(sacn(1, [1], first), sacn(1, [2], second))
    assert net.levels(1) == [2 if taken else 1]


def test_each_source_has_a_sequence_of_its_own(net):
    net.receive(sacn(1, [1], 50, cid=1), sacn(1, [0, 2], 45, cid=2))
    net.wait(1.6)
    assert net.levels() == [1, 2, 0]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"options": PREVIEW}, "preview"),
        ({"start": 0x17}, "other start code"),
        ({"priority": 201}, "priority above 200"),
    ],
)
def test_what_is_not_levels_is_counted_and_never_shown(net, fields, cause):
    net.receive(sacn(1, [1]), sacn(1, [200], 1, **fields))
    assert (net.levels(1), net.dropped) == ([1], {cause: 1})


def test_a_terminated_source_goes_at_once_and_its_levels_are_ignored(net):
    net.receive(sacn(1, [50]), sacn(1, [255], 1, options=TERMINATED))
    assert net.levels(1) == [0]


def test_the_backup_takes_over_when_the_main_console_is_lost_and_gives_way_again(net):
    for tick in range(40):
        net.receive(sacn(1, [200, 200], tick, cid=2, priority=90))
        if tick < 10:
            net.receive(sacn(1, [10], tick, cid=1, priority=100))
        net.wait(0.25)
        if 7 <= tick < 18:
            assert net.levels(2) == [10, 0], tick
        elif tick > 18:
            assert net.levels(2) == [200, 200], tick
    net.receive(sacn(1, [11], cid=1))
    net.wait(1.6)
    assert net.levels(2) == [11, 0]


def test_per_address_priority_and_its_timeout(net):
    def both(tick):
        net.receive(sacn(1, [10, 10, 10, 10], tick, cid=1), sacn(1, [5, 5, 50, 99], tick, cid=2))

    net.receive(sacn(1, [0], 0, cid=1), sacn(1, [101, 99, 100], 0, cid=2, start=0xDD))
    both(1)
    assert net.levels(4) == [5, 10, 50, 10]
    merged = net.hub.universes["a"].stage.merged
    assert [merged.sources[at].cid[-1] for at in merged.winners[:4]] == [2, 1, 2, 1]
    for tick in range(2, 5):
        net.wait(0.9)
        both(tick)
    assert net.levels(4) == [10, 10, 50, 99]


def test_a_newcomer_waits_for_its_slot_priorities_beside_a_source_on_stage(net):
    for tick in range(3):
        net.receive(sacn(1, [10], tick))
        net.wait(0.75)
    net.receive(sacn(1, [10], 3), sacn(1, [255], cid=2))
    net.wait(1.4)
    assert net.levels(1) == [10]
    net.wait(0.2)
    assert net.levels(1) == [255]


def test_a_sync_address_that_is_never_used_holds_nothing(net):
    net.receive(sacn(1, [7], sync=9))
    assert net.levels(1) == [7]


def test_one_sync_packet_releases_its_universes_as_one_update(net):
    net.receive(sacn_sync(9), sacn(1, [1], sync=9))
    net.receive(sacn(2, [2], sync=9), sacn_sync(8))
    assert net.updates == []
    net.receive(sacn_sync(9, 1))
    assert [names for _, names in net.updates] == [["a", "b"]]
    assert 9 in net.receivers["sacn"].groups()


@pytest.mark.parametrize(("options", "shown"), [(CARRY_ON, 4), (0, 1)])
def test_when_sync_stops_the_sender_chooses_between_carrying_on_and_freezing(net, options, shown):
    net.receive(sacn_sync(9), sacn(1, [1], sync=9, options=options), sacn_sync(9, 1))
    for tick in 2, 3, 4:
        net.wait(1)
        net.receive(sacn(1, [tick], tick, sync=9, options=options))
    assert net.levels(1) == [shown]
    net.receive(sacn_sync(9, 2))
    assert net.levels(1) == [4]


def test_a_name_that_is_not_utf_8_is_ordinary(net):
    net.receive(sacn(1, [3], name=b"B\xfchne\x1b[2J"))
    (source,) = net.hub.universes["a"].sources.values()
    assert (net.levels(1), source.name) == ([3], "B\ufffdhne\ufffd[2J")


def test_a_flood_of_sources_cannot_push_out_a_live_console(net):
    net.receive(sacn(1, [42], cid=1))
    net.receive(*(sacn(1, [0], cid=cid) for cid in range(2, 2000)))
    net.receive(sacn(1, [43], 1, cid=1))
    assert (net.levels(1), len(net.hub.universes["a"].sources)) == ([43], 16)
    assert net.dropped == {"too many sources": 1998 - 15}


def test_foreign_universes_are_noted_for_a_while_and_up_to_a_limit(net):
    net.receive(sacn(3, [1]), sacn_discovery([1, 40]))
    assert [each[:2] for each in net.hub.traffic.unpatched] == [("sacn", "3"), ("sacn", "40")]
    net.receive(*(sacn(number, [1]) for number in range(100, 1100)))
    assert len(net.hub.traffic.unpatched) == 128
    net.wait(10.1)
    assert not net.hub.traffic.unpatched


def test_a_dying_source_never_gains_the_slots_that_it_did_not_claim(net):
    net.receive(sacn(1, [0, 150], 0, cid=2, start=0xDD, priority=150))
    for tick in range(1, 60):
        if tick < 10:
            net.receive(sacn(1, [0, 7], tick, cid=2, priority=150))
        net.receive(sacn(1, [200, 200], tick))
        net.wait(0.1)
        assert tick < 17 or net.levels(1) == [200]


def test_another_senders_sync_packets_never_freeze_a_backup(net):
    net.receive(sacn_sync(9, cid=2))
    for tick in range(40):
        net.receive(sacn(1, [tick], tick, sync=9))
        net.wait(0.1)
    assert net.levels(1) == [39]


def test_a_running_stream_is_held_to_every_rule(net):
    net.receive(sacn(1, [1], 1), sacn(1, [2], 2), sacn(1, [3], 2), sacn(1, [4], 3)[:-1])
    assert (net.levels(1), net.dropped) == ([2], {"out of sequence": 1, "wrong length": 1})
    net.receive(sacn(1, [5], 3, priority=7), sacn(1, [6], 4))
    assert [each.priority for each in net.hub.universes["a"].sources.values()] == [100]
    net.receive(sacn(1, [0], 5, options=TERMINATED), sacn(1, [8], 6))
    assert net.levels(1) == [8]


def test_two_universes_may_listen_to_one_number():
    net = Network(TWO.replace("sacn = 2", "sacn = 1"))
    net.receive(sacn(1, [1], 1), sacn(1, [2], 2))
    assert net.levels(1) == net.levels(1, "b") == [2]


def test_a_source_that_was_lost_comes_back(net):
    net.receive(sacn(1, [1], 1), sacn(1, [2], 2))
    net.wait(2.6)
    net.receive(sacn(1, [3], 3))
    assert net.levels(1) == [3]


@pytest.mark.parametrize(("count", "shown"), [(3, [1, 2, 3]), (2, [1, 2, 0]), (4, [1, 2, 3])])
def test_the_draft_form_has_no_start_code_before_its_slots(net, count, shown):
    net.receive(draft_sacn(1, [1, 2, 3], count=count, priority=120))
    (source,) = net.hub.universes["a"].sources.values()
    assert (net.levels(), source.name, source.priority) == (shown, "Old desk", 120)


def test_the_draft_form_keeps_the_same_rules(net):
    net.receive(sacn(1, [50, 50], cid=2), draft_sacn(1, [1] * 512, 5, priority=101))
    net.receive(draft_sacn(1, [9], 4), draft_sacn(1, [9], 6, start=0x17))
    net.receive(draft_sacn(1, [9], 7, priority=201), draft_sacn(1, [101], 8, start=0xDD))
    assert net.levels(2) == [1, 50]
    assert net.dropped == {"out of sequence": 1, "other start code": 1, "priority above 200": 1}
