"""No change on the page is lost or made in silence, and the page claims only what happened."""

import io
import signal
import zipfile

import pytest

from bridge.rig.load import load_rig
from tests.support.rigs import TRIO, TRIO_BLOCKS, TRIO_LOOK, TRIO_SHEET
from tests.support.waiting import until

RIG = TRIO + TRIO_BLOCKS
HEADER = "name,universe,channel,to\n"
LOSE_ONE_REPLY = """const plain = fetch;
window.fetch = async (path, options) => {
  const reply = await plain(path, options);
  if (!path.includes("confirm=")) return reply;
  window.fetch = plain;
  throw new TypeError("Failed to fetch");
}"""


def channels(bridge):
    return {block.name: block.address for block in load_rig(bridge.rig_path).blocks}


def move_right_to(page, bridge, channel):
    page.open(bridge, "form?kind=patch&name=2")
    page.type("#field-channel", channel)
    page.click("#save")
    page.reads("main", f"channel {channel}")


def go_back(page, bench):
    page.click("#versions summary")
    page.click(".go-back")


def upload_a_sheet(page, bench):
    page.upload("#sheet", bench.write(HEADER, "mine.csv"))


def save_a_look(page, bench):
    page.click('nav a[href="#/overview"]')
    page.click("#save-look")
    page.type("#look-name", "warm")
    page.confirm()
    page.reads("dialog", "Save again to replace it")


@pytest.mark.parametrize("begin", [go_back, upload_a_sheet, save_a_look])
def test_an_action_does_not_overwrite_what_another_has_saved_since_it_began(
    bench, phone, other, begin
):
    bridge = bench.run_editable(RIG + TRIO_LOOK)
    move_right_to(phone, bridge, "100")
    begin(phone, bench)
    phone.find("dialog[open]")
    move_right_to(other, bridge, "177")
    saved = bridge.rig_path.read_text()
    phone.confirm()
    phone.reads("body", "has changed since")
    assert bridge.rig_path.read_text() == saved


def test_two_forms_on_one_table_do_not_overwrite_each_other(bench, phone, other):
    bridge = bench.run_editable(RIG)
    phone.open(bridge, "form?kind=patch&name=2")
    phone.type("#field-channel", "100")
    move_right_to(other, bridge, "177")
    phone.click("#save")
    phone.reads("main", "Someone else has changed this table")
    assert channels(bridge)["Right"] == 177


def test_a_rig_that_ran_is_kept_when_its_file_is_overwritten_by_hand(bench, phone):
    bridge = bench.run_editable(RIG)
    by_hand = bridge.rig_path.read_text().replace("channel = 13", "channel = 50")
    move_right_to(phone, bridge, "177")
    bridge.reload(by_hand)
    phone.reads("main", "channel 50")
    phone.click("#versions summary")
    phone.reads(".version", "from 177 to 50")
    phone.click(".go-back")
    phone.confirm('Moves "Right" from stage 50-55 to stage 177-182')
    phone.reads("main", "channel 177")


def test_an_uploaded_sheet_keeps_colours_by_name_or_targets_and_tells_of_the_rest(bench, phone):
    bench.write(TRIO_SHEET, "own.csv")
    bridge = bench.run_editable('patch_file = "own.csv"\n' + TRIO + TRIO_LOOK)
    phone.open(bridge, "setup")
    rows = "Stranger,stage,1,left[1]\nRight,stage,7,right[0]\nCentre,stage,13,middle\n"
    phone.upload("#sheet", bench.write(HEADER + rows, "new.csv"))
    phone.confirm('The look "warm" loses the colours of "Left"', 'Renames "Middle" to "Centre"')
    phone.reads("#notice", "The sheet is in the rig")
    bridge.api("look", {"look": "warm"})
    wanted = [0] * 8 + [255, 0, 0, 0] + [0, 255, 0] * 2
    until(lambda: bridge.api("status")["universes"][0]["levels"][:18] == wanted)
    assert len(bridge.tables()["looks"]["warm"]) == 2


def test_a_sheet_with_only_a_header_says_what_it_removes_and_can_be_called_off(bench, phone):
    bench.write(TRIO_SHEET, "own.csv")
    bridge = bench.run_editable('patch_file = "own.csv"\n' + TRIO)
    before = bridge.rig_path.read_text()
    phone.open(bridge, "setup")
    phone.upload("#sheet", bench.write("name,universe,channel,to,chanel\n", "new.csv"))
    for words in 'Removes "Left" from stage 1-6', 'Removes "Right"', "Warning:":
        phone.reads("dialog", words)
    phone.click("dialog button")
    until(lambda: not phone.count("dialog[open]"))
    assert bridge.rig_path.read_text() == before


def test_more_chips_say_which_fixtures_they_run_over(bench, phone):
    bridge = bench.run_editable(RIG)
    phone.open(bridge, "form?kind=chips&name=left")
    phone.type("#field-count", "5")
    phone.click("#save")
    phone.confirm('Makes "Left" overlap "Middle"', 'Makes "Left" overlap "Right"')
    phone.reads("main", "count 5")


def test_an_exports_warnings_are_shown(bench, phone):
    bridge = bench.run_editable(RIG.replace("channel = 7", "channel = 4"))
    phone.open(bridge)
    phone.browser.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "deny"})
    phone.click("#export-qxw")
    phone.reads("dialog", "Middle")


def test_a_number_that_can_be_read_in_two_ways_is_asked_about(bench, phone):
    bridge = bench.run_editable(RIG)
    phone.open(bridge, "form?kind=buses&name=main")
    phone.click("summary")
    phone.type("#field-budget_ma", "1,500")
    phone.click("#save")
    phone.reads("#field-budget_ma-about", "may be a decimal or a thousands separator")
    assert "budget" not in bridge.rig_path.read_text()


def test_a_download_passes_check_with_its_sheet_in_a_subfolder(bench):
    (bench.folder / "sheets").mkdir()
    bench.write(TRIO_SHEET, "sheets/own.csv")
    bridge = bench.run_editable('patch_file = "sheets/own.csv"\n' + TRIO)
    zipfile.ZipFile(io.BytesIO(bridge.http("api/rig/download")[1])).extractall(bench.folder / "out")
    assert bench.command("check", "out/rig.toml").returncode == 0
    assert len(load_rig(bench.folder / "out/rig.toml").blocks) == 3


def test_a_block_that_was_readdressed_live_moves_and_is_renamed_by_its_form(bench, phone):
    bench.write(
        '{"version": 1, "fixtures": {"right": {"channel": 300, "label": "Desk"}}}', "s.json"
    )
    bridge = bench.run_editable('state_file = "s.json"\n' + RIG)
    phone.open(bridge, "form?kind=patch&name=2")
    phone.reads("#set-live", "300")
    phone.type("#field-channel", "100")
    phone.type("#field-name", "Door")
    phone.click("#save")
    phone.confirm("gives up the channel")
    phone.reads("#notice", "Saved, and running")
    phone.open(bridge, "fixture?name=right")
    phone.reads("main", "Door")
    phone.reads("main", "stage 100-105")
    assert channels(bridge)["Door"] == 100


@pytest.mark.parametrize(("choice", "channel"), [("run", 50), ("drop", 13)])
def test_hand_edits_are_marked_and_are_run_or_dropped_only_when_asked(
    bench, phone, choice, channel
):
    bridge = bench.run_editable(RIG)
    bench.write(bridge.rig_path.read_text().replace("channel = 13", "channel = 50"))
    phone.open(bridge, "form?kind=universes&name=stage")
    phone.type("#field-sacn", "2")
    phone.click("#save")
    phone.reads("dialog", "by hand")
    phone.click("dialog button")
    phone.click("form .buttons a")
    phone.reads("#hand-edits", "from 13 to 50")
    phone.reads('a.card[href*="name=2"]', "Not running")
    phone.click(f"#{choice}-hand-edits")
    phone.confirm()
    until(lambda: not phone.count("#hand-edits"))
    assert channels(bridge)["Right"] == channel
    phone.open(bridge, "fixture?name=right")
    phone.reads("main", f"stage {channel}-")


def test_a_save_whose_reply_is_lost_is_not_denied_and_is_not_made_twice(bench, phone):
    bridge = bench.run_editable(RIG.replace("sacn = 1", "osc = 0"))
    phone.open(bridge, "form?kind=osc&address=/wash")
    phone.type("#field-channel", "1")
    phone.script(LOSE_ONE_REPLY)
    phone.click("#save")
    phone.reads("main", "The action may or may not have been carried out")
    phone.click("#save")
    phone.reads("main", "that save has probably arrived")
    assert len(bridge.tables()["osc"]) == 1


def test_a_blackout_tapped_during_a_pause_does_not_land_later(bench, phone):
    bridge = bench.run(RIG)
    bridge.api("fader", {"universe": "stage", "channel": 1, "level": 9})
    phone.open(bridge, "universe?name=stage")
    phone.reads("#overridden", "1 fader")
    bridge.process.send_signal(signal.SIGSTOP)
    try:
        phone.tap("#blackout")
        phone.reads("#notice", "It will not be carried out later")
        phone.reads("#overridden", "is not known")
        assert (phone.count("#offline"), phone.count(".channel")) == (1, 0)
    finally:
        bridge.process.send_signal(signal.SIGCONT)
    phone.reads("#overridden", "1 fader")
    assert not bridge.api("status")["overrides"]["blackout"]


def test_a_looks_button_is_green_only_while_the_look_is_on_stage(bench, phone):
    keys = 'sacn = 1\npower_on_look = "warm"\non_loss = "failsafe"\nfailsafe_look = "safe"'
    rig = RIG.replace("sacn = 1", keys) + TRIO_LOOK + '[looks.safe]\nLeft = "#111111"'
    bridge = bench.run(rig)
    phone.open(bridge)
    green = '.look[aria-pressed="true"]'
    phone.reads(green, "warm")
    phone.click(".look")

    def is_hidden_by_the_console():
        bridge.sacn(1, [9] * 512)
        return "recalled, but hidden" in phone.text(".look") and not phone.count(green)

    until(is_hidden_by_the_console)
    phone.click(".looks > :last-child")
    until(lambda: bridge.sacn(1, [9] * 512) or "recalled" not in phone.text(".look"))
    phone.reads(green, "safe")
    phone.reads("#problems", "Signal lost on stage")
    phone.click(".look")
    phone.reads(green, "warm")
    assert "Signal lost" in phone.text("#problems")


def test_no_view_is_drawn_from_the_answer_for_the_view_before_it(bench, page):
    page.open(bench.run(RIG), "fixtures")
    page.reads("main", "Right")
    page.script(
        """return import("./static/page.js").then(({ page }) => {
            location.hash = "#/fixture?name=right";
            page.redraw();
        })"""
    )
    page.reads("main", "stage 13-18")
