"""The rig's file holds the token. No mistake there gives it away, or brings an old one back."""

import json

import pytest

from tests.support.process import on_loopback
from tests.support.rigs import ONE_BUS

OLD, NEW, SECRET = "the old token", "the new token", "48151623"
TOKEN_LINE = f'token = "{OLD}"'
RIG = on_loopback(ONE_BUS, dashboard=f"port = 0\nedit = true\n{TOKEN_LINE}")
LINE = RIG.split("\n").index(TOKEN_LINE) + 1
OPEN_TO_ALL = "api/status", "api/health", "api/events", "api/rig", "metrics", "page/state"
PAGES = "page/state?view=overview", "page/state?view=events"
SLIPS = {
    "no quotes": (RIG.replace(f'"{OLD}"', SECRET), "dashboard.token"),
    "a colon": (RIG.replace(TOKEN_LINE, f"password: {SECRET}"), f"line {LINE}"),
    "a line of its own": (f"{RIG}{SECRET}", f"line {LINE + 1}"),
    "a key": (f"{RIG}x{SECRET} = true", "dashboard: unknown key"),
    "in a list": (f"{RIG}hosts = [{SECRET}]", "dashboard.hosts"),
    "another table": (RIG.replace('"bd2808"', f'"{SECRET}"'), "chips.panel.type"),
    "under a look": (
        RIG.replace("[dashboard]\nport = 0", "[looks.warm]\n# [dashboard]").replace(OLD, SECRET),
        "looks.warm.token",
    ),
}
REPLACED = RIG.replace(OLD, NEW)
REPLACEMENTS = {
    "a wrong key": REPLACED.replace("sacn = 1", "sacm = 1").encode(),
    "bad TOML": REPLACED.replace("sacn = 1", 'sacn = "1').encode(),
    "bad TOML in its table": REPLACED.replace("edit = true", "edit = yes").encode(),
    "no heading": REPLACED.replace("[dashboard]", "#[dashboard]").encode(),
    "bad bytes": b"# \x81\x81\x81\x81\x81\n" + REPLACED.encode(),
}


@pytest.fixture(autouse=True)
def wall(bench):
    return bench.board.bus("spi0", "bd2808", [0])


def bearing(token):
    return {"Authorization": f"Bearer {token}"}


def all_that_is_told(bridge):
    return "".join(bridge.http(path)[1].decode() for path in (*OPEN_TO_ALL, *PAGES))


def works(bridge, token):
    statuses = {
        bridge.http(path, body, bearing(token))[0]
        for path, body in (("api/unlock", {}), ("api/rig/versions", None))
    }
    assert len(statuses) == 1
    return statuses == {200}


@pytest.mark.parametrize("slip", SLIPS)
def test_a_reader_learns_where_a_mistake_is_and_not_what_the_file_says(bench, slip):
    text, where = SLIPS[slip]
    bridge = bench.run_as_service(RIG)
    bridge.reload(text, expect="the old one runs on")
    for is_stand_in in False, True:
        bridge = bench.run_as_service() if is_stand_in else bridge
        assert where in bridge.api("status")["problems"][0]
        assert SECRET not in all_that_is_told(bridge)
        bridge.stop()
        assert SECRET not in (bench.folder / "rig.events.json").read_text()


def test_whoever_has_the_token_is_told_the_whole_mistake_and_the_next_reader_is_not(bench):
    bridge = bench.run_as_service(RIG)
    bridge.reload(SLIPS["another table"][0], expect="the old one runs on")
    for path in "api/status", PAGES[0]:
        for token, is_told in (OLD, True), (NEW, False):
            assert (SECRET.encode() in bridge.http(path, headers=bearing(token))[1]) is is_told


@pytest.mark.parametrize("replacement", REPLACEMENTS)
def test_a_replaced_token_stays_replaced(bench, replacement):
    bridge = bench.run_as_service(RIG)
    for text in REPLACEMENTS[replacement], b"":
        bridge.rig_path.write_bytes(text)
        assert (works(bridge, OLD), works(bridge, NEW)) == (False, True)
        bridge.stop()
        bridge = bench.run_as_service()
        assert (works(bridge, OLD), works(bridge, NEW)) == (False, True)
    assert bridge.http("api/rig/versions/1", {}, bearing(NEW))[0] == 200
    assert bridge.tables()["dashboard"]["token"] == NEW


def test_dropping_a_broken_hand_edit_keeps_its_new_token(bench):
    bridge = bench.run_as_service(RIG)
    bridge.rig_path.write_bytes(REPLACEMENTS["bad TOML"])
    assert bridge.http("api/rig/versions/1", {}, bearing(NEW))[0] == 200
    assert bridge.tables()["dashboard"]["token"] == NEW


@pytest.mark.parametrize(
    "line",
    [
        f"token = {SECRET}",
        f"password: {NEW}",
        f"#{TOKEN_LINE}\nx",
        f'{TOKEN_LINE}\ntoken = "{NEW}"',
    ],
)
def test_a_token_that_cannot_be_read_locks_the_dashboard_until_it_is_mended(bench, line):
    bench.run_as_service(RIG).stop()
    bridge = bench.run_as_service(RIG.replace(TOKEN_LINE, line))
    status, reply = bridge.http("api/rig/file", headers=bearing(OLD))
    assert (status, b"cannot be read" in reply) == (403, True)
    bridge.rig_path.write_text(REPLACED)
    assert works(bridge, NEW)


def test_editing_that_was_turned_off_stays_off_in_a_stand_in(bench):
    bench.run_as_service(RIG).stop()
    bridge = bench.run_as_service(RIG.replace("edit = true", "").replace("sacn = 1", "sacm = 1"))
    assert bridge.http("api/rig/file", headers=bearing(OLD))[0] == 403
    assert bridge.http("api/unlock", {}, bearing(OLD))[0] == 200


def test_a_token_that_release_3_has_left_in_the_events_is_taken_out(bench):
    opening = "The new rig is refused, and the old one runs on: rig.toml: "
    mistakes = {
        f"dashboard.token: {SECRET} is not allowed. Use text.": "dashboard.token: ...",
        f'is not valid TOML at line 9, "pass: "{SECRET}"": it has a colon.': (
            "is not valid TOML at line 9, ..."
        ),
        "chips.panel.cuont: unknown key.": "chips.panel.cuont: unknown key.",
    }
    fields = {"time": None, "kind": "refused", "clock_is_set": False, "after_start": 1}
    events = [fields | {"text": opening + text} for text in mistakes]
    record = {"version": 1, "is_running": False, "events": events}
    bench.write(json.dumps(record), "rig.events.json")
    assert bench.run_as_service(RIG).events("refused") == [opening + x for x in mistakes.values()]


def test_a_reload_takes_a_token_away_or_adds_one_and_the_dashboard_stays_open(bench):
    bridge = bench.run_as_service(RIG)
    for text, status in (RIG.replace(TOKEN_LINE, ""), 200), (REPLACED, 401):
        bridge.reload(text)
        assert bridge.http("api/unlock", {})[0] == status
    bridge.rig_path.unlink()
    assert (works(bridge, OLD), works(bridge, NEW)) == (False, True)


def test_with_no_file_the_stand_in_has_its_token(bench):
    bench.run_as_service(RIG).stop()
    (bench.folder / "rig.toml").unlink()
    bridge = bench.run_as_service()
    assert (bridge.http("api/unlock", {})[0], works(bridge, OLD)) == (401, True)
