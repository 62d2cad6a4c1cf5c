"""One CID at two addresses: two machines, or one console with two network ports."""

from itertools import count

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tests.support.offline import Network
from tests.support.packets import sacn, sacn_sync

HERE, THERE = "192.0.2.1", "192.0.2.2"
OFFSETS = [0, 1, 2, 7, -1, -7, 19, 100]  # of the second machine's sequence


@pytest.fixture
def net():
    return Network("[universes.a]\nsacn = 1")


def addresses(net):
    return [each.address for each in net.hub.universes["a"].sources.values()]


@pytest.mark.parametrize("offset", OFFSETS)
def test_the_higher_of_two_machines_wins_through_an_outage_and_the_clash_is_named(net, offset):
    ticks = count()

    def play(order):
        for _, tick in zip(range(40), ticks, strict=False):
            main = sacn(1, [200], tick, priority=150), HERE
            for packet, sender in [main, (sacn(1, [9], tick + offset), THERE)][::order]:
                net.receive(packet, sender=sender)
            net.wait(0.05)

    play(1)
    net.wait(4)
    assert net.problems == []
    play(-1)
    assert net.looks() == [[200]]
    (problem,) = net.problems
    assert f"{HERE} and {THERE} share the CID 00000000-0000-0000-0000-000000000001" in problem


@pytest.mark.parametrize("offset", OFFSETS)
@pytest.mark.parametrize("alike_at_first", [False, True])
def test_two_machines_at_one_priority_merge(net, offset, alike_at_first):
    for tick in range(99):
        alike = alike_at_first and tick < 30
        net.receive(sacn(1, [0, 0] if alike else [200, 0], tick), sender=HERE)
        net.receive(sacn(1, [0, 0] if alike else [0, 100], tick + offset), sender=THERE)
        net.wait(0.025)
        if tick == 60:
            net.shown.clear()
    assert (net.levels(2), net.shown, len(net.problems)) == ([200, 100], [], 1)


@pytest.mark.parametrize("jump", [0, -7, 100])
@pytest.mark.parametrize("order", [1, -1])
def test_machines_that_sent_copies_for_long_merge_as_soon_as_they_differ(net, jump, order):
    for tick in range(80):
        for address in HERE, THERE:
            net.receive(sacn(1, [50, 50], tick), sender=address)
        net.wait(0.025)
    for tick in 80, 81:
        packets = (sacn(1, [200, 0], tick), HERE), (sacn(1, [0, 100], tick + jump), THERE)
        for packet, sender in packets[::order]:
            net.receive(packet, sender=sender)
        net.wait(0.025)
    assert (net.levels(2), addresses(net)) == ([200, 100], [HERE, THERE])
    if order == 1 and jump != 100:  # or the second one's packet comes before it can be told apart
        assert [0, 100] not in net.looks(2)


@pytest.mark.parametrize("lag", [0, 1, 5, 30])
@pytest.mark.parametrize("drops", [False, True])
def test_copies_from_two_addresses_are_one_source(net, lag, drops):
    def packet(tick):
        return sacn(1, [tick // 3 + 1], tick, priority=100 + tick // 100)

    for tick in range(600):
        if not (drops and tick % 9 in (4, 5, 6, 7) and tick % 3 != 2):
            net.receive(packet(tick), sender=HERE)
        if tick >= lag and not (drops and tick % 11 == 10):
            net.receive(packet(tick - lag), sender=THERE)
        net.wait(0.025)
        assert (addresses(net), net.problems) == ([HERE], [])
    assert net.looks() == [[level] for level in range(1, 201)]


@pytest.mark.parametrize("missed", [0, 20, 80])
def test_a_stream_that_moves_to_another_address_carries_on_at_once(net, missed):
    for tick in range(100):
        net.receive(sacn(1, [200], tick), sender=HERE)
        net.wait(0.025)
    net.wait(0.025 * missed)
    net.receive(sacn(1, [5], 100 + missed), sender=THERE)
    assert (net.levels(1), len(addresses(net))) == ([5], 1)


def test_a_late_copy_of_a_sync_packet_releases_nothing(net):
    net.receive(sacn_sync(9), sacn(1, [1], 1, sync=9), sacn_sync(9, 1), sacn(1, [2], 2, sync=9))
    net.receive(sacn(1, [1], 1, sync=9), sacn_sync(9, 1), sender=THERE)
    assert net.levels(1) == [1]
    net.receive(sacn_sync(9, 2), sender=THERE)
    assert net.levels(1) == [2]


@given(st.lists(st.tuples(*[st.integers(0, 3)] * 3), max_size=30))
@example([(1, 1, 1), (2, 1, 2), (3, 1, 3), (2, 0, 2), (1, -1, 1), (1, 1, 1)])
def test_any_number_of_machines_may_share_a_cid(packets):
    net, sequence = Network("[universes.a]\nsacn = 1"), 0
    for machine, step, level in packets:
        net.receive(sacn(1, [level], sequence := sequence + step), sender=f"192.0.2.{machine}")
    assert "internal error" not in net.dropped
    assert len(addresses(net)) == len(set(addresses(net)))


def stream(net, ticks, *senders, seconds=0.025):
    """Each sender is an address and a function from the tick to its packet."""
    for tick in ticks:
        for address, packet in senders:
            net.receive(packet(tick), sender=address)
        net.wait(seconds)


def test_a_console_goes_by_the_port_that_is_left_and_by_its_newest_name(net):
    stream(net, range(40), *((at, lambda tick: sacn(1, [5], tick)) for at in (HERE, THERE)))
    stream(net, range(40, 160), (THERE, lambda tick: sacn(1, [5], tick, name=b"Renamed")))
    (source,) = net.hub.universes["a"].sources.values()
    assert (source.address, source.name) == (THERE, "Renamed")


@pytest.mark.parametrize("address", [HERE, THERE])
def test_after_a_silence_a_sender_may_start_its_sequence_anywhere(net, address):
    stream(net, range(20), (HERE, lambda tick: sacn(1, [200], tick)))
    net.wait(1.5)
    net.receive(sacn(1, [5], 10), sender=address)
    assert (net.levels(1), len(addresses(net))) == ([5], 1)


def test_a_fast_stream_that_moves_is_judged_by_its_own_rate(net):
    stream(net, range(100), (HERE, lambda tick: sacn(1, [200], tick)), seconds=0.005)
    net.wait(0.2)
    net.receive(sacn(1, [5], 140), sender=THERE)
    assert (net.levels(1), len(addresses(net))) == ([5], 1)


def test_a_port_that_was_taken_for_a_machine_is_one_again_once_its_copies_come(net):
    stream(net, range(60, 80), (HERE, lambda tick: sacn(1, [5], tick)))
    net.receive(sacn(1, [200], 0), sender=THERE)
    assert len(addresses(net)) == 2
    stream(net, range(80, 82), *((at, lambda tick: sacn(1, [5], tick)) for at in (HERE, THERE)))
    assert (net.levels(1), addresses(net)) == ([5], [HERE])


def test_a_sender_that_restarts_at_another_address_is_no_clash(net):
    stream(net, range(60, 80), (HERE, lambda tick: sacn(1, [5], tick)))
    stream(net, range(20), (THERE, lambda tick: sacn(1, [5], tick)))
    assert (len(addresses(net)), net.problems) == (2, [])


def test_a_machine_that_drifts_into_anothers_sequence_stays_apart(net):
    stream(
        net,
        range(60),
        (HERE, lambda tick: sacn(1, [200, 0], tick)),
        (THERE, lambda tick: sacn(1, [0, 100], tick)),
    )
    stream(net, range(60, 70), *((at, lambda tick: sacn(1, [7, 7], tick)) for at in (HERE, THERE)))
    assert addresses(net) == [HERE, THERE]
