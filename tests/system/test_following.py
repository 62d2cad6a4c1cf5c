"""Whatever the bridge holds follows its fixture, however the change came."""

import json
import time
from functools import partial

import pytest

from bridge.engine.engine import CALM_TICK_SECONDS
from tests.support.shows import show_text
from tests.support.two_fixtures import BLUE, FRAME, LEFT, LIGHT, ORANGE, RIGHT, block
from tests.support.waiting import until

DARK = [0] * 6


def faders(stage):
    stage.start()
    for slot, level in enumerate(FRAME):
        if level:
            stage.bridge.api("fader", {"universe": "a", "channel": slot + 1, "level": level})


def colours(stage):
    stage.start()
    for key, levels in (LEFT, ORANGE), (RIGHT, BLUE):
        stage.bridge.api("colour", {"fixture": key, "colour": f"#{bytes(levels[:3]).hex()}"})


def osc_by_name(stage):
    stage.start()
    stage.osc("/Left", *ORANGE)
    stage.osc("/Right", *BLUE)


def osc_that_timed_out(stage):
    stage.tables["universes"]["a"]["osc_timeout"] = 1
    osc_by_name(stage)
    stage.wait(2)


def a_lost_console(stage):
    stage.frame = FRAME
    stage.start()
    stage.frame = None
    stage.wait(3)


def a_look(stage):
    stage.tables["looks"] = {"own": {"Left": "#ffc828", "Right": "#143cf0"}}
    stage.start()
    stage.bridge.api("look", {"look": "own", "fade_seconds": 0})


def record(stage, meanwhile=lambda: None):
    stage.bridge.api("record", {"name": "take"})
    stage.wait(0.5)
    meanwhile()
    stage.wait(0.5)
    stage.bridge.api("record", None, "DELETE")
    stage.bridge.api("release", {})
    stage.wait(0.2)


def play(stage):
    stage.bridge.api("look", {"look": "take", "fade_seconds": 0})
    stage.wait(0.2)


def a_recording(stage):
    faders(stage)
    record(stage)
    play(stage)


HOLDERS = [faders, colours, osc_by_name, osc_that_timed_out, a_lost_console, a_look, a_recording]
# A form and RDM change one fixture at a time, so each step leaves the other's channels free.
STEPS = [
    ({"mode": "wash"}, {"mode": "fine"}),
    ({"channel": 41}, {"channel": 1}),
    ({"channel": 21}, {"mode": "wash"}),
    ({"mode": "pixel"}, {"mode": "pixel"}),
]


@pytest.mark.parametrize("way", ["live", "by_form", "by_text", "by_reload"])
@pytest.mark.parametrize("hold", HOLDERS)
def test_the_light_stays_through_changes_of_mode_and_address(stage, hold, way):
    hold(stage)
    stage.wait(0.2)
    for step in STEPS:
        stage.keeps(LIGHT, partial(getattr(stage, way), *step))


@pytest.mark.parametrize("hold", HOLDERS)
def test_it_stays_through_a_swap_a_new_curve_in_a_mode_and_another_universe(stage, hold):
    stage.tables["patch"][0]["modes"] = {"pixel": {}, "soft": {"curve": "square", "bits": 16}}
    hold(stage)
    stage.wait(0.2)
    stage.keeps(LIGHT, lambda: stage.by_text({"channel": 21}, {"channel": 1}))
    stage.keeps(LIGHT, lambda: stage.by_reload({"universe": "b"}, {"strobe": True}))
    stage.keeps(LIGHT, lambda: stage.form("universes", "b", new_name="c", sacn=7))
    stage.keeps(LIGHT, lambda: stage.by_form({"name": "Other", "to": "leds[0].out[0-5]"}))
    if hold not in (colours, a_look):  # a colour is its levels, whatever the curve
        stage.keeps(LIGHT, lambda: stage.by_text({"mode": "soft"}))


@pytest.mark.parametrize("key", ["power_on_look", "failsafe_look"])
@pytest.mark.parametrize("way", ["live", "by_form"])
def test_a_list_of_levels_is_converted_also_after_a_restart(stage, key, way):
    def lose_a_console():
        if key == "failsafe_look":
            stage.frame = [1]
            stage.wait(0.3)
            stage.frame = None
            stage.wait(3)

    rule = {"on_loss": "failsafe"} if key == "failsafe_look" else {}
    stage.tables["universes"]["a"] |= {key: FRAME, **rule}
    stage.start()
    lose_a_console()
    for step in STEPS[:3]:
        stage.keeps(LIGHT, partial(getattr(stage, way), *step))
    stage.restart()
    lose_a_console()
    stage.keeps(LIGHT, lambda: None)


@pytest.mark.parametrize("first_mode", ["pixel", "wash"])
@pytest.mark.parametrize("hold", [a_look, a_lost_console, faders, colours])
def test_a_fixture_that_is_dimmed_to_0_stays_dark_and_keeps_its_colour(stage, hold, first_mode):
    hold(stage)
    stage.live({"mode": first_mode})
    stage.wait(0.2)
    stage.bridge.api("dimmer", {"fixture": LEFT, "percent": 0})
    stage.wait(0.2)
    for keys in {"channel": 41}, {"mode": "wash"}, {"mode": "fine"}, {"mode": "pixel"}:
        stage.keeps(DARK + BLUE, partial(stage.live, keys))
    stage.bridge.api("dimmer", {"fixture": LEFT, "percent": 50})
    stage.wait(0.2)
    half = [level / 2 for level in ORANGE]
    stage.keeps(half + BLUE, lambda: stage.live({"mode": "wash"}))


def test_a_fader_on_one_pixel_is_the_colour_of_a_wash_and_the_rest_stays_the_looks(stage):
    a_look(stage)
    stage.bridge.api("fader", {"universe": "a", "channel": 5, "level": 7})
    stage.live({"mode": "wash"})
    stage.wait(0.2)
    assert stage.light()[:6] == [255, 7, 40] * 2


@pytest.mark.parametrize("rate", [{"max_rate": 2}, {"smooth": 2}, {"smooth": 50}])
def test_a_new_mode_never_gets_the_old_frame(stage, rate):
    steps = [{"look": look, "fade": 0.3} for look in ("low", "high")]
    stage.tables["universes"]["a"] |= {"power_on_look": "show", **rate}
    stage.tables |= {"looks": {"low": {"Left": 20}, "high": {"Left": 40}}}
    stage.tables |= {"shows": {"show": {"steps": steps}}}
    stage.start()
    stage.wait(1.2)
    for mode in "wash", "fine", "pixel":
        lowest, highest = stage.watch(partial(stage.live, {"mode": mode}), 0.7)
        assert min(lowest[:6]) >= 19 and max(highest[:6]) <= 41


def test_a_fade_after_a_loss_goes_on_at_the_new_address(stage):
    stage.tables["universes"]["a"] |= {"on_loss": "fade", "fade_seconds": 10}
    a_lost_console(stage)
    before = stage.light()[0]
    lowest, highest = stage.watch(lambda: stage.live({"channel": 41, "mode": "wash"}), 1)
    assert highest[0] == before and 0.7 * before < lowest[0] < 0.9 * before
    stage.wait(9)
    assert stage.light() == DARK * 2


def is_flashing(stage, change=lambda: None):
    lowest, highest = stage.watch(change)
    return lowest[0] == 0 < highest[0]


def test_a_new_shutter_stays_open_until_the_console_changes_its_level(stage):
    stage.frame = FRAME.copy()
    stage.start()
    assert not is_flashing(stage, lambda: stage.live({"mode": "wash"}))
    stage.frame[3] = 90
    assert not is_flashing(stage, lambda: stage.live({}, {"mode": "wash"}))
    frame, stage.frame = stage.frame, None
    stage.wait(3)
    assert not is_flashing(stage)
    stage.frame = frame
    assert not is_flashing(stage)
    stage.frame[1] = 199
    assert is_flashing(stage)
    stage.frame[1] = 200
    assert is_flashing(stage)


@pytest.mark.parametrize("end", ["stop", "crash"])
def test_it_stays_open_through_a_restart_and_then_strobes_when_asked(stage, end):
    def restart():
        getattr(stage.bridge, end)()
        stage.start()

    stage.frame = FRAME.copy()
    stage.start()
    stage.live({"mode": "wash"})
    for _ in range(2):
        restart()
        assert not is_flashing(stage) and any(stage.light())
    for level in 199, 200:
        stage.frame[1] = level
        stage.wait(0.3 if end == "stop" else CALM_TICK_SECONDS + 0.3)
    restart()
    assert is_flashing(stage)


@pytest.mark.parametrize("was_sending", [True, False])
def test_after_an_edit_while_stopped_it_stays_open_for_a_console_that_went_on(stage, was_sending):
    stage.start()
    stage.bridge.stop()
    stage.bridge.path.write_text(stage.edited({"mode": "wash"}))
    stage.frame = FRAME if was_sending else None
    stage.start()
    stage.wait(5)
    stage.frame = FRAME
    stage.restart()
    assert is_flashing(stage) != was_sending and any(stage.watch(lambda: None)[1])


def test_it_stays_open_for_a_lost_console_that_comes_back_as_another_sender(stage):
    a_lost_console(stage)
    stage.live({"mode": "wash"})
    stage.frame, stage.cid = FRAME, 2
    stage.wait(1)
    assert not is_flashing(stage) and any(stage.light())


@pytest.mark.parametrize("mode", ["pixel", "wash"])
@pytest.mark.parametrize("hold", HOLDERS)
def test_a_swap_of_one_fixture_at_a_time_neither_strobes_nor_loses_light(stage, hold, mode):
    hold(stage)
    stage.live({"mode": mode})
    stage.live({"channel": 21})
    stage.wait(0.3)
    assert not is_flashing(stage)
    stage.live({}, {"channel": 1})
    stage.wait(0.3)
    stage.keeps(LIGHT, lambda: None)


@pytest.mark.parametrize("hold", [faders, osc_by_name, a_lost_console, a_recording])
def test_a_mode_may_grow_over_a_neighbour_that_then_makes_way(stage, hold):
    hold(stage)
    stage.live({}, {"channel": 7})
    stage.live({"mode": "fine"})
    stage.live({}, {"channel": 21})
    stage.wait(0.3)
    stage.keeps(LIGHT, lambda: None)


def test_what_an_overlap_has_covered_does_not_come_back_after_a_release(stage):
    faders(stage)
    stage.live({"channel": 21})
    stage.bridge.api("release", {})
    stage.bridge.api("fader", {"universe": "b", "channel": 1, "level": 1})
    stage.live({"channel": 1})
    stage.wait(0.3)
    assert stage.light() == DARK * 2


def test_a_shutter_on_another_fixtures_colour_stays_open_and_leaves_that_its_level(stage):
    stage.tables["patch"][0] |= {"mode": "wash", "channel": 20}
    stage.frame = [0] * 19 + [255, *BLUE]
    stage.start()
    stage.keeps([60, 240, 20] * 2 + BLUE, lambda: None)


def test_the_faders_of_a_removed_block_go_with_it(stage):
    faders(stage)
    stage.by_text(block("Third", "leds.out[12-17]", 1) | {"mode": "wash"})
    stage.wait(0.3)
    assert sorted(stage.bridge.http("api/status")["universes"][0]["faders"]) == [
        str(channel) for channel in range(21, 27)
    ]


@pytest.mark.parametrize("keys", [{"channel": 41}, {"mode": "wash"}, {"mode": "fine"}])
def test_a_step_goes_on_fading(stage, keys):
    steps = [{"look": "low", "hold": 1}, {"look": "high", "fade": 10, "hold": 9}]
    stage.tables["looks"] = {"low": {"Left": 20, "Right": 20}, "high": {"Left": 220, "Right": 220}}
    stage.tables["shows"] = {"show": {"steps": steps}}
    stage.tables["universes"]["a"]["power_on_look"] = "show"
    stage.start()
    stage.wait(3)
    lowest, highest = stage.watch(lambda: stage.live(keys))
    assert 50 < lowest[6] < highest[6] < 150
    assert (lowest[0], highest[0]) == pytest.approx((lowest[6], highest[6]), abs=1)
    stage.wait(7)
    assert stage.light() == [220] * 12


@pytest.mark.parametrize("failsafe", ["own", "show"])
def test_a_failsafe_look_or_show_stays(stage, failsafe):
    stage.tables["looks"] = {"own": {"Left": "#ffc828", "Right": "#143cf0"}}
    stage.tables["shows"] = {"show": {"steps": [{"look": "own", "hold": 100}]}}
    stage.tables["universes"]["a"] |= {"on_loss": "failsafe", "failsafe_look": failsafe}
    a_lost_console(stage)
    stage.wait(3)
    for step in STEPS:
        stage.keeps(LIGHT, partial(stage.live, *step))


def test_held_levels_fade_in_a_universe_that_fades(stage):
    stage.tables["universes"]["b"] |= {"on_loss": "fade", "fade_seconds": 10}
    a_lost_console(stage)
    lowest, highest = stage.watch(lambda: stage.by_text({"universe": "b"}), 1)
    assert 220 < lowest[0] < 240 and highest[0] == 255


def test_a_list_of_levels_follows_into_a_universe_that_had_none(stage):
    stage.tables["universes"]["a"]["power_on_look"] = FRAME
    stage.start()
    stage.keeps(LIGHT, lambda: stage.by_form({"universe": "b"}))


def test_a_dimmer_at_0_keeps_the_colour_of_a_block_that_is_shortened(stage):
    faders(stage)
    stage.bridge.api("dimmer", {"fixture": LEFT, "percent": 0})
    stage.by_form({"to": "leds.out[0-2]"})
    stage.bridge.api("dimmer", {"fixture": "leds.out[0-2]", "percent": 100})
    stage.wait(0.2)
    assert stage.light()[:3] == ORANGE[:3]


def test_it_stays_open_for_a_program_that_comes_back_as_another_sender(stage):
    stage.frame = FRAME
    stage.start()
    stage.live({"mode": "wash"})
    stage.cid += 1
    stage.wait(4)
    assert not is_flashing(stage) and any(stage.light())


def test_it_stays_open_through_a_restart_for_osc_that_sets_another_fixture_first(stage):
    stage.start()
    stage.osc("/Left", *ORANGE)
    stage.live({"mode": "wash"})
    stage.restart()
    stage.osc("/Right", *BLUE)
    stage.osc("/Left", *ORANGE[:5])
    assert not is_flashing(stage) and any(stage.light()[:6])


def test_it_stays_open_through_a_restart_if_a_backup_with_other_levels_is_heard_first(stage):
    stage.frame = FRAME
    stage.start()
    stage.live({"mode": "wash"})
    stage.frame, stage.cid = DARK, 2
    stage.restart()
    stage.frame, stage.cid = FRAME, 1
    stage.wait(4)
    assert not is_flashing(stage) and any(stage.light())


@pytest.mark.parametrize("sender", ["console", "osc"])
def test_the_level_that_a_shutter_ignored_counts_at_once_in_the_old_mode(stage, sender):
    stage.frame = FRAME if sender == "console" else None
    stage.start()
    if sender == "osc":
        stage.osc("/dmx/universe/0", *FRAME)
    stage.live({"mode": "wash"})
    stage.wait(0.2)
    stage.frame = None
    stage.live({"mode": "pixel"})
    stage.wait(0.2)
    assert stage.light() == LIGHT


@pytest.mark.parametrize("address", ["/Left", "/dmx/universe/0"])
def test_osc_that_repeats_its_levels_does_not_strobe_but_may_ask_for_that(stage, address):
    stage.start()
    stage.osc(address, *ORANGE)
    assert not is_flashing(stage, lambda: stage.live({"mode": "wash"}))
    assert not is_flashing(stage, lambda: stage.osc(address, *ORANGE[:5]))
    assert is_flashing(stage, lambda: stage.osc("/Left/shutter", ORANGE[1]))


def test_a_live_console_and_osc_by_number_keep_their_channels(stage):
    stage.start()
    stage.osc("/dmx/universe/0", *ORANGE)
    stage.frame = DARK * 3 + [0, 0] + BLUE
    stage.by_text({"channel": 21}, {"channel": 1})
    stage.wait(0.3)
    assert stage.light() == BLUE + ORANGE


def test_identify_follows_a_fixture_whose_targets_are_renamed(stage):
    stage.start()
    stage.bridge.api("identify", {"fixture": LEFT})
    stage.form("chips", "leds", new_name="lamps")
    assert is_flashing(stage)


def warnings_of(stage):
    return " ".join(stage.bridge.http("page/state?view=overview")["view"]["warnings"]["first"])


def test_a_recording_follows_after_a_restart_and_on_a_spare_board(stage):
    a_recording(stage)
    stage.live({"channel": 41, "mode": "wash"}, {"channel": 1})
    stage.restart()
    play(stage)
    stage.keeps(LIGHT, lambda: None)
    download = stage.bridge.http("api/rig/download")
    stage.bridge.stop()
    for path in [*stage.folder.glob("rig.recordings/*"), *stage.folder.glob("rig.*.json")]:
        path.unlink()
    stage.bridge.path.unlink()
    stage.start()
    for _ in range(2):  # the second time, the board has the recording already
        stage.bridge.api("rig/restore?confirm=true", download, "PUT")
    play(stage)
    stage.keeps(LIGHT, lambda: None)
    names = sorted(path.name for path in stage.folder.glob("rig.recordings/*"))
    assert (names, warnings_of(stage)) == (["take.ola", "take.ola.layout.json"], "")


def test_a_fixture_that_changes_while_it_is_recorded_plays_as_it_was(stage):
    faders(stage)
    record(stage, lambda: stage.live({"channel": 41, "mode": "wash"}, {"channel": 1}))
    play(stage)
    time.sleep(0.05)  # for the thread that reads ahead
    stage.keeps(LIGHT, lambda: None)


def test_a_fixture_that_a_recording_lacks_is_dark_and_the_page_says_so(stage):
    a_recording(stage)
    stage.by_text({"channel": 41}, block("Third", "leds.out[6-8]", 1))
    stage.wait(0.2)
    assert stage.light() == ORANGE + DARK
    assert 'leaves "Third" dark' in warnings_of(stage)


@pytest.mark.parametrize(
    ("old", "new"),
    [('"version":1', '"version":2'), ("[1,0,6]", "[1,510,6]"), ('"RGB"', '"?"'), ("}]}", "")],
)
def test_a_damaged_layout_is_kept_and_its_show_is_dark(stage, old, new):
    a_recording(stage)
    path = stage.folder / "rig.recordings" / "take.ola.layout.json"
    assert old in path.read_text()
    path.write_text(damaged := path.read_text().replace(old, new))
    stage.bridge.reload()
    stage.wait(0.2)
    assert (stage.light(), path.read_text()) == (DARK * 2, damaged)
    assert "take.ola.layout.json is damaged" in warnings_of(stage)


def a_file_from_ola(stage, levels=FRAME):
    (stage.folder / "take.ola").write_text(show_text((1, levels), 1000, (1, levels)))
    stage.tables |= {"shows": {"take": {"file": "take.ola"}}}
    stage.tables["universes"]["a"]["power_on_look"] = "take"


@pytest.mark.parametrize("way", ["live", "by_form", "by_reload"])
def test_a_recording_with_no_layout_never_reaches_a_new_shutter(stage, way):
    a_file_from_ola(stage)
    stage.start()
    assert not is_flashing(stage, lambda: getattr(stage, way)({"mode": "wash"}))
    stage.restart()
    assert not is_flashing(stage) and stage.light()[:3] == [40, 255, 200]
    assert 'the shutter of "Left" stays open' in warnings_of(stage)


def test_nor_one_that_the_state_file_had_before_the_first_start(stage):
    a_file_from_ola(stage)
    state = {"version": 1, "fixtures": {LEFT: {"mode": "wash"}}}
    (stage.folder / "rig.state.json").write_text(json.dumps(state))
    stage.start()
    assert not is_flashing(stage)


def test_it_still_strobes_the_shutter_that_it_was_made_for(stage):
    a_file_from_ola(stage, [255, 30, 255, 255, 255])
    stage.tables["patch"][0]["mode"] = "wash"
    stage.start()
    stage.live({"mode": "pixel"})
    assert is_flashing(stage, lambda: stage.live({"mode": "wash"}))


@pytest.mark.parametrize("is_running", [True, False])
def test_a_port_keeps_its_serial_number_if_another_is_added_with_its_rename(stage, is_running):
    def serials():
        path = stage.folder / "rig.ola.json"
        ports = json.loads(path.read_text())["ports"] if path.exists() else {}
        return {name: port["serial"] for name, port in ports.items()}

    stage.tables["universes"] = {"a": {"ola": "device"}}
    stage.tables["inputs"]["ola"] = {"device_dir": str(stage.folder), "port": stage.ports["osc"]}
    stage.start()
    before = until(serials)
    text = stage.bridge.path.read_text().replace('universe = "a"', 'universe = "renamed"')
    both = '[universes.added]\nola = "device"\n[universes.renamed]'
    stage.bridge.path.write_text(text.replace("[universes.a]", both))
    stage.bridge.reload() if is_running else stage.restart()
    until(lambda: len(serials()) == 2)
    assert serials()["renamed"] == before["a"] != serials()["added"]
