"""Triggers on the whole bridge. test_buttons.py has the real calls to a GPIO controller."""

import random
import time
from types import SimpleNamespace

import numpy as np
import pytest
from gpiod.line import Value

from bridge.store.state import State
from drivers.buses import contact
from tests.support import packets
from tests.support.museum import events, greys, recall, refusal, start_museum
from tests.support.two_fixtures import MODES, block

GREETING = {"look": "high", "zone": "exhibit", "fade_seconds": 0}
ON_THE_DESK = {"universe": "b", "channel": 2, "levels": [100, 200]}


@pytest.fixture
def line(monkeypatch):
    line = SimpleNamespace(is_active=lambda: False, release=lambda: None)
    line.get_value = lambda _: Value(line.is_active())
    monkeypatch.setattr(contact, "request", lambda *_: line)
    return line


def hold(stage, line, is_active, seconds):
    line.is_active = lambda: is_active
    stage.wait(seconds)


def start(stage, *triggers, **tables):
    start_museum(stage, {"power_on_look": "low"}, trigger=list(triggers), **tables)


def times_fired(stage):
    return [own["times_fired"] for own in stage.status()["triggers"]]


def modes(stage):
    return [own["mode"] for own in stage.bridge.http("api/rig")["fixtures"]]


def settle(stage, seconds=0.3):
    """A change of mode is made on a thread that the fake clock does not wait for."""
    stage.wait(seconds)
    stage.bridge.await_background()
    stage.wait(0.1)


def clock_time(seconds_from_now):
    return time.strftime("%H:%M:%S", time.localtime(time.time() + seconds_from_now))


def test_a_sensor_that_stays_active_and_a_second_press_extend_the_time(stage, line):
    start(stage, GREETING | {"gpio": 17, "for_seconds": 2})
    hold(stage, line, True, 5)
    stage.bridge.reload()
    hold(stage, line, False, 1.8)
    assert greys(stage) == (40, 200)
    hold(stage, line, True, 0.1)
    hold(stage, line, False, 1.9)
    assert (greys(stage), times_fired(stage)) == ((40, 200), [2])
    assert greys(stage) == (40, 40)
    assert events(stage, "trigger") == ['Trigger 1 (GPIO 17) recalls "high" in "exhibit" for 2 s.']
    assert events(stage, "look") == []


def test_a_line_that_is_active_at_the_start_and_mains_hum_do_not_fire(stage, line):
    line.is_active = lambda: True
    start(stage, GREETING | {"gpio": 17})
    stage.wait(1)
    hold(stage, line, False, 0.2)
    for hertz in 50, 60:
        line.is_active = lambda hertz=hertz: time.monotonic() * hertz % 1 < 0.5
        stage.wait(1)
    assert times_fired(stage) == [0]


def test_osc_fires_unless_its_value_is_0_and_still_sets_a_channel_of_that_address(stage):
    table = {"address": "/door", "universe": "a", "channel": 1}
    start(stage, {"osc": "/Door", "master": 50}, {"osc": "/door", "look": "mid"}, osc=[table])
    for address, *values in ("/door", 0), ("/door", 0.0), ("/door", False), ("/d*", 1.0):
        stage.osc(address, *values)
    assert times_fired(stage) == [0, 0]
    stage.osc("/door")
    stage.osc("/door", 200)
    stage.wait(1.5)
    assert (stage.light()[:2], times_fired(stage)) == ([100, 60], [2, 2])


def test_a_channel_fires_once_as_a_live_source_enters_the_range(stage):
    stage.tables["universes"]["b"] |= {"power_on_look": 150, "on_loss": "blackout"}
    start(stage, GREETING | ON_THE_DESK)
    stage.api("fader", universe="b", channel=2, level=150)
    fired = []
    for level in 99, 100, 200, None, 150, 201, 200:
        stage.desk = level and [0, level]
        stage.wait(0.3 if level else 4)
        stage.bridge.reload()
        fired += times_fired(stage)
    assert (fired, greys(stage)) == ([0, 1, 1, 1, 1, 1, 2], (40, 200))


def test_a_desk_that_is_in_the_range_acts_before_the_first_frame_but_not_on_a_save(stage):
    stage.desk = [0, 150]
    lights = stage.watch(lambda: start(stage, ON_THE_DESK | {"blackout": True}))[1]
    assert lights == [0] * 12
    stage.api("release")
    stage.form("trigger", 0, levels="140 160")
    assert (times_fired(stage), greys(stage)) == ([0], (40, 40))


def test_it_goes_back_to_what_would_be_showing_by_then(stage):
    schedule = [{"at": clock_time(-60), "look": "low"}, {"at": clock_time(3), "look": "mid"}]
    longer = GREETING | {"osc": "/long", "for_seconds": 6}
    shorter = GREETING | {"osc": "/short", "for_seconds": 1, "look": "low"}
    start(stage, longer, shorter, schedule=schedule)
    stage.osc("/long")
    stage.osc("/short")
    assert greys(stage) == (40, 40)
    stage.wait(4.5)
    assert greys(stage) == (120, 200)
    stage.wait(1.5)
    assert greys(stage) == (120, 120)


@pytest.mark.parametrize("is_recalled_after_the_loss", [True, False])
def test_it_goes_back_to_a_lost_consoles_light_unless_a_look_had_covered_that(
    stage, is_recalled_after_the_loss
):
    start(stage, GREETING | {"osc": "/door", "for_seconds": 1})
    recall(stage, "mid")
    stage.frame = [77] * 40
    stage.wait(0.5)
    stage.frame = None
    stage.wait(3)
    if is_recalled_after_the_loss:
        recall(stage, "mid")
    stage.osc("/door")
    assert greys(stage)[1] == 200
    stage.wait(1.2)
    assert greys(stage) == ((120, 120) if is_recalled_after_the_loss else (77, 77))


def test_every_action_passes_and_none_of_it_is_kept(stage):
    keys = {"look": "high", "master": 50, "fixture": "Left", "mode": "wash", "fade_seconds": 0}
    dark = {"osc": "/dark", "blackout": True, "for_seconds": 0.5}
    start(stage, keys | {"osc": "/all", "for_seconds": 3}, dark, keep_look=True)
    for ending in lambda: settle(stage, 3), lambda: (stage.bridge.crash(), stage.start()):
        stage.osc("/all")
        stage.osc("/dark")
        assert greys(stage) == (0, 0)
        settle(stage, 0.6)
        stage.bridge.move_by_rdm("leds.out[0-5]", 100)
        assert (greys(stage), modes(stage)) == ((100, 100), ["wash", "pixel"])
        ending()
        assert (greys(stage), modes(stage)) == ((40, 40), ["pixel", "pixel"])


def test_a_choice_by_hand_replaces_a_timed_one_and_stays(stage):
    keys = {"master": 50, "fixture": "Right", "mode": "wash", "osc": "/door", "for_seconds": 2}
    start(stage, GREETING | keys)
    stage.osc("/door")
    settle(stage)
    recall(stage, "mid", "exhibit")
    stage.api("master", percent=25, zone="exhibit")
    stage.api("mode", fixture="right", mode="fine")
    stage.keeps([40] * 6 + [30] * 6, lambda: settle(stage, 2))
    assert modes(stage) == ["pixel", "fine"]


def test_a_trigger_takes_a_master_from_a_desk_only_until_the_desk_moves(stage):
    start(stage, {"osc": "/half", "master": 50}, master={"universe": "b", "channel": 1})
    stage.desk = [255]
    stage.wait(0.2)
    stage.osc("/half")
    for stage.desk in None, [255]:  # a loose cable is no move
        stage.keeps(20, lambda: stage.wait(2))
    assert stage.status()["overrides"]["masters"] == []
    stage.desk = [51]
    stage.wait(0.2)
    assert greys(stage) == (8, 8)
    stage.api("master", percent=10)
    stage.keeps(4, lambda: stage.osc("/half"))


def test_its_look_and_its_master_fade_together(stage):
    start(stage, {"osc": "/door", "look": "low", "master": 100, "for_seconds": 2})
    recall(stage, "high")
    stage.api("master", percent=20)
    assert max(stage.watch(lambda: stage.osc("/door"), 4)[1]) <= 76  # half of each way gives 72


def test_a_short_bump_fires_even_if_its_frame_is_skipped(stage):
    stage.tables["universes"]["b"]["max_rate"] = 1
    start(stage, GREETING | ON_THE_DESK)
    for stage.desk in [9, 0], [9, 150], [9, 0]:
        stage.wait(0.1)
    assert times_fired(stage) == [1]


def test_an_edit_that_would_part_its_fixtures_is_refused(stage):
    stage.tables["patch"][1]["name"] = "Left"
    start(
        stage,
        {"osc": "/door", "fixture": "Left", "mode": "wash"},
        zones={},
        looks={"low": {}},
        shows={},
    )
    assert 'needs one name for all of "Left"' in refusal(stage.by_form, {"name": "Odd"})


def test_outside_its_hours_only_a_try_fires_it(stage):
    start(stage, GREETING | {"osc": "/door", "between": [clock_time(3), clock_time(-60)]})
    stage.osc("/door")
    assert [stage.status()["triggers"][0][key] for key in ("armed", "seconds_ago")] == [False, None]
    stage.api("trigger", trigger=1)
    assert greys(stage) == (40, 200)
    stage.wait(3)
    stage.osc("/door")
    assert times_fired(stage) == [2]
    assert "no trigger 2" in refusal(stage.api, "trigger", trigger=2)


def test_edits_carry_a_running_trigger_and_its_removal_ends_it(stage):
    keys = {"osc": "/door", "for_seconds": 60, "fixture": "Left", "mode": "pixel"}
    start(stage, {"osc": "/mid", "look": "mid"}, GREETING | keys)
    stage.osc("/door")
    stage.form("looks", "high", "bright")
    stage.form("zones", "exhibit", "cases")
    stage.by_form({"name": "Wall"})
    stage.remove("looks", "mid")
    renamed = {"look": "bright", "zone": "cases", "fixture": "Wall"}
    assert stage.written()["trigger"] == [GREETING | keys | renamed]
    stage.remove("patch", 0)
    assert (times_fired(stage), greys(stage)) == ([1], (0, 200))
    assert {"fixture", "mode"}.isdisjoint(stage.written()["trigger"][0])
    stage.remove("trigger", 0)
    stage.wait(0.3)
    assert greys(stage) == (0, 40)


@pytest.fixture
def saves(monkeypatch):
    saves, saving = [], State.saving
    monkeypatch.setattr(State, "saving", lambda state: saves.append(state) or saving(state))
    return saves


def start_with_twelve_panels(stage, *triggers):
    stage.tables["chips"]["leds"]["count"] = 3
    patch = [block("Panel", "leds", 1) | {"count": 12}]
    start_museum(stage, patch=patch, zones={}, looks={}, shows={}, trigger=list(triggers))


def test_twelve_modes_change_in_one_step_and_one_write(stage, saves):
    start_with_twelve_panels(stage, ON_THE_DESK | {"fixture": "Panel", "mode": "wash"})
    revision, stage.desk = stage.status()["revision"], [0, 100]
    settle(stage)
    assert (modes(stage), len(saves)) == (["wash"] * 12, 1)
    stage.api("mode", fixture="panel", mode="fine")
    stage.api("mode", fixture="Panel 2", mode="pixel")
    assert modes(stage) == ["fine", "pixel", *["fine"] * 10]
    assert (len(saves), stage.status()["revision"]) == (3, revision + 3)


def test_every_action_that_takes_a_fixture_takes_a_blocks_name(stage):
    start_with_twelve_panels(stage)
    stage.api("colour", fixture="Panel", colour="#c8c8c8")
    stage.api("dimmer", fixture="Panel 2", percent=20)
    assert greys(stage) == (200, 40)
    stage.api("colour", fixture="Panel", colour=None)
    lowest, highest = stage.watch(lambda: stage.api("identify", fixture="Panel"))
    assert (max(lowest), min(highest) > 100) == (0, True)
    stage.api("identify", fixture="Panel", on=False)
    stage.keeps(0, lambda: None)
    assert 'Did you mean "Panel"' in refusal(stage.api, "colour", fixture="Pannel", colour=None)


@pytest.mark.parametrize("count", [2, 20])
def test_a_flood_neither_strobes_nor_wears_the_card_and_its_last_message_stands(
    stage, saves, count
):
    choices = [
        {"look": "high", "blackout": False, "mode": "wash"},
        {"look": "low", "blackout": True, "mode": "pixel"},
    ]
    common = {"fixture": "Left", "fade_seconds": 0}
    start(stage, *(choices[at % 2] | common | {"osc": f"/{at}"} for at in range(count)))
    dice, began = random.Random(1), time.monotonic()
    stage.wire.seen.clear()
    for at in [*(dice.randrange(count) for _ in range(500)), 0]:
        stage.bridge.send(stage.ports["osc"], packets.osc(f"/{at}"))
        stage.bridge.run_until(time.monotonic() + 0.02)
        stage.bridge.await_background()
    seconds = time.monotonic() - began
    rises = np.diff([light[6] for _, light in stage.wire.seen]) > 0.1
    assert 3 < rises.sum() <= 1.5 * seconds + 2
    assert len(saves) <= 10 + seconds / 5
    settle(stage, 6)
    assert (greys(stage), modes(stage)) == ((200, 200), ["wash", "pixel"])
    kinds = {event["kind"] for event in stage.bridge.http("api/events")["events"]}
    assert kinds == {"start", "trigger"}


def test_a_sender_that_repeats_itself_writes_the_kept_look_once(stage):
    start(stage, GREETING | {"osc": "/door"}, keep_look=True)
    kept = set()
    for _ in range(5):
        stage.osc("/door")
        settle(stage, 1)
        kept.add((stage.folder / "rig.look.json").read_text())
    assert len(kept) == 1


def test_a_chattering_contact_is_a_few_presses(stage, line):
    start(stage, GREETING | {"gpio": 17, "for_seconds": 0.1})
    dice = random.Random(1)
    line.is_active = lambda: dice.random() < 0.5
    stage.wait(10)
    assert 1 <= times_fired(stage)[0] <= 5


def test_the_ends_of_short_times_count_towards_the_limit(stage):
    start(stage, *({"osc": f"/{at}", "blackout": True, "for_seconds": 0.1} for at in range(3)))
    stage.wire.seen.clear()
    for turn in range(30):
        stage.bridge.send(stage.ports["osc"], packets.osc(f"/{turn % 3}"))
        stage.bridge.run_until(time.monotonic() + 0.17)
    times, is_lit = zip(*((at, any(light)) for at, light in stage.wire.seen), strict=True)
    dark_at = np.array(times)[np.diff([1, *is_lit]) < 0]
    assert len(dark_at) > 3
    assert min(dark_at[3:] - dark_at[:-3]) > 1


def test_a_mode_that_still_waits_does_not_undo_a_later_one_by_hand(stage):
    start(stage, *({"osc": f"/{mode}", "fixture": "Left", "mode": mode} for mode in MODES))
    for mode in ["wash", "pixel"] * 5:
        stage.osc(f"/{mode}")
        settle(stage, 0.2)
    stage.osc("/wash")
    settle(stage)
    stage.api("mode", fixture="Left", mode="fine")
    settle(stage, 6)
    assert modes(stage) == ["fine", "pixel"]
