"""SIGHUP."""

import pytest

from tests.support import packets
from tests.support.process import on_loopback
from tests.support.rigs import ONE_BUS, SECOND_BUS
from tests.support.waiting import shows, until

TWO_CHIPS = ONE_BUS.replace('bus = "wall"', 'bus = "wall"\ncount = 2')
LOOK = [200] * 48


@pytest.fixture
def show(bench):
    wall, bridge = bench.board.bus("spi0", "bd2808", [0, 1]), bench.run(TWO_CHIPS)
    bridge.send("artnet", packets.art_dmx(0, LOOK))
    shows(wall, LOOK)
    wall.history = []
    yield wall, bridge
    until(lambda: wall.history)
    assert {round(levels[0]) for levels in wall.history} == {199}  # the first output never moved


@pytest.mark.parametrize(
    ("rig", "levels"),
    [
        (TWO_CHIPS.replace('to = "panel"', 'to = "panel.out[0-2]"'), LOOK[:3]),
        (
            TWO_CHIPS.replace('to = "panel"', 'to = "panel"\nwhite_balance = [100, 50, 0]'),
            [200, 100, 0] * 16,
        ),
        (TWO_CHIPS.replace('"spi0"', '"spi0"\nspeed_hz = 1_000_000'), LOOK),
        (TWO_CHIPS.replace("wall", "back").replace("stage", "house").replace("panel", "p"), LOOK),
        (ONE_BUS, LOOK[:24]),
    ],
    ids=["outputs unpatched", "levels", "clock", "every name", "a chip removed"],
)
def test_outputs_that_did_not_change_get_no_dark_or_wrong_frame(show, rig, levels):
    wall, bridge = show
    bridge.reload(on_loopback(rig))
    shows(wall, levels)


def test_a_bus_can_be_added_and_removed(bench, show):
    bridge, bar = show[1], bench.board.bus("spi1", "thl3502", [1])
    for _ in range(2):
        bridge.reload(on_loopback(TWO_CHIPS + SECOND_BUS))
        bridge.sacn(2, [9])
        shows(bar, [9])
        bridge.reload(on_loopback(TWO_CHIPS))
        shows(bar, [])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("count", "cuont", "cuont: unknown key"),
        ('"spi0"', '"spi9"', "spi9 does not exist"),
        ("count", 'gpio_chip = "gpiochip0"\noe_gpio = 99\ncount', "has no line 99"),
    ],
)
def test_a_broken_rig_is_reported_and_the_old_one_runs_on(show, old, new, words):
    wall, bridge = show
    bridge.reload(on_loopback(TWO_CHIPS.replace(old, new)), expect="the old one runs on")
    assert words in bridge.log
    assert words in bridge.api("status")["problems"][0]
    bridge.send("artnet", packets.art_dmx(0, [200, 7]))
    shows(wall, [200, 7])


def test_a_chip_that_leaves_while_its_bus_is_down_goes_dark_when_it_returns(show):
    wall, bridge = show
    wall.path.chmod(0o444)
    bridge.await_log("is down")
    bridge.reload(on_loopback(ONE_BUS))
    errors = bridge.api("status")["buses"][0]["errors"]
    until(lambda: bridge.api("status")["buses"][0]["errors"] > errors)
    wall.path.chmod(0o644)
    shows(wall, LOOK[:24])
