"""A packet that takes a lane does what the rules would have done with it."""

import pytest

from tests.support import packets
from tests.support.offline import Network
from tests.support.random_senders import play, random_universes

KINDS = {
    "plain": ("", lambda n: [packets.sacn(1, [n, 9], n)]),
    "max_rate": ("max_rate = 20", lambda n: [packets.sacn(1, [n, 9], n)]),
    "ltp": ('merge = "ltp"', lambda n: [packets.sacn(1, [n], n, cid=cid) for cid in (1, 2)]),
    "0xDD": (
        "",
        lambda n: [packets.sacn(1, [n], 2 * n), packets.sacn(1, [9], 2 * n + 1, start=0xDD)],
    ),
    "sACN sync": ("", lambda n: [packets.sacn(1, [n], n, sync=7), packets.sacn_sync(7, n)]),
    "ArtSync": ("", lambda n: [packets.art_dmx(1, [n, 9], n + 1), packets.ART_SYNC]),
}


@pytest.mark.parametrize("seed", range(30))
def test_random_consoles_give_the_same_frames_at_the_same_times_without_lanes(seed):
    with_lanes, without = Network(random_universes(seed)), Network(random_universes(seed))

    def close_lanes():
        for name in "sacn", "artnet":
            without.receivers[name].close_lanes()

    play(with_lanes, seed)
    play(without, seed, close_lanes)
    assert len(with_lanes.shown) > 10
    assert (with_lanes.shown, with_lanes.dropped) == (without.shown, without.dropped)


@pytest.mark.parametrize("kind", KINDS)
def test_steady_levels_never_reach_the_rules(kind):
    keys, burst = KINDS[kind]
    net = Network(f"[universes.a]\nsacn = 1\nartnet = 1\n{keys}\n")
    for number in range(200):
        if number == 100:
            net.hub.pacer.news.is_stirred = False
        net.receive(*burst(number))
        net.now += 0.06
    assert not net.hub.pacer.news.is_stirred
    assert net.levels(1) == [199]
