import pytest

from tests.support.offline import Network
from tests.support.packets import ART_SYNC, art_dmx, art_tod_request


@pytest.fixture
def net():
    return Network(
        '[universes.a]\nartnet = 0\non_loss = "blackout"\n[universes.b]\nartnet = "1:2:3"'
    )


def test_a_port_address_is_net_subnet_and_universe(net):
    net.receive(art_dmx(0x123, [8, 9]))
    assert net.levels(2, "b") == [8, 9]


@pytest.mark.parametrize(("length", "shown"), [(3, [1, 2, 3]), (2, [1, 2, 0]), (600, [1, 2, 3])])
def test_odd_and_wrong_lengths_are_ordinary(net, length, shown):
    net.receive(art_dmx(0, [1, 2, 3], length=length))
    assert net.levels() == shown


@pytest.mark.parametrize(
    ("first", "second", "taken"),
    [(0, 0, True), (9, 8, False), (255, 1, True), (255, 0, True), (2, 254, False), (12, 1, True)],
)
def test_sequence_numbers(net, first, second, taken):
    net.receive(art_dmx(0, [1], first), art_dmx(0, [2], second))
    assert net.levels(1) == [2 if taken else 1]


def test_a_sender_that_refreshes_every_four_seconds_stays_and_is_lost_after_ten(net):
    net.receive(art_dmx(0, [5]))
    net.wait(9.9)
    assert net.levels(1) == [5]
    net.wait(0.2)
    assert net.levels(1) == [0]


def test_artsync_holds_frames_and_lapses_after_four_seconds(net):
    net.receive(ART_SYNC, art_dmx(0, [1]), art_dmx(0x123, [2]))
    net.receive(ART_SYNC, sender="192.0.2.77")
    assert net.updates == []
    net.receive(ART_SYNC)
    assert [names for _, names in net.updates] == [["a", "b"]]
    net.receive(art_dmx(0, [3]))
    net.wait(3.9)
    assert net.levels(1) == [1]
    net.wait(0.2)
    assert net.levels(1) == [3]


def test_artsync_is_ignored_while_merging(net):
    net.receive(art_dmx(0, [0, 4]), sender="192.0.2.77")
    net.receive(ART_SYNC, art_dmx(0, [3]))
    assert net.levels() == [3, 4, 0]


def test_rdm_is_off_by_default(net):
    net.receive(art_tod_request(0))
    assert (net.replies, net.dropped) == ([], {"RDM is off": 1})


def test_a_frame_held_for_sync_does_not_bring_back_a_universe_that_left_the_rig(net):
    net.receive(ART_SYNC, art_dmx(0x123, [2]))
    net.configure("[universes.a]\nartnet = 0")
    net.receive(ART_SYNC)
    assert net.updates == []
