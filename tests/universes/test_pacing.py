from itertools import pairwise

import pytest

from tests.support.offline import CHIPS, Network
from tests.support.packets import sacn, sacn_sync

SLOW_AND_FREE = "[universes.a]\nsacn = 1\nmax_rate = 10\n[universes.b]\nsacn = 2\n"


def times_of(net, name):
    return [when for when, names in net.updates if name in names]


def test_max_rate_caps_one_universe_keeps_its_last_frame_and_slows_no_other():
    net = Network(SLOW_AND_FREE)
    for tick in range(1, 201):
        net.receive(sacn(1, [tick], tick), sacn(2, [tick], tick))
        net.wait(0.01)
    net.wait(0.1)
    assert (len(times_of(net, "a")), len(times_of(net, "b"))) == (21, 200)
    assert min(later - earlier for earlier, later in pairwise(times_of(net, "a"))) > 0.0999
    assert net.levels(1) == [200]


def test_a_frame_that_arrives_when_one_is_due_goes_out_at_once():
    net = Network(SLOW_AND_FREE)
    for tick in range(1, 5):
        net.receive(sacn(1, [tick], tick))
        assert net.levels(1) == [tick]
        net.wait(0.13)


def test_a_repeated_frame_does_not_use_up_the_turn():
    net = Network(SLOW_AND_FREE)
    net.receive(sacn(1, [1]))
    net.wait(0.2)
    net.receive(sacn(1, [1], 1))
    net.receive(sacn(1, [2], 2))
    assert net.levels(1) == [2]


def test_synchronised_universes_leave_together_at_the_lowest_rate():
    net = Network(SLOW_AND_FREE)
    net.receive(sacn_sync(9))
    for tick in range(1, 101):
        net.receive(
            sacn(1, [tick], tick, sync=9), sacn(2, [tick], tick, sync=9), sacn_sync(9, tick)
        )
        net.wait(0.01)
    net.wait(0.1)
    assert [names for _, names in net.updates] == [["a", "b"]] * 11
    assert net.levels(1) == net.levels(1, "b") == [100]


def test_smoothing_fills_in_a_slow_16_bit_fade():
    patch = '[[patch]]\nuniverse = "a"\nchannel = 1\nto = "leds.out[0]"\nbits = 16'
    net, values = Network(f"[universes.a]\nsacn = 1\nsmooth = 100\n{CHIPS}{patch}"), []
    for tick in range(20):
        net.receive(sacn(1, (200 * tick).to_bytes(2), tick))
        for _ in range(10):
            net.wait(0.01)
            values.append(int.from_bytes(net.levels(2)))
    net.wait(0.2)
    assert {0 <= later - earlier <= 45 for earlier, later in pairwise(values)} == {True}
    assert len(net.updates) == pytest.approx(190, abs=10)
    assert int.from_bytes(net.levels(2)) == 200 * 19


def test_smoothing_does_not_smear_a_cue_after_a_rest():
    net = Network("[universes.a]\nsacn = 1\nsmooth = 100")
    for tick in range(6):
        net.receive(sacn(1, [255], tick))
        net.wait(0.8)
    net.receive(sacn(1, [0], 6))
    net.wait(0.11)
    assert net.levels(1) == [0]


def test_a_new_max_rate_applies_at_once():
    net = Network("[universes.a]\nsacn = 1\nmax_rate = 0.1")
    net.receive(sacn(1, [1]))
    net.receive(sacn(1, [2], 1))
    net.configure(SLOW_AND_FREE)
    assert net.levels(1) == [2]


def test_a_late_frame_does_not_let_the_next_follow_at_once():
    net = Network(SLOW_AND_FREE)
    for tick, pause in enumerate([0.18, 0.001, 0.2], start=1):
        net.receive(sacn(1, [tick], tick))
        net.wait(pause)
    _, late, following = times_of(net, "a")
    assert following - late == pytest.approx(0.09)


def glide_seconds(net, level, sequence):
    start = net.now
    net.receive(sacn(1, [level], sequence))
    net.wait(0.9)
    return net.shown[-1][0] - start


@pytest.mark.parametrize(("period", "glide"), [(0.04, 0.04), (0.25, 0.1)])
def test_a_cue_after_a_rest_glides_for_one_of_its_senders_frames_or_a_tenth(period, glide):
    net = Network("[universes.a]\nsacn = 1\nsmooth = 1000")
    for tick in range(30):
        net.receive(sacn(1, [0], 2 * tick))
        net.wait(0.001)
        net.receive(sacn(1, [0], 2 * tick + 1))  # a repeat that says nothing of its rate
        net.wait(period - 0.001)
    assert glide_seconds(net, 255, 60) == pytest.approx(glide, abs=0.004)


def test_changes_that_skip_frames_glide_no_longer_than_one_frame():
    net = Network("[universes.a]\nsacn = 1\nsmooth = 1000")
    for tick in range(30):
        net.receive(sacn(1, [tick // 10], tick))
        net.wait(0.04)
    assert glide_seconds(net, 255, 30) == pytest.approx(0.04, abs=0.004)
