"""The schedule in the real process: several boards, and the page."""

import signal
import statistics
import time
from datetime import UTC, datetime

import pytest

from tests.support import packets
from tests.support.rigs import ONE_BUS
from tests.support.shows import show_text
from tests.support.tap import bustap
from tests.support.waiting import shows, until

FRAME_MS, FRAMES = 25, 250
BOARD = """
[universes.stage]
sacn = 1
[buses.main]
type = "spi"
device = "{device}"
[chips.strip]
type = "ws2801"
bus = "main"
[[patch]]
name = "Strip"
universe = "stage"
to = "strip"
[[schedule]]
at = "00:00"
dates = "2025-01-01"
look = "count"
"""
COUNTS = range(1, FRAMES + 1)
LOOKS = "".join(f"[looks.at{count}]\nStrip = {count}\n" for count in COUNTS)
STEPS = ", ".join(f'{{ look = "at{count}", hold = {FRAME_MS / 1000} }}' for count in COUNTS)


@pytest.mark.parametrize(
    "show", ['file = "count.ola"', f"steps = [{STEPS}]"], ids=["file", "steps"]
)
def test_three_boards_play_within_a_frame_of_each_other_after_one_has_restarted(bench, show):
    del bench.environment["BUSTAP_BOARD"]  # the tap then writes each frame's time to the device
    frames = (own for count in COUNTS for own in ((1, [count] * 3), FRAME_MS))
    bench.write(show_text(*frames), "count.ola")
    hosts = {name: bench.host() for name in ("one", "two", "three")}

    def start(name):
        bench.write("", name)
        text = f"{BOARD.format(device=name)}{LOOKS}[shows.count]\n{show}\n"
        return bench.start(text, hosts[name], f"{name}.toml").await_ready()

    *_, last = map(start, hosts)
    last.stop(signal.SIGKILL)
    start("three")
    since = time.monotonic_ns()

    def first_times(name):
        later = [frame for frame in bustap.frames(bench.folder / name) if frame.ns > since]
        return {frame.data[0]: frame.ns / 1e6 for frame in reversed(later)}

    until(lambda: all(len(first_times(name)) > 60 for name in hosts))
    boards = [first_times(name) for name in hosts]
    times = [[own[count] for own in boards] for count in set.intersection(*map(set, boards))]
    assert len(times) > 30
    assert statistics.median(max(own) - min(own) for own in times) < FRAME_MS


def test_a_look_by_osc_plays_on_and_by_http_starts_again(bench):
    wall = bench.board.bus("spi0", "bd2808", [0])
    bench.write(show_text((1, [10]), 2000, (1, [200]), 10**6), "take.ola")
    bridge = bench.run(f'{ONE_BUS}[shows.take]\nfile = "take.ola"\n')
    bridge.api("look", {"look": "take", "fade_seconds": 0})
    shows(wall, [200])
    wall.history = []
    bridge.send("osc", packets.osc("/chiplight/look/take"))
    bridge.send("osc", packets.osc("/Panel/2", 1.0))
    shows(wall, [200, 255])
    time.sleep(0.3)
    assert min(levels[0] for levels in wall.history) > 198
    bridge.api("look", {"look": "take", "fade_seconds": 0})
    shows(wall, [10, 255])


MUSEUM = (
    ONE_BUS.replace('to = "panel"', 'to = "panel.out[0-11]"')
    + """
[[patch]]
name = "Case"
universe = "stage"
channel = 13
to = "panel.out[12-23]"
[zones."<i>facade"]
blocks = ["Panel"]
[looks]
evening.Panel = [90]
day.Case = 200
off = {}
[[schedule]]
at = "09:00"
days = "weekdays"
not_on = [2027-01-06]
look = "day"
[[schedule]]
at = "23:00"
look = "off"
"""
)


def test_the_page_sets_up_a_site_and_an_entry_at_dusk_and_draws_the_week(bench, phone):
    wall, bench.environment["TZ"] = bench.board.bus("spi0", "bd2808", [0]), "UTC"
    (clock := bench.fake_clock()).set_to(datetime(2027, 1, 3, 12, tzinfo=UTC))
    bridge = bench.run_editable(MUSEUM)
    clock.set_to(datetime(2027, 1, 4, 23, 0, 5, tzinfo=UTC))
    phone.browser.execute_cdp_cmd(
        "Emulation.setTimezoneOverride", {"timezoneId": "America/New_York"}
    )
    bench.callback(
        phone.browser.execute_cdp_cmd, "Emulation.setTimezoneOverride", {"timezoneId": ""}
    )
    phone.open(bridge, "form?kind=site")
    phone.reads("#time-zones", "The board's time zone is UTC. This device's is America/New_York")
    phone.click("#use-time-zone")
    phone.reads("#time-zones", "This device has the same time.")
    phone.type("#field-latitude", "40.71")
    phone.type("#field-longitude", "-74.01")
    phone.click("#save")
    phone.reads("#notice", "Saved")

    phone.open(bridge, "form?kind=schedule")
    phone.type("#field-at", "sunset-00:30")
    phone.choose("#field-look", "evening")
    phone.choose("#field-zone", "<i>facade")
    phone.click("#save")
    shows(wall, [90, *[0] * 11, *[200] * 12])
    phone.open(bridge)
    phone.reads("#schedule", "On the bridge it is Monday 18:0")
    phone.reads("#today", "<i>facade\noff\nday\nevening\noff\nThe other blocks\noff\nday\noff")
    phone.click("#week")
    phone.reads("#view", "Wednesday 6 January\noff\nevening\noff\nThursday")
    phone.click(".plan summary")
    phone.reads(".plan details[open]", "16:1")
    assert phone.count(".plan details") == 16

    phone.open(bridge, "form?kind=schedule&name=0")
    phone.type("#field-at", "10:00")
    phone.click("#save")
    until(lambda: bridge.tables()["schedule"][0]["at"] == "10:00")


def test_recording_again_on_the_page_keeps_a_show_from_looping(bench, phone):
    bench.board.bus("spi0", "bd2808", [0])
    bench.write(show_text((1, [10]), 100), "take.ola")
    bridge = bench.run_editable(f'{ONE_BUS}[shows.take]\nfile = "take.ola"\nloop = false\n')
    phone.open(bridge)
    phone.click("#record")
    phone.type("#show-name", "take")
    assert not phone.find("#show-loop").is_selected()
    phone.confirm()
    phone.confirm("again to replace it")
    phone.click("#stop-recording")
    assert bridge.tables()["shows"]["take"] == {"file": "rig.recordings/take.ola", "loop": False}


def test_the_editor_refuses_a_new_name_that_differs_only_in_case_but_keeps_old_ones(bench):
    bench.board.bus("spi0", "bd2808", [0])
    steps = 'steps = [{ look = "red", hold = 1 }]'
    bridge = bench.run_editable(f"{ONE_BUS}[looks.red]\n[looks.RED]\n[shows.Wave]\n{steps}\n")
    bridge.api("rig/look", {"name": "Blue"})
    for path, body in (
        ("api/rig/look", {"name": "blue"}),
        ("api/record", {"name": "wave"}),
        ("page/form", {"kind": "looks", "name": "red", "values": {}, "new_name": "BLUE"}),
        ("page/form", {"kind": "universes", "name": "Stage", "is_new": True, "values": {}}),
    ):
        status, answer = bridge.http(path, body)
        assert (status, "only in letter case" in str(answer)) == (400, True), path
    renaming = {"kind": "looks", "name": "Blue", "values": {}, "new_name": "blue"}
    assert bridge.http("page/form", renaming)[0] == 200
    assert list(bridge.tables()["looks"]) == ["red", "RED", "blue"]


def test_a_shows_universes_follow_a_universe_that_is_renamed_or_removed(bench):
    bench.board.bus("spi0", "bd2808", [0])
    bench.write(show_text((7, [10]), 100), "take.ola")
    show = '[shows.take]\nfile = "take.ola"\nuniverses = { 7 = "stage", 8 = "Spare" }\n'
    bridge = bench.run_editable(f"{ONE_BUS}[universes.spare]\nsacn = 2\n{show}")
    for change in (
        {"name": "stage", "values": {}, "new_name": "main"},
        {"name": "spare", "values": None, "removes_dependents": True},
    ):
        assert bridge.http("page/form", {"kind": "universes"} | change)[0] == 200
    assert bridge.tables()["shows"]["take"]["universes"] == {"7": "main"}
