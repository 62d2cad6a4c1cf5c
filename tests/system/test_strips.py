"""Strips and PWM boards in the running process, and beside olad's SPI plugin."""

import random
from itertools import pairwise

import pytest

from tests.support.process import on_loopback
from tests.support.rigs import ONE_BUS, on_bus
from tests.support.tap import bustap
from tests.support.variants import SINGLES
from tests.support.waiting import shows, until


def rig(kind, count, patch=SINGLES, bus=""):
    device = f'type = "{"i2c" if kind == "pca9685" else "spi"}"\ndevice = "bus"'
    return on_bus(f"{device}\n{bus}", f'type = "{kind}"\ncount = {count}', patch)


@pytest.mark.parametrize(
    ("kind", "count"),
    [
        ("ws2801", 170),
        ("apa102", 170),
        ("sk9822", 170),
        ("ws2812", 170),
        ("sk6812", 128),
        ("tlc59711", 42),
        ("pca9685", 32),
    ],
)
def test_a_universe_lights_it_and_a_brown_out_heals_and_stopping_darkens(bench, kind, count):
    wire = bench.board.bus("bus", kind, range(count) if kind == "pca9685" else count)
    bridge = bench.run(rig(kind, count))
    bridge.sacn(1, levels := random.Random(1).randbytes(len(wire.light())))
    shows(wire, levels)
    assert bridge.api("status")["buses"][0]["light"] == pytest.approx(
        [257 * each for each in levels], abs=9
    )
    wire.brown_out()
    shows(wire, levels)
    assert bridge.stop() == 0
    assert not any(wire.light())


def test_frames_leave_the_pause_that_latches_them(bench):
    wire = bench.board.bus("bus", "ws2801", 2)
    bridge = bench.run(rig("ws2801", 2, bus="speed_hz = 20_000_000"))
    for level in range(1, 250):
        bridge.sacn(1, [level])
    shows(wire, [249])
    assert min(b.ns - a.ns for a, b in pairwise(wire.frames())) > 500_000


def test_a_pca9685_gets_its_time_to_wake(bench):
    wire = bench.board.bus("bus", "pca9685", [0])
    bench.run(rig("pca9685", 1))
    pauses = [b.ns - a.ns for a, b in pairwise(wire.frames()) if a.data == b"\x00\x20"]
    assert min(pauses) > 500_000


def test_a_frame_that_the_kernels_buffer_cannot_hold_is_refused_at_a_start_and_a_reload(bench):
    wire, patch = bench.board.bus("bus", "ws2812", 322), 'to = "leds[321]"\norder = "single"'
    done = bench.command("run", bench.write(on_loopback(rig("ws2812", 323, patch))))
    assert (done.returncode, wire.frames()) == (1, [])
    assert "spidev.bufsiz=8192" in done.stderr.splitlines()[-1]
    bridge = bench.run(rig("ws2812", 322, patch))
    bridge.reload(on_loopback(rig("ws2812", 323, patch)), expect="the old one runs on")
    bridge.sacn(1, [7])
    shows(wire, [0] * 963 + [7])


def test_a_reload_to_the_other_pulses_and_back_does_not_blink(bench):
    wire = bench.board.bus("bus", "ws2812", 2)
    bridge = bench.run(five_clocks := rig("ws2812", 2, bus="speed_hz = 4_200_000"))
    bridge.sacn(1, [200] * 6)
    shows(wire, [200] * 6)
    wire.history = []
    for text, hz in (rig("ws2812b", 2), 3_000_000), (five_clocks, 4_200_000):
        bridge.reload(on_loopback(text))
        until(lambda hz=hz: wire.frames()[-1].hz == hz)
    assert {round(level) for levels in wire.history for level in levels} == {200}


def test_an_apa102_works_on_gpio(bench):
    wire = bench.board.gpio_bus("apa102", 2, clock=17, data=27)
    gpio = 'type = "gpio"\ndevice = "gpiochip0"\nclock = 17\ndata = 27'
    bridge = bench.run(rig("apa102", 2).replace('type = "spi"\ndevice = "bus"', gpio))
    bridge.sacn(1, [1, 2, 3, 250])
    shows(wire, [1, 2, 3, 250])


@pytest.mark.parametrize(
    ("kind", "personality", "more_zeros"), [("ws2801", 1, 0), ("apa102", 7, 4)]
)
def test_olads_spi_plugin_sends_the_same_bytes(bench, kind, personality, more_zeros):
    levels, device = random.Random(2).randbytes(3 * 160), bench.folder / "spidev0.0"
    device.touch()
    device.chmod(0o666)
    settings = ["backend = software", f"0-personality = {personality}", "0-pixel-count = 160"]
    spi = "".join(f"spidev0.0-{each}\n" for each in settings)
    olad = bench.olad_on_the_tap(bench.host(), spi=spi).start()
    olad.tool("ola_patch", "-d", olad.device("spidev0.0"), "-p", 0, "-u", 1)
    olad.send(1, levels)
    theirs = until(lambda: list(bustap.frames(device)), lambda: olad.log)[-1].data
    wire = bench.board.bus("bus", kind, 160)
    bench.run(rig(kind, 160, 'to = "leds"')).sacn(1, levels)
    until(lambda: any(wire.light()))
    assert until(lambda: wire.frames()[-1].data == theirs + bytes(more_zeros))


@pytest.mark.parametrize(
    "next_rig",
    [
        rig("ws2801", 2, bus="speed_hz = 500_000"),
        rig("ws2801", 2).replace('device = "bus"', 'device = "link"'),
        rig("ws2801", 2).replace('type = "spi"\ndevice = "bus"', 'type = "sim"'),
    ],
    ids=["another clock", "another path", "no bus"],
)
def test_pixels_that_leave_while_their_bus_is_down_go_dark_when_it_returns(bench, next_rig):
    wire, bridge = bench.board.bus("bus", "ws2801", 4), bench.run(rig("ws2801", 4))
    (bench.folder / "link").symlink_to("bus")
    bridge.sacn(1, [200] * 12)
    shows(wire, [200] * 12)
    wire.path.chmod(0o444)
    bridge.await_log("is down")
    bridge.reload(on_loopback(next_rig))
    wire.path.chmod(0o644)
    shows(wire, [] if '"sim"' in next_rig else [200] * 6)


def two_buses(bus="", pixels=""):
    chips = f'type = "ws2812"\ncount = 10\npixel_ma = 60\n{pixels}'
    strip = f'[buses.strip]\ntype = "spi"\ndevice = "spi1"\n{bus}\n[chips.leds]\nbus = "strip"'
    return f'{ONE_BUS}{strip}\n{chips}\n[[patch]]\nuniverse = "stage"\nto = "leds"\n'


def test_dark_pixels_that_pass_the_budget_keep_their_bus_dark_and_say_why(bench):
    wall, strip = bench.board.bus("spi0", "bd2808", [0]), bench.board.bus("spi1", "ws2812", 10)
    bridge = bench.run(two_buses("budget_ma = 100"))
    shows(strip, [100], lambda: bridge.sacn(1, [0, 100]))
    bridge.reload(on_loopback(two_buses("budget_ma = 100", "idle_ma = 11")))
    shows(wall, [50, 100], lambda: bridge.sacn(1, [50, 100]))
    shows(strip, [])
    assert "110 mA even while they are dark" in bridge.api("status")["buses"][1]["problem"]
    assert bridge.http("api/health")[0] == 503


def test_on_a_pi_whose_core_clock_sags_the_strip_gets_nothing_and_the_rest_runs(bench):
    wall, strip = bench.board.bus("spi0", "bd2808", [0]), bench.board.bus("spi1", "ws2812", 10)
    bench.write("Raspberry Pi 4 Model B Rev 1.4\0", "model")
    as_pi = f"""from drivers.pi import config_txt, device_tree
device_tree.TREE = config_txt.BOOT = pathlib.Path({str(bench.folder)!r})"""
    bridge = bench.run_editable(two_buses(), prelude=as_pi)
    shows(wall, [0, 100], lambda: bridge.sacn(1, [0, 100]))
    assert "Put core_freq_fixed=1" in bridge.api("status")["buses"][1]["problem"]
    assert (bridge.http("api/health")[0], bridge.stop(), strip.frames()) == (503, 0, [])
    assert "could not be turned off" not in bridge.log
    bench.write("core_freq_fixed=1", "config.txt")
    bridge = bench.run_editable(two_buses(), prelude=as_pi)
    shows(strip, [100], lambda: bridge.sacn(1, [0, 100]))
