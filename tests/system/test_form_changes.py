"""Renames and sheet rows through the forms' route, and what the preview says of them."""

import json

import pytest

from bridge.features.shows.section import SHOWS
from bridge.rig.load import load_rig
from tests.support.rigs import TRIO, TRIO_BLOCKS, TRIO_LOOK
from tests.support.waiting import until

MORE = '[universes.x]\nsacn = 2\n[universes."1"]\nsacn = 5\n'


def change(bridge, kind, name, **fields):
    """The status, and the effects or the refusal."""
    body = {"kind": kind, "name": name, "values": {}, **fields}
    status, reply = bridge.http("page/form?check=true", body, {"If-Match": "*"})
    if status != 200:
        return status, json.loads(reply)["error"]
    assert bridge.http("page/form", body, {"If-Match": "*"})[0] == 200
    return status, [effect["text"] for effect in json.loads(reply)["effects"]]


def with_sheet(bench, text, rig=TRIO + MORE):
    bench.write(text, "rig.patch.csv")
    return bench.run_editable(f'patch_file = "rig.patch.csv"\n{rig}')


def sheet_of(bench):
    return (bench.folder / "rig.patch.csv").read_text("utf-8-sig")


@pytest.mark.parametrize("blocks", [TRIO_BLOCKS, TRIO_BLOCKS.replace("name =", "model =")])
def test_a_colour_and_a_dimmer_that_are_held_stay_when_their_chips_are_renamed(bench, blocks):
    bridge = bench.run_editable(TRIO + blocks)
    bridge.sacn(1, [200, 100, 50])
    until(lambda: bridge.api("status")["universes"][0]["levels"][0])
    bridge.api("dimmer", {"fixture": "left", "percent": 20})
    bridge.api("colour", {"fixture": "right", "colour": "#102030"})
    faders = bridge.api("status")["universes"][0]["faders"]
    for name in "left", "right":
        assert change(bridge, "chips", name, new_name=f"{name}2")[0] == 200
    bridge.api("unlock", {})
    assert (len(faders), bridge.api("status")["universes"][0]["faders"]) == (12, faders)
    effects = bridge.api("rig/versions/1?check=true", {})["effects"]
    assert [each["text"] for each in effects if each["is_grave"]] == []


def test_a_rename_is_told_as_one_and_hides_no_other_change(bench):
    bridge = bench.run_editable(
        TRIO + TRIO_BLOCKS + TRIO_LOOK + '[[trim]]\nto = "left"\npercent = 80'
    )
    assert change(bridge, "universes", "stage", new_name="s", values={"on_loss": "fade"})[1] == [
        'Renames the universe "stage" to "s".',
        'Changes the universe "s": on_loss from none to "fade".',
    ]
    assert change(bridge, "looks", "warm", new_name="hot")[1] == [
        'Renames the look "warm" to "hot".'
    ]
    told = change(bridge, "chips", "left", new_name="l")[1]
    assert 'Changes the trim "l": to from "left" to "l".' in told


@pytest.mark.parametrize(
    ("values", "universes"),
    [({"universe": "stage, x", "channel": "510"}, ["stage", "x"]), ({"universe": "1"}, ["1"])],
)
def test_a_row_with_only_an_address_takes_any_universes(bench, values, universes):
    bridge = with_sheet(bench, "Name,Address,To\nMiddle,1/7,middle\nLeft,1/1,left\n")
    assert change(bridge, "patch", 0, values=values)[0] == 200
    middle, left = load_rig(bridge.rig_path).blocks
    assert ([part.universe for part in middle.mode.parts], left.universe) == (universes, "stage")


def test_what_a_sheet_cannot_say_is_refused_and_the_desks_own_number_stays(bench):
    bridge = with_sheet(bench, text := "Channel,Name,Address,To\n101,Left,1/1,left\n")
    assert "needs a number" in change(bridge, "patch", 0, values={"channel": "next"})[1]
    assert "console's number" in change(bridge, "universes", "x", new_name="7")[1]
    assert sheet_of(bench) == text
    change(bridge, "patch", 0, values={"channel": "9"})
    assert "101,Left,stage/9,left" in sheet_of(bench)


@pytest.mark.parametrize(("old", "new"), [("1", "1"), ("stage/1", "X/1")])
def test_renaming_a_run_adds_no_warning_to_its_sheet(bench, old, new):
    rig = TRIO.replace("sacn = 1", "sacn = 1\ncount = 2")
    bridge = with_sheet(bench, f"Name;Universe;Address;To\nLeft;stage;{old};left\n", rig)
    assert change(bridge, "universes", "stage", new_name="X")[1] == [
        'Renames the universe "stage" to "X".'
    ]
    assert f"Left;X;{new};left" in sheet_of(bench)


def test_it_warns_when_a_fixture_leaves_the_channels_that_a_recording_has_for_it(bench):
    bench.write("OLA Show\n1 1\n", "a.ola")
    bridge = bench.run_editable(TRIO + TRIO_BLOCKS + '[shows.a]\nfile = "a.ola"\n')
    warning = (
        "A recording with no stored layout does not follow its fixtures,"
        ' so you may have to record "a" again.'
    )
    assert warning not in change(bridge, "universes", "stage", new_name="set")[1]
    assert warning in change(bridge, "patch", 2, values={"channel": "101"})[1]
    assert warning in change(bridge, "universes", "set", values={"sacn": "5"})[1]


@pytest.mark.parametrize(
    "modes",
    [
        "modes.wash = { repeat = 2 }\nmodes.pixel = {}\n",
        "modes = { wash = { repeat = 2 }, pixel = {} }\n",
        "[patch.modes.wash]\nrepeat = 2\n[patch.modes.pixel]\n",
    ],
)
def test_the_modes_of_any_block_are_changed_however_they_are_written(bench, modes):
    blocks = TRIO_BLOCKS.replace("\n\n", f"\n{modes}\n") + modes
    bridge = bench.run_editable(TRIO + blocks)
    wanted = [{"wash": {"repeat": 2}, "pixel": {}} for _ in range(3)]
    for row, values, now in (
        (1, {"modes.wash": "{ master = true }"}, {"wash": {"master": True}, "pixel": {}}),
        (0, {"modes.pixel": ""}, {"wash": {"repeat": 2}}),
        (2, {"modes.more": "{ reverse = true }"}, wanted[2] | {"more": {"reverse": True}}),
    ):
        assert change(bridge, "patch", row, values=values)[0] == 200
        wanted[row] = now
        assert [block["modes"] for block in bridge.tables()["patch"]] == wanted


def form(bridge, kind, name):
    return json.loads(bridge.http(f"page/form?kind={kind}&name={name}")[1])


def test_a_look_that_names_a_block_by_its_chips_is_not_offered_that_block_again(bench):
    bridge = bench.run_editable(TRIO + TRIO_BLOCKS + '[looks.warm]\n"to left" = 9')
    assert form(bridge, "looks", "warm")["choices"]["blocks"] == ["Middle", "Right"]


def test_a_schedule_depends_on_a_look_only_if_its_show_has_no_other(bench):
    shows = """[looks.a]\n[looks.b]
[shows.both]\nsteps = [{ look = "a", hold = 1 }, { look = "b", hold = 1 }]
[shows.one]\nsteps = [{ look = "b", hold = 1 }]
[[schedule]]\nat = "09:00"\nlook = "both"
[[schedule]]\nat = "10:00"\nlook = "one"
"""
    bridge = bench.run_editable(TRIO + TRIO_BLOCKS + shows)
    assert form(bridge, "looks", "a")["dependents"] == 'the show "both"'
    assert form(bridge, "looks", "b")["dependents"] == (
        'the show "both", the show "one" and the schedule entry "10:00"'
    )


def test_a_save_tells_that_it_ends_a_trial_and_the_log_tells_what_it_did(bench):
    bridge = bench.run_editable(TRIO + TRIO_BLOCKS + TRIO_LOOK)
    bridge.api("trim", {"to": "left", "percent": 50})
    assert change(bridge, "looks", "warm", new_name="hot")[1][0].startswith("Undoes a trim")
    bridge.await_log('the look "warm" was renamed to "hot"')
    assert change(bridge, "looks", "hot", values=None)[1] == ['Removes the look "hot".']


def test_the_recalled_look_stays_through_a_new_name_and_colour_and_its_removal_is_told(bench):
    bridge = bench.run_editable(TRIO + TRIO_BLOCKS + "[looks.warm]\nLeft = 9\n[looks.other]")
    bridge.api("look", {"look": "warm", "fade_seconds": 0})
    assert change(bridge, "looks", "warm", new_name="hot", values={"Left": "70"})[0] == 200
    until(lambda: bridge.api("status")["universes"][0]["levels"][0] == 70)
    assert bridge.api("status")["look"] == "hot"
    assert (
        change(bridge, "looks", "hot", values=None)[1][0] == 'Takes the look "hot" off the stage.'
    )


def test_another_look_in_the_recalled_ones_place_does_not_come_on_stage(bench):
    bridge = bench.run_editable(TRIO + TRIO_BLOCKS + "[looks.warm]\nLeft = 9\n")
    bridge.api("look", {"look": "warm", "fade_seconds": 0})
    text = bridge.rig_path.read_text().replace("warm]\nLeft = 9", "work]\nLeft = 255")
    reply = bridge.http("api/rig/file", text.encode(), {"If-Match": "*"}, "PUT")[1]
    assert json.loads(reply)["effects"][0]["text"] == 'Takes the look "warm" off the stage.'
    assert bridge.api("status")["look"] is None


def test_a_show_that_is_recorded_again_gets_a_new_file_and_still_plays_once(bench):
    bridge = bench.run_editable(TRIO + TRIO_BLOCKS)
    for keys in {"loop": False}, {}:
        bridge.api("record", {"name": "eve", **keys})
        assert bridge.http("api/record", method="DELETE")[0] == 200
        show = SHOWS.of(load_rig(bridge.rig_path))["eve"]
        show.file.unlink()
    assert (show.file.name, show.loops) == ("eve-2.ola", False)
