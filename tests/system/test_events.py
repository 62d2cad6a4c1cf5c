"""What the running process remembers."""

import json
import signal
import time

import pytest

from tests.support import packets
from tests.support.process import CHIPLIGHT, on_loopback
from tests.support.rdm import Controller
from tests.support.rigs import ONE_BUS
from tests.support.tap.wallclock import DAY
from tests.support.waiting import shows, until

FORTY = ONE_BUS + "[universes.wall]\nsacn = 2\ncount = 40\n"


@pytest.fixture
def wall(bench):
    return bench.board.bus("spi0", "bd2808", [0])


def test_forty_universes_lost_together_are_one_event_and_forty_losses(bench, wall):
    bridge = bench.run(FORTY)
    for universe in range(2, 42):
        bridge.sacn(universe, [9], name=b"Main desk")
    where = "sACN Main desk 127.0.0.1 on wall-1, wall-2, wall-3, wall-4 and 36 more"
    assert until(lambda: bridge.events("lost")) == [f"Lost {where}."]
    assert len(bridge.events("arrived")) == 1
    bridge.await_log(f"warning: lost {where}")
    status, reply = bridge.http("api/health")
    assert (status, b"Signal lost on wall-1, " in reply) == (503, True)
    assert (
        'chiplight_universe_losses_total{universe="wall-7"} 1' in bridge.http("metrics")[1].decode()
    )


def test_events_outlast_a_restart_and_a_start_says_how_the_last_run_ended(bench, wall):
    for end in signal.SIGTERM, signal.SIGKILL:
        bridge = bench.run(ONE_BUS)
        bridge.api("pattern", {"pattern": "red" if end == signal.SIGTERM else "blue"})
        until(lambda bridge=bridge: bridge.events("override")[-1] in stored(bench))
        bridge.stop(end)
    bridge = bench.run(ONE_BUS)
    first, second, third = (text.partition("starts. ")[2] for text in bridge.events("start"))
    assert (first, second) == (
        "There is no record of an earlier run.",
        "The last run ended cleanly.",
    )
    assert third.startswith("The last run did not end cleanly")
    assert len(bridge.events("override")) == 2
    times = [event["time"] for event in bridge.api("events")["events"]]
    assert times == sorted(times)
    assert times[-1] == pytest.approx(time.time(), abs=600)


def stored(bench):
    path = bench.folder / "rig.events.json"
    return (
        [event["text"] for event in json.loads(path.read_text())["events"]] if path.exists() else []
    )


def test_overrides_edits_and_refusals_are_events(bench, wall):
    bridge = bench.run_editable(ONE_BUS)
    bridge.api("blackout", {})
    for level in range(40):
        bridge.api("fader", {"universe": "stage", "channel": 1, "level": level})
    bridge.api("rig/look", {"name": "dim"})
    bridge.api("release", {})
    bridge.api("look", {"look": "dim"})
    bridge.reload("nonsense", expect="the old one runs on")
    assert bridge.events("override", "edit", "look") == [
        "The show is overridden by blackout.",
        "The show is overridden by blackout and faders.",
        'Saved from the dashboard: the look "dim" was saved.',
        "Every override is released.",
        'The look "dim" is recalled.',
    ]
    (refusal,) = bridge.events("refused")
    assert "not valid TOML" in refusal


def test_an_rdm_change_and_a_chips_fault_are_events(bench):
    wire = bench.board.bus("spi0", "pca9685", [0])
    rig = ONE_BUS.replace('"spi"', '"i2c"').replace('"bd2808"', '"pca9685"\ncount = 2')
    desk = Controller(bench, rig)
    desk.ask(0x30, 0x00F0, b"\0\x03")
    assert desk.bridge.events("rdm") == ['RDM changed "Panel": its channel went from 1 to 3.']
    assert desk.bridge.events("fault")[0].startswith("panel[1]: ")
    assert not any(wire.light())


def test_a_folder_that_cannot_be_written_loses_only_the_history(bench, wall):
    host, folder = bench.host(), bench.folder / "card"
    folder.mkdir()
    bench.write(ONE_BUS.replace('"spi0"', '"../spi0"'), "card/rig.toml")
    script = f'mount --bind -o ro {folder} {folder} && exec "$@"'
    command = ["unshare", "--mount", "sh", "-c", script, "-", *CHIPLIGHT]
    bridge = bench.start(None, host, "card/rig.toml", command, ["--keep-going"]).await_ready()
    shows(wall, [9], lambda: bridge.sacn(1, [9]))
    until(lambda: bridge.events("arrived"))
    assert (bridge.stop(), bridge.log.count("will not outlast a restart")) == (0, 1)


def test_a_clock_that_is_plainly_wrong_gives_no_time_until_it_is_set(bench, wall):
    clock = bench.fake_clock()
    clock.run_ahead(-10_000 * DAY)
    bridge = bench.start(on_loopback(ONE_BUS)).await_ready()
    (start,) = bridge.api("events")["events"]
    assert (start["time"], start["clock_is_set"]) == (None, False)
    clock.run_ahead(0)
    (start,) = bridge.api("events")["events"]
    assert (start["time"], start["clock_is_set"]) == (pytest.approx(time.time(), abs=600), True)


def test_a_flood_of_senders_is_one_event_and_hides_no_real_loss(bench, wall):
    bridge = bench.run(ONE_BUS)
    until(lambda: bridge.sacn(1, [9], name=b"Main") or bridge.events("arrived"))
    for cid in range(2, 400):
        for options in 0, packets.TERMINATED:
            bridge.sacn(1, [1], cid=cid, options=options, name=b"Stray %d" % cid)
    assert until(lambda: bridge.events("lost")) == ["Lost sACN Main 127.0.0.1 on stage."]
    kinds = [event["kind"] for event in bridge.api("events")["events"]]
    assert kinds == ["start", "arrived", "flood", "lost"]
