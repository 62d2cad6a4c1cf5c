"""Each zone has its own look, on the whole bridge."""

import pytest
import tomlkit

from tests.support.museum import events, greys, reason, recall, refusal, start_museum
from tests.support.two_fixtures import LEFT, RIGHT

FAILSAFE = {"on_loss": "failsafe", "failsafe_look": "low"}


def lose_a_console(stage, level=77):
    stage.frame = [level] * 40
    stage.wait(0.5)
    stage.frame = None
    stage.wait(7)


def test_a_recall_in_a_zone_leaves_the_other_alone_and_one_with_no_zone_takes_both(stage):
    start_museum(stage, {"power_on_look": "low"})
    lowest, highest = stage.watch(lambda: stage.api("look", look="high", zone="Exhibit"))
    assert (greys(stage), lowest[:6], highest[:6]) == ((40, 200), [40] * 6, [40] * 6)
    status = stage.status()
    assert [status["look"], *(zone["look"] for zone in status["zones"])] == [None, None, "high"]
    assert reason(stage, RIGHT) == 'From the look "high" in zone "exhibit".'
    recall(stage, "mid")
    assert greys(stage) == (120, 120)
    recall(stage, None, "facade")
    assert greys(stage) == (40, 120)
    assert events(stage, "look") == [
        'The look "high" is recalled in "exhibit".',
        'The look "mid" is recalled.',
        'No look is recalled in "facade".',
    ]
    assert 'Did you mean "facade"' in refusal(recall, stage, "mid", "fasade")


def test_a_long_fade_goes_on_while_the_other_zone_changes(stage):
    start_museum(stage)
    stage.api("look", 2, look="high", zone="facade", fade_seconds=10)
    recall(stage, "loop", "exhibit")
    stage.wait(2.8)
    assert greys(stage) == pytest.approx((100, 200), abs=2)


def test_a_show_plays_in_two_zones_at_different_points_until_the_whole_rig_has_it(stage):
    start_museum(stage)
    recall(stage, "loop", "facade")
    stage.wait(2)
    recall(stage, "loop", "exhibit")
    assert greys(stage) == (200, 40)
    stage.by_form({"channel": 100})
    recall(stage, "loop", "exhibit")  # it plays on
    stage.wait(1.8)
    assert greys(stage) == (40, 200)
    recall(stage, "loop")
    assert greys(stage) == (40, 40)


def test_a_show_that_plays_once_gives_only_its_zone_back(stage):
    start_museum(stage)
    recall(stage, "mid")
    recall(stage, "once", "exhibit")
    stage.wait(2)
    recall(stage, "low", "facade")
    assert greys(stage) == (40, 200)
    stage.wait(2)
    assert greys(stage) == (40, 120)


@pytest.mark.parametrize("zone", [None, "exhibit"])
@pytest.mark.parametrize(
    ("rule", "beneath"), [(FAILSAFE, 40), ({}, 77), ({"on_loss": "fade"}, 0)], ids=str
)
def test_no_look_brings_back_what_the_loss_rule_shows(stage, rule, beneath, zone):
    start_museum(stage, rule)
    lose_a_console(stage)
    recall(stage, "high", zone)
    recall(stage, "once", zone)
    stage.wait(5)
    stage.live({}, {"channel": 200, "mode": "wash"})
    stage.wait(0.5)
    assert greys(stage) == (beneath if zone else 200, 200)
    universe = stage.status()["universes"][0]
    assert (universe["lost"], universe["signal_lost"]) == (bool(zone), True)
    recall(stage, None, zone)
    assert greys(stage) == (beneath, beneath)
    assert stage.status()["universes"][0]["lost"]


def test_a_failsafe_show_moves_again_after_no_look(stage):
    start_museum(stage, FAILSAFE | {"failsafe_look": "loop"})
    lose_a_console(stage)
    recall(stage, "mid")
    stage.wait(3)
    recall(stage, None)
    lowest, highest = stage.watch(lambda: None, 4)
    assert (lowest[0], highest[0]) == (40, 200)


def test_the_failsafe_light_comes_back_when_the_look_over_it_is_removed(stage):
    start_museum(stage, FAILSAFE)
    lose_a_console(stage)
    recall(stage, "mid", "facade")
    stage.remove("looks", "mid")
    stage.wait(0.2)
    assert greys(stage) == (40, 40)


def test_each_zones_look_is_kept_even_if_the_zone_is_renamed_while_stopped(stage):
    start_museum(stage, keep_look=True)
    recall(stage, "mid")
    recall(stage, "high", "exhibit")
    recall(stage, None, "facade")
    stage.bridge.stop()
    stage.bridge.path.write_text(stage.bridge.path.read_text().replace("exhibit", "cases"))
    assert stage.watch(stage.start)[1] == [0] * 6 + [200] * 6
    assert stage.status()["look"] == "mid"


def test_zones_can_be_made_renamed_and_split_without_a_change_of_the_light(stage):
    start_museum(stage, zones={"all": {"blocks": ["Left", "Right"]}})
    recall(stage, "high", "all")
    stage.api("master", percent=50, zone="all")
    stage.keeps(100, lambda: stage.form("zones", "all", "hall"))
    stage.tables["zones"] = {"hall": {"blocks": ["Left"]}, "new": {"blocks": ["Right"]}}
    stage.bridge.path.write_text(tomlkit.dumps(stage.tables))
    stage.keeps(100, stage.bridge.reload)
    stage.api("master", percent=100, zone="new")
    assert greys(stage) == (100, 200)


def test_a_zone_follows_a_block_that_is_renamed_or_removed(stage):
    start_museum(stage)
    recall(stage, "high", "exhibit")
    stage.keeps([0] * 6 + [200] * 6, lambda: stage.by_form({}, {"name": "Glass case"}))
    stage.remove("patch", 0)
    assert stage.written()["zones"] == {
        "facade": {"blocks": []},
        "exhibit": {"blocks": ["Glass case"]},
    }


def test_the_schedule_spares_only_the_zone_that_was_chosen_by_hand_since(stage):
    start_museum(stage, keep_look=True, schedule=[{"at": "03:00", "look": "low"}])
    recall(stage, "high", "exhibit")
    stage.restart()
    assert greys(stage) == (40, 200)


def test_a_zone_that_is_split_while_stopped_gives_both_parts_its_look_and_master(stage):
    start_museum(stage, keep_look=True, zones={"facade": {"blocks": ["Left", "Right"]}})
    recall(stage, "high", "facade")
    stage.api("master", percent=10, zone="facade")
    stage.bridge.stop()
    stage.tables["zones"] = {"facade": {"blocks": ["Left"]}, "new": {"blocks": ["Right"]}}
    stage.bridge.path.write_text(tomlkit.dumps(stage.tables))
    assert stage.watch(stage.start)[1] == [20] * 12


@pytest.mark.parametrize("names", [["Panel", "Panel"], ["Panel 1", "Panel 2"]])
def test_a_zone_keeps_a_block_that_a_new_sheet_cuts_in_two(stage, names):
    heading = "name,universe,channel,to\n"
    (stage.folder / "patch.csv").write_text(f"{heading}Panel,a,1,leds.out[0-11]\n")
    stage.frame, zones = [200] * 12, {"hall": {"blocks": ["Panel"]}}
    start_museum(stage, patch=[], patch_file="patch.csv", zones=zones, looks={}, shows={})
    stage.api("master", percent=10, zone="hall")
    sheet = f"{heading}{names[0]},a,1,{LEFT}\n{names[1]},a,7,{RIGHT}\n".encode()
    stage.keeps(20, lambda: stage.bridge.api("rig/sheet?confirm=true", sheet, "PUT"))
