"""The masters of the rig and its zones, on the whole bridge."""

import numpy as np
import pytest

from tests.support.museum import events, greys, reason, recall, refusal, start_museum
from tests.support.two_fixtures import LEFT

ON_THE_DESK = {
    "facade": {"blocks": ["Left"], "master": {"universe": "b", "channel": 3}},
    "exhibit": {"blocks": ["Right"]},
}


def start_with_a_desk(stage, on_loss="hold", **tables):
    """A media server feeds both fixtures."""
    stage.tables["universes"]["b"]["on_loss"] = on_loss
    stage.frame = [200] * 40
    start_museum(stage, zones=ON_THE_DESK, **tables)


def send(stage, level, seconds=0.2):
    stage.desk = None if level is None else [0, 0, level]
    stage.wait(seconds)


def test_both_masters_multiply_every_source_but_no_test_pattern(stage):
    start_museum(stage)
    recall(stage, "high")
    stage.api("master", percent=50)
    stage.api("master", percent=50, zone="facade")
    assert greys(stage) == (50, 100)
    words = 'Dimmed to 25 % by the master of zone "facade" and the rig\'s master, and from the look'
    assert reason(stage, LEFT).startswith(words)
    stage.api("colour", fixture="Left", colour="#505050")
    stage.frame = [240] * 40
    stage.wait(0.2)
    assert greys(stage) == (20, 120)
    stage.api("pattern", pattern="white", level=50)
    assert greys(stage) == pytest.approx((128, 128), abs=1)
    stage.api("release")
    assert greys(stage) == (60, 120)
    status = stage.status()
    assert [status["master"], *(zone["master"] for zone in status["zones"])] == [50, 50, 100]
    assert "percent" in refusal(stage.api, "master", percent=101)
    assert "no zone" in refusal(stage.api, "master", percent=1, zone="hall")


def test_a_fade_is_even_and_goes_on_through_an_edit_and_a_repeat(stage):
    start_museum(stage)
    recall(stage, "high")
    stage.wire.seen.clear()
    stage.api("master", 1, percent=0, fade_seconds=4)
    stage.by_form({"channel": 100, "mode": "wash"})
    stage.api("master", 1, percent=0, fade_seconds=4)
    assert greys(stage) == pytest.approx((100, 100), abs=2)
    stage.wait(2.1)
    steps = np.diff([256 * light[0] for _, light in stage.wire.seen])
    assert (greys(stage), steps.max() <= 0, steps.min() >= -2) == ((0, 0), True, True)
    assert events(stage, "master") == ["The rig's master is set to 0 %."]


def test_a_restart_has_no_bright_frame(stage):
    start_museum(stage, {"power_on_look": "high"}, keep_look=True)
    stage.api("master", percent=50)
    stage.api("master", percent=20, zone="exhibit")
    stage.bridge.crash()
    assert stage.watch(stage.start)[1] == [100] * 6 + [20] * 6


def test_without_keep_look_a_restart_is_at_full(stage):
    start_museum(stage, {"power_on_look": "high"})
    stage.api("master", percent=50)
    stage.restart()
    assert (greys(stage), list(stage.folder.glob("*masters*"))) == ((200, 200), [])


def test_it_is_full_until_the_desk_sends_its_channel(stage):
    start_with_a_desk(stage)
    stage.desk = [0, 0]
    stage.api("fader", universe="b", channel=3, level=9)
    assert greys(stage) == (200, 200)
    stage.api("release")
    for level, light in (0, 0), (51, 40), (255, 200):
        send(stage, level)
        assert greys(stage) == (light, 200)


def test_a_desks_level_counts_from_the_first_frame_but_is_not_kept(stage):
    start_with_a_desk(stage, keep_look=True)
    send(stage, 51)
    assert stage.watch(stage.restart)[1] == [40] * 6 + [200] * 6
    stage.desk = None
    stage.restart()
    assert greys(stage) == (200, 200)


@pytest.mark.parametrize(("rule", "light"), [("hold", 40), ("fade", 100), ("blackout", 100)])
def test_when_the_desk_is_lost(stage, rule, light):
    start_with_a_desk(stage, rule)
    stage.api("master", percent=50, zone="facade")
    stage.api("release")
    send(stage, 51)
    assert greys(stage) == (40, 200)
    send(stage, None, 7)
    stage.form("universes", "b", "desk")
    recall(stage, "low")
    assert greys(stage) == (light, 200)
    assert stage.written()["zones"]["facade"]["master"] == {"universe": "desk", "channel": 3}


def test_light_that_fades_out_on_a_loss_does_not_swell_as_its_master_goes_back(stage):
    stage.frame = [200] * 39 + [26]
    start_museum(stage, {"on_loss": "fade"}, master={"universe": "a", "channel": 40})
    stage.frame = None
    assert stage.watch(lambda: None, 8)[1] == [20] * 12
    assert stage.status()["master"] == 100


def test_a_master_and_the_levels_of_one_packet_change_in_one_write(stage):
    stage.frame = [200] * 39 + [0]
    start_museum(stage, master={"universe": "a", "channel": 40})
    for frame in [0] * 39 + [255], stage.frame:
        stage.keeps(0, lambda frame=frame: setattr(stage, "frame", frame))


def test_osc_that_lets_go_of_the_channel_lets_go_of_the_master(stage):
    start_with_a_desk(stage, osc=[{"address": "/dim", "universe": "b", "channel": 3}])
    stage.osc("/dim", 0.2)
    assert greys(stage) == (40, 200)
    stage.osc("/chiplight/release")
    stage.wait(1.2)
    assert greys(stage) == (200, 200)


def test_a_hand_overrides_the_desk_until_all_is_released(stage):
    start_with_a_desk(stage)
    send(stage, 51)
    stage.api("master", percent=75, zone="facade")
    send(stage, 102)
    stage.bridge.reload()
    assert (stage.status()["overrides"]["masters"], greys(stage)) == (["facade"], (150, 200))
    stage.api("release")
    assert (stage.status()["overrides"]["masters"], greys(stage)) == ([], (80, 200))


def test_the_rigs_master_channel_has_a_form_and_goes_with_its_universe(stage):
    start_with_a_desk(stage)
    values = {"universe": "b", "channel": "1"}
    new = {"kind": "master", "is_new": True, "values": values}
    stage.bridge.http("page/form", new, "POST")
    assert "already has" in refusal(stage.bridge.http, "page/form", new, "POST")
    stage.form("master", 0, channel=2)
    stage.desk = [0, 51, 255]
    stage.wait(0.2)
    assert greys(stage) == (40, 40)
    stage.remove("universes", "b")
    stage.wait(1.2)
    assert (greys(stage), "master" in stage.written()) == ((200, 200), False)
    assert stage.written()["zones"]["facade"] == {"blocks": ["Left"]}


def test_other_sources_that_do_not_send_its_channel_leave_it_alone(stage):
    """Here the desk, which is OSC, shares the universe with a server that sends 40 channels."""
    stage.frame = [200] * 40
    start_museum(stage, {"osc_timeout": 2}, master={"universe": "a", "channel": 512})
    stage.keeps(200, lambda: stage.osc("/0/dmx/99", 1.0))
    stage.osc("/0/dmx/511", 0.2)
    stage.keeps(40, lambda: stage.wait(3))


def test_it_keeps_in_step_with_the_frames_of_a_slow_universe(stage):
    frames = [200] * 39 + [0], [0] * 39 + [255]
    stage.frame = frames[0]
    start_museum(stage, {"max_rate": 2.3}, master={"universe": "a", "channel": 40})
    stage.wire.seen.clear()
    for turn in range(21):
        stage.frame = frames[turn % 2]
        stage.wait(0.1)
    assert not any(any(light) for _, light in stage.wire.seen)


def test_a_held_level_comes_back_after_an_override_and_ends_with_its_rule(stage):
    start_with_a_desk(stage)
    send(stage, 51)
    send(stage, None, 3)
    stage.api("master", percent=100, zone="facade")
    stage.api("release")
    assert greys(stage) == (40, 200)
    stage.form("universes", "b", on_loss="fade")
    stage.wait(1.2)
    assert greys(stage) == (200, 200)
