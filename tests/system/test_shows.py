"""Looks that outlast a restart, the schedule on the real clock, and both on the page."""

import signal
from datetime import UTC, datetime

import pytest

from tests.support import packets
from tests.support.rigs import ONE_BUS
from tests.support.waiting import shows, until

LOOKS = """
[looks.warm]
Panel = [200]
[looks.cool]
Panel = [0, 100]
[looks.night]
Panel = [0, 0, 30]
[shows.day]
steps = [{ look = "warm", hold = 0.3 }, { look = "cool", hold = 0.3 }]
[shows.finale]
loop = false
steps = [{ look = "night", hold = 2 }]
"""
SCHEDULE = """
[[schedule]]
at = "09:00"
look = "warm"
[[schedule]]
at = "22:00"
days = ["mon"]
look = "night"
"""
RIG = ONE_BUS + LOOKS
KEEPING = "keep_look = true\n" + RIG


@pytest.fixture
def wall(bench):
    return bench.board.bus("spi0", "bd2808", [0])


@pytest.fixture
def clock(bench):
    bench.environment["TZ"] = "UTC"
    clock = bench.fake_clock()
    clock.on_monday = lambda *time: clock.set_to(datetime(2027, 1, 4, *time, tzinfo=UTC))
    return clock


def cut_power(bench, bridge, kept):
    file = bench.folder / "rig.look.json"
    until(lambda: file.exists() and kept in file.read_text())
    bridge.stop(signal.SIGKILL)


def test_a_recalled_look_outlasts_a_power_cut_with_no_flash_of_another(bench, wall):
    bridge = bench.run(KEEPING.replace("osc = 0", 'osc = 0\npower_on_look = "night"'))
    bridge.send("osc", packets.osc("/chiplight/look/cool"))
    shows(wall, [0, 100])
    cut_power(bench, bridge, "cool")
    wall.brown_out()
    wall.history = []
    bridge = bench.start(None).await_ready()
    shows(wall, [0, 100])
    assert not any(levels[2] for levels in wall.history)
    bridge.api("look", {"look": None})
    bridge.stop()
    assert bench.start(None).await_ready().api("status")["look"] is None


def test_a_loop_is_kept_but_not_a_show_that_plays_once(bench, wall):
    bridge = bench.run(KEEPING)
    for look in "day", "finale":
        bridge.api("look", {"look": look})
    bridge.stop()
    assert bench.start(None).await_ready().api("status")["look"] == "day"
    for levels in [200], [0, 100]:
        shows(wall, levels)


def test_without_the_key_or_with_a_damaged_file_it_is_forgotten(bench, wall):
    bridge = bench.run(RIG)
    bridge.api("look", {"look": "warm"})
    bridge.stop()
    assert not (bench.folder / "rig.look.json").exists()
    bench.write('{"look": "wa', "rig.look.json")
    bridge = bench.run(KEEPING)
    assert (bridge.api("status")["look"], "rig.look.json is damaged" in bridge.log) == (None, True)


def test_the_schedule_applies_at_the_start_on_time_and_after_a_jump(bench, wall, clock):
    clock.on_monday(8)
    bridge = bench.run(KEEPING + SCHEDULE)
    shows(wall, [200])
    clock.on_monday(9, 30)
    until(lambda: bridge.api("status")["schedule"]["next_time"] == "2027-01-04T22:00:00")
    until(lambda: bridge.api("look", {"look": "cool"}) and wall.levels()[1] > 99)
    cut_power(bench, bridge, "cool")

    clock.on_monday(21)
    bridge = bench.start(None).await_ready()
    assert bridge.api("status")["look"] == "cool"
    clock.on_monday(21, 59, 58)
    shows(wall, [0, 0, 30])
    bridge.api("look", {"look": "cool"})
    bridge.stop()

    clock.run_ahead(400 * 24 * 3600)
    assert bench.start(None).await_ready().api("status")["look"] in ("warm", "night")


def test_the_page_records_a_show_schedules_it_and_takes_it_all_back(bench, wall, clock, phone):
    clock.on_monday(8, 15)
    bridge = bench.run_editable(ONE_BUS)
    bridge.api("fader", {"universe": "stage", "channel": 1, "level": 90})
    phone.open(bridge)
    phone.click("#record")
    phone.type("#show-name", "<b>Take")
    phone.confirm()
    phone.reads("#recording", "Recording <b>Take: 0:")
    phone.click("#stop-recording")
    phone.reads("#notice", "The show is recorded")
    phone.click("#release")
    shows(wall, [])

    phone.open(bridge, "form?kind=schedule")
    phone.type("#field-days", "mon, Tue")
    phone.choose("#field-look", "<b>Take")
    phone.click("#save")
    shows(wall, [90])
    phone.open(bridge)
    phone.reads("#schedule", "On the bridge it is Monday 08:1")
    phone.reads("#schedule", "Next is <b>Take, on Monday 09:00.")
    phone.reads(".look[aria-pressed=true]", "<b>Take show")

    phone.open(bridge, "form?kind=shows&name=%3Cb%3ETake")
    phone.click(".remove")
    phone.confirm('the schedule entry "09:00"')
    phone.confirm('Removes the show "<b>Take"')
    shows(wall, [])
    phone.click("#unused-recordings summary")
    phone.click("#unused-recordings .remove")
    phone.confirm("Delete b-Take.ola?")
    until(lambda: not phone.count("#unused-recordings"))
    assert bridge.tables().keys().isdisjoint({"shows", "schedule"})


def test_the_page_adds_a_show_of_steps_and_makes_it_the_power_on_look(bench, wall, page):
    bridge = bench.run_editable(ONE_BUS + LOOKS[: LOOKS.index("[shows")])
    page.open(bridge, "form?kind=shows")
    page.click("#save")
    page.reads("#notice", "Saved")
    page.choose("#power-on", "show")
    until(lambda: 0 < wall.levels()[0] < 199)
    assert bridge.tables()["shows"]["show"]["steps"][1] == {"look": "cool", "fade": 5, "hold": 30}


def test_the_page_adds_a_show_from_a_file_that_was_copied_in(bench, wall, phone):
    (bench.folder / "rig.recordings").mkdir()
    bench.write("OLA Show\n1 77\n", "rig.recordings/theirs.ola")
    bridge = bench.run_editable(RIG)
    phone.open(bridge, "form?kind=shows")
    phone.choose("#field-file", "rig.recordings/theirs.ola")
    phone.click("#save")
    phone.reads("#notice", "Saved")
    assert bridge.tables()["shows"]["show3"] == {"file": "rig.recordings/theirs.ola"}


AS_HEADINGS = """
[shows.day]
[[shows.day.steps]]
look = "Warm"
hold = 1
[[shows.day.steps]]
look = "cool"
hold = 1
"""


@pytest.mark.parametrize("has_headings", [False, True])
def test_steps_and_entries_follow_a_look_that_is_renamed_or_removed(bench, wall, has_headings):
    text = RIG.replace("osc = 0", 'power_on_look = "finale"') + SCHEDULE
    if has_headings:
        text = text.replace(text[text.index("[shows.day]") : text.index("[shows.f")], AS_HEADINGS)
    bridge = bench.run_editable(text + '[[schedule]]\nat = "12:00"\nlook = "finale"\n')

    def change(kind, name, **fields):
        status, reply = bridge.http(
            "page/form", {"kind": kind, "name": name, "values": {}} | fields
        )
        assert status == 200, reply
        rig = bridge.tables()
        steps = {own: [step["look"] for step in rig["shows"][own]["steps"]] for own in rig["shows"]}
        power_on = rig["universes"]["stage"].get("power_on_look")
        return steps, [entry["look"] for entry in rig["schedule"]], power_on

    change("looks", "warm", new_name="hot")
    assert change("shows", "finale", new_name="end") == (
        {"day": ["hot", "cool"], "end": ["night"]},
        ["hot", "night", "end"],
        "end",
    )
    change("looks", "cool", values=None, removes_dependents=True)
    assert change("looks", "night", values=None, removes_dependents=True) == (
        {"day": ["hot"]},
        ["hot"],
        None,
    )
