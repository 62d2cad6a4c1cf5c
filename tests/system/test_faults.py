"""Each fault of a show, injected into the running process."""

import os
import random
import re
import signal
import subprocess
import sys
import time

import pytest

from tests.support import packets
from tests.support.process import on_loopback
from tests.support.rigs import ONE_BUS, SECOND_BUS
from tests.support.tap.wallclock import DAY
from tests.support.waiting import shows, until


@pytest.fixture
def wires(bench):
    return bench.board.bus("spi0", "bd2808", [0]), bench.board.bus("spi1", "thl3502", [1])


def test_a_failed_bus_delays_no_other_and_is_set_up_again_and_logged_once(bench, wires):
    (wall, bar), bridge = wires, bench.run(ONE_BUS + SECOND_BUS)
    wall.path.chmod(0o444)
    wall.brown_out()
    bridge.sacn(1, [200])
    until(lambda: bridge.api("status")["buses"][0]["errors"] >= 3)
    bridge.sacn(2, [9])
    shows(bar, [9])
    assert 'chiplight_bus_up{bus="wall"} 0' in bridge.http("metrics")[1].decode()
    wall.path.chmod(0o644)
    shows(wall, [200])
    bridge.await_log("bus wall is back")
    assert (bridge.log.count("bus wall is down"), bridge.log.count("is back")) == (1, 1)


def test_a_bus_that_returns_is_not_blanked_first(bench, wires):
    wall, bridge = wires[0], bench.run(ONE_BUS)
    bridge.sacn(1, [200])
    shows(wall, [200])
    wall.history = []
    wall.path.chmod(0o444)
    bridge.await_log("is down")
    wall.path.chmod(0o644)
    bridge.await_log("is back")
    assert min(levels[0] for levels in wall.history) > 198


def test_a_stalled_bus_delays_no_other_and_then_shows_only_the_newest_frame(bench, wires):
    (wall, bar), bridge = wires, bench.run(ONE_BUS + SECOND_BUS)
    wall.flowing.clear()
    bridge.await_log("bus wall is down: a write has not returned")
    for level in range(1, 21):
        bridge.sacn(1, [level])
        bridge.sacn(2, [level * 10])
        shows(bar, [level * 10])
    wall.history = []
    wall.flowing.set()
    shows(wall, [20])
    assert {round(levels[0]) for levels in wall.history} <= {0, 20}
    bridge.await_log("bus wall is back")
    until(lambda: bridge.api("status")["buses"][0]["dropped"] == 19)


def test_a_stalled_bus_does_not_keep_the_process_from_stopping(bench, wires):
    (wall, bar), bridge = wires, bench.run(ONE_BUS + SECOND_BUS)
    bridge.sacn(2, [9])
    shows(bar, [9])
    wall.flowing.clear()
    assert bridge.stop() == 0
    assert not any(bar.light())


def test_chips_that_browned_out_recover_with_no_new_packet(bench, wires):
    bridge = bench.run(ONE_BUS + SECOND_BUS)
    for universe, wire in enumerate(wires, start=1):
        bridge.sacn(universe, [120])
        shows(wire, [120])
        wire.brown_out()
        shows(wire, [120])


def test_a_flood_changes_no_level_and_logs_nothing(bench, wires):
    wall, bridge, dice = wires[0], bench.run(ONE_BUS), random.Random(1)
    bridge.send("artnet", packets.art_dmx(0, [60]))
    shows(wall, [60])
    bridge.await_log("arrived on stage")
    wall.history, log = [], bridge.log
    for number in range(3000):
        for protocol in bridge.ports:
            bridge.send(protocol, dice.randbytes(dice.randrange(700)))
        bridge.sacn(number + 2, [255] * 512)
        bridge.send("osc", packets.osc(f"/other/{number}", 1.0))
    shows(wall, [60, 30], lambda: bridge.send("artnet", packets.art_dmx(0, [60, 30])))
    assert {round(levels[0]) for levels in wall.history} == {60}
    assert bridge.log == log
    assert 0 < len(bridge.api("status")["unpatched"]) <= 128


def test_a_backlog_is_skipped_through_and_never_played(bench, wires):
    wall, bridge = wires[0], bench.run(ONE_BUS)
    bridge.process.send_signal(signal.SIGSTOP)
    os.waitpid(bridge.process.pid, os.WUNTRACED)
    for level in range(1, 101):
        bridge.sacn(1, [level])
    wall.history = []
    bridge.process.send_signal(signal.SIGCONT)
    shows(wall, [100])
    assert {round(levels[0]) for levels in wall.history} <= {0, 100}


def test_a_backlog_of_two_buses_is_skipped_through_on_both(bench, wires):
    bridge = bench.run(ONE_BUS + SECOND_BUS)
    bridge.process.send_signal(signal.SIGSTOP)
    os.waitpid(bridge.process.pid, os.WUNTRACED)
    for level in range(1, 61):
        bridge.sacn(1, [level])
        bridge.sacn(2, [level])
    for wire in wires:
        wire.history = []
    bridge.process.send_signal(signal.SIGCONT)
    for wire in wires:
        shows(wire, [60])
        assert {round(levels[0]) for levels in wire.history} <= {0, 60}


def test_a_worker_that_dies_ends_the_process_dark(bench, wires):
    sabotage = """if True:
        from bridge.cli import main
        from drivers.driver import BusDriver
        cover = BusDriver.cover
        def cover_or_die(driver, overlay):
            return 1 / 0 if driver.updater.shown.codes[0] == 26 else cover(driver, overlay)
        BusDriver.cover = cover_or_die
        main()"""
    bridge = bench.start(
        on_loopback(ONE_BUS + SECOND_BUS), command=[sys.executable, "-c", sabotage]
    )
    bridge.await_ready().sacn(2, [9])
    shows(wires[1], [9])
    bridge.sacn(1, [13])
    shows(wires[0], [13])
    bridge.process.send_signal(signal.SIGHUP)  # frames alone never reach `cover`
    assert bridge.process.wait(20) == 1
    assert "the thread for bus wall has died" in bridge.log
    assert not any(wires[1].light())


def test_a_reader_of_the_log_that_has_stopped_holds_up_no_frame(bench, wires):
    chatter = """if True:
        import logging
        from bridge.cli import main
        from bridge.engine.engine import Engine
        tick = Engine._tick
        Engine._tick = lambda *all: (logging.error("x" * 100_000), tick(*all))
        main()"""
    bench.write(on_loopback(ONE_BUS.replace("sacn = 1", "sacn = 1\npower_on_look = [5]")))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    process = bench.spawn(
        [sys.executable, "-c", chatter, "run", "rig.toml"],
        cwd=bench.folder,
        env=bench.environment,
        **pipes,
    )
    shows(wires[0], [5])
    process.stdout.readline()
    until(lambda: len(wires[0].frames()) > 3)
    process.terminate()
    assert process.wait(20) == 0
    assert not any(wires[0].light())


@pytest.mark.parametrize("days", [400, -400])
def test_a_change_of_the_wall_clock_changes_nothing(bench, wires, days):
    clock = bench.fake_clock()
    wall, bridge = (
        wires[0],
        bench.run(ONE_BUS.replace("sacn = 1", 'sacn = 1\non_loss = "blackout"')),
    )
    bridge.send("artnet", packets.art_dmx(0, [60]))
    shows(wall, [60])
    clock.run_ahead(days * DAY)
    for _ in range(2):
        wall.brown_out()
        shows(wall, [60])
    assert "down" not in bridge.log


def test_a_pause_of_the_process_is_no_loss_and_a_console_that_died_in_it_is_lost(bench):
    wall = bench.board.bus("spi0", "bd2808", [0])
    keys = 'sacn = 1\ncount = 20\non_loss = "failsafe"\nfailsafe_look = 255'
    bridge = bench.run(ONE_BUS.replace("sacn = 1\nartnet = 0\nosc = 0", keys))

    def stream(seconds):
        for _ in range(round(seconds * 10)):
            for universe in range(1, 21):
                bridge.sacn(universe, [9] * 510)
            time.sleep(0.1)

    stream(0.3)
    bridge.process.send_signal(signal.SIGSTOP)
    stream(3)
    bridge.process.send_signal(signal.SIGCONT)
    stream(0.5)
    losses = re.findall(r"losses_total\{.*\} (.*)", bridge.http("metrics")[1].decode())
    assert losses == ["0.0"] * 20
    bridge.process.send_signal(signal.SIGSTOP)
    time.sleep(3)
    bridge.process.send_signal(signal.SIGCONT)
    shows(wall, [255] * 24)
