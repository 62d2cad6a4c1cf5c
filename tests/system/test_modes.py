"""Modes and the shutter in the running process."""

import json
from itertools import groupby

import pytest

from tests.support import packets
from tests.support.process import on_loopback
from tests.support.rdm import Controller
from tests.support.rigs import DOORS, ONE_BUS
from tests.support.waiting import shows, until

GET, SET, OUT_OF_RANGE = 0x20, 0x30, 6
PERSONALITY, DESCRIPTION, ADDRESS, MODEL, DEFAULTS = 0x00E0, 0x00E1, 0x00F0, 0x0080, 0x0090
WARM = '[looks.warm]\nPanel = "#ffb45a"\n'


@pytest.fixture
def wall(bench):
    return bench.board.bus("spi0", "bd2808", [0, 1])


def modes(bridge):
    return [
        (own["mode"], own["channel"], own["footprint"]) for own in bridge.api("rig")["fixtures"]
    ]


def test_a_mode_is_chosen_for_one_fixture_and_outlasts_a_restart(bench, wall):
    bridge = bench.run(DOORS)
    bridge.api("mode", {"fixture": "panel.1", "mode": "pixel"})
    bridge.sacn(1, [255, 10, 20, 30, *[0] * 21, 255, 0, 70, 80, 90])
    shows(wall, [10, 20, 30, *[0] * 21, *[70, 80, 90] * 8])
    status, reply = bridge.http("api/mode", {"fixture": "panel.1", "mode": "pixl"})
    assert (status, "Did you mean" in reply.decode()) == (400, True)
    bridge.stop()
    bridge = bench.run(DOORS)
    assert modes(bridge) == [("pixel", 1, 25), ("wash", 26, 5)]
    bridge.api("mode", {"fixture": "panel.1", "mode": "wash"})
    assert json.loads((bench.folder / "rig.state.json").read_text())["fixtures"] == {}


@pytest.mark.parametrize("way", ["power-on", "recalled", "failsafe", "picked"])
def test_a_colour_does_not_flash_as_the_mode_changes(bench, wall, way):
    keys = {
        "power-on": 'power_on_look = "warm"',
        "failsafe": 'on_loss = "failsafe"\nfailsafe_look = "warm"\nfade_seconds = 0.3',
    }
    bridge = bench.run(DOORS.replace("sacn = 1", f"sacn = 1\n{keys.get(way, '')}") + WARM)
    if way == "recalled":
        bridge.api("look", {"look": "warm", "fade_seconds": 0})
    if way == "failsafe":
        bridge.sacn(1, [0] * 512)
    for fixture in ("panel.1", "panel.2") if way == "picked" else ():
        bridge.api("colour", {"fixture": fixture, "colour": "#ffb45a"})
    until(lambda: wall.levels() == pytest.approx([255, 180, 90] * 16, abs=1.1))
    wall.history = []
    for mode in "pixel", "wash", "pixel":
        bridge.api("mode", {"fixture": "panel.1", "mode": mode})
    until(lambda: len(wall.history) > 4)
    assert all(levels == pytest.approx([255, 180, 90] * 16, abs=3) for levels in wall.history)


def test_rdm_lists_and_chooses_personalities(bench, wall):
    desk = Controller(bench, DOORS)
    assert len(set(desk.uids())) == 2
    assert (desk.ask(GET, MODEL), desk.ask(GET, PERSONALITY)) == (b"Door panel", b"\1\2")
    assert desk.ask(GET, DESCRIPTION, b"\2") == b"\2\0\x19pixel"
    assert desk.ask(SET, ADDRESS, (500).to_bytes(2)) == b""
    assert desk.ask(SET, PERSONALITY, b"\2") == OUT_OF_RANGE
    assert desk.ask(SET, ADDRESS, (100).to_bytes(2)) == desk.ask(SET, PERSONALITY, b"\2") == b""
    assert ("pixel", 100, 25) in modes(desk.bridge)
    desk.ask(SET, DEFAULTS)
    assert modes(desk.bridge) == [("wash", 1, 5), ("wash", 26, 5)]


def test_an_address_from_an_older_state_file_follows_one_edit_after_another(bench, wall):
    bench.write('{"version": 1, "fixtures": {"panel": {"channel": 101}}}', "rig.state.json")
    bridge, text = bench.run(ONE_BUS), ONE_BUS
    for old, new in ('"panel"', '"panel.out[0-5]"'), ('"Panel"', '"Gate"'), ("0-5", "0-8"):
        text = text.replace(old, new)
        bridge.reload(on_loopback(text))
        assert bridge.api("rig")["fixtures"][0]["channel"] == 101


def test_the_bridge_makes_the_flashes_and_a_held_look_is_lit(bench, wall):
    bridge = bench.run('on_exit = "hold"\n' + DOORS)
    wall.history = []
    bridge.send("artnet", packets.art_dmx(0, [255, 255, 200, 0, 0, *[0] * 20, 255, 0, 99]))
    until(lambda: len([key for key, _ in groupby(levels[0] > 0 for levels in wall.history)]) > 20)
    assert {round(levels[24]) for levels in wall.history[-10:]} == {99}
    bridge.send("artnet", packets.art_dmx(0, [255, 10, 150, 0, 0]))
    shows(wall, [150, 0, 0] * 8)
    shows(wall, [])
    bridge.stop()
    shows(wall, [150, 0, 0] * 8)
