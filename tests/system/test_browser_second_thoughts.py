"""Removing, renaming and switching off, on a phone."""

import pytest

from bridge.rig.load import load_rig
from tests.support.rigs import TRIO, TRIO_BLOCKS, TRIO_LOOK, TRIO_SHEET
from tests.support.waiting import until

WITH_LOOK = TRIO.replace("sacn = 1", 'sacn = 1\npower_on_look = "warm"') + TRIO_LOOK


@pytest.fixture(params=["in the rig", "in a sheet"])
def bridge(request, bench):
    if request.param == "in the rig":
        return bench.run_editable(WITH_LOOK + TRIO_BLOCKS)
    bench.write(TRIO_SHEET, "own.csv")
    return bench.run_editable('patch_file = "own.csv"\n' + WITH_LOOK)


def blocks(bridge):
    return {each.name: (each.universe, each.address) for each in load_rig(bridge.rig_path).blocks}


def test_a_bus_is_removed_with_all_that_depends_on_it(bridge, phone):
    phone.open(bridge, "form?kind=buses&name=main3")
    phone.click(".remove")
    phone.confirm('"right"', '"Right"')
    phone.confirm('Removes "Right" from stage 13-18')
    phone.reads("#notice", "Removed")
    assert list(blocks(bridge)) == list(bridge.tables()["looks"]["warm"]) == ["Left", "Middle"]
    assert list(bridge.tables()["chips"]) == ["left", "middle"]


def test_a_bus_is_removed_and_its_chips_move(bench, phone):
    bridge = bench.run_editable(TRIO + TRIO_BLOCKS)
    phone.open(bridge, "form?kind=buses&name=main3")
    phone.click(".remove")
    phone.choose("#successor", "Move them to main")
    phone.confirm()
    phone.confirm("Remove main3?")
    phone.reads("#notice", "Removed")
    assert bridge.tables()["chips"]["right"]["bus"] == "main"


def test_the_power_on_look_is_removed_from_forty_universes_at_once(bench, phone):
    more = "".join(f'[universes.u{n}]\nosc = {n}\npower_on_look = "warm"\n' for n in range(40))
    bridge = bench.run_editable(WITH_LOOK + TRIO_BLOCKS + more)
    phone.open(bridge, "form?kind=looks&name=warm")
    phone.click(".remove")
    phone.confirm("It is used by", "more")
    phone.confirm('Removes the look "warm"')
    phone.reads("#notice", "Removed")
    assert "warm" not in bridge.rig_path.read_text()


def test_whatever_is_renamed_all_that_names_it_follows(bridge, phone):
    for kind, old, new in [
        ("universes", "stage", "front of house"),
        ("buses", "main3", "spare"),
        ("chips", "right", "door"),
        ("looks", "warm", "evening"),
    ]:
        phone.open(bridge, f"form?kind={kind}&name={old}")
        phone.type("#field-name", new)
        phone.click("#save")
        if bridge.tables().get("patch_file") == "own.csv":
            phone.confirm("own.csv is left as it is")
        phone.reads("main", "BLOCKS")
    now = bridge.tables()
    assert blocks(bridge)["Right"] == ("front of house", 13)
    assert now["chips"]["door"]["bus"] == "spare"
    assert now["universes"]["front of house"]["power_on_look"] == "evening"
    assert bridge.api("status")["universes"][0]["levels"][12:18] == [0, 0, 255] * 2


def test_a_sheets_block_is_changed_in_a_copy_and_the_sheet_can_be_removed(bench, phone):
    own = bench.write(TRIO_SHEET, "own.csv")
    bridge = bench.run_editable('patch_file = "own.csv"\n' + TRIO)
    phone.open(bridge, "setup")
    phone.reads('a.card[href*="name=2"]', "in the sheet")
    phone.click('a.card[href*="name=2"]')
    phone.type("#field-channel", "177")
    phone.click("#save")
    phone.confirm("own.csv is left as it is")
    phone.reads("main", "channel 177")
    assert (blocks(bridge)["Right"], own.read_text()) == (("stage", 177), TRIO_SHEET)
    phone.click("#remove-sheet")
    phone.confirm('Removes "Right"')
    phone.reads("#notice", "The sheet is removed")
    assert blocks(bridge) == {}


def test_the_power_on_look_is_switched_off_and_on(bench, phone):
    bridge = bench.run_editable(WITH_LOOK + TRIO_BLOCKS)
    phone.open(bridge, "setup")
    phone.choose("#power-on", "No look")
    until(lambda: "power_on_look" not in bridge.rig_path.read_text())
    until(lambda: "power_on_look" not in phone.text("main"))
    phone.choose("#power-on", "warm")
    until(lambda: 'power_on_look = "warm"' in bridge.rig_path.read_text())


def test_a_half_filled_form_is_dropped_only_after_a_question(bench, phone):
    phone.open(bench.run_editable(TRIO + TRIO_BLOCKS), "form?kind=patch&name=0")
    phone.type("#field-channel", "77")
    phone.click('nav a[href="#/fixtures"]')
    phone.reads("dialog", "Leave without saving?")
    phone.click("dialog button")
    assert phone.find("#field-channel").get_property("value") == "77"
    phone.click('nav a[href="#/fixtures"]')
    phone.confirm("Leave without saving?")
    phone.find(".fixture")


WITH_SHOW = WITH_LOOK + TRIO_BLOCKS + '[shows.day]\nsteps = [{ look = "warm", hold = 9 }]\n'


def test_a_show_is_recorded_anew_without_a_loop_and_not_under_a_looks_name(bench, phone):
    bridge = bench.run_editable(WITH_SHOW)
    phone.open(bridge)
    phone.click("#record")
    assert phone.find("#show-loop").is_selected()
    phone.click("#show-loop")
    phone.type("#show-name", "warm")
    phone.confirm()
    phone.reads("dialog", '"warm" is the name of a look')
    phone.type("#show-name", "day")
    phone.confirm()
    phone.reads("dialog", "again to replace it")
    assert not phone.find("#show-loop").is_selected()


def test_the_default_mode_is_taken_away_and_no_button_moves(bench, phone):
    bridge = bench.run_editable(TRIO + TRIO_BLOCKS)
    phone.open(bridge, "form?kind=patch&name=0")
    phone.click("#mode-colour")
    place = phone.find("#mode-pixel").location
    phone.click("#mode-pixel")
    assert phone.find("#mode-pixel").location == place
    phone.click("form summary")
    phone.choose("#field-mode", "pixel")
    phone.click("#mode-pixel")
    phone.click("#save")
    phone.reads("#notice", "Saved")
    assert list(load_rig(bridge.rig_path).blocks[0].modes) == ["colour"]


def test_a_new_form_is_filled_in_or_says_what_it_needs(bench, phone):
    bridge = bench.run_editable(WITH_SHOW)
    phone.open(bridge, "form?kind=schedule")
    phone.click("#save")
    phone.reads("#notice", "Saved")
    assert bridge.tables()["schedule"] == [{"at": "09:00", "look": "day"}]
    phone.click('a[aria-label="Add a trim"]')
    assert phone.text("#notice") == ""
    phone.reads("#field-to-about", "Fill this in. Such as")
