"""Pixel walls in the running process, and on the page."""

import re
import time
from pathlib import Path

import numpy as np
import pytest

from bridge.rig.load import load_rig
from tests.support import packets
from tests.support.process import on_loopback
from tests.support.rigs import ONE_BUS
from tests.support.waiting import shows, until

CONFIGS = Path(__file__).parents[2] / "configs"
# How the wall was hung: for each bus, each tile's column, row and clockwise quarter turns.
HUNG = {
    "left": [(0, 0, 0), (1, 0, 1), (1, 1, 0), (0, 1, 2)],
    "right": [(2, 0, 0), (3, 0, 3), (3, 1, 1), (2, 1, 2)],
    "bottom": [(3, 2, 3), (2, 2, 2), (1, 2, 1), (0, 2, 0)],
}
STRIP = """
[universes.video]
sacn = 1
ddp = 0
count = 2
[buses.wall]
type = "spi"
device = "spi0"
[chips.strip]
type = "ws2801"
bus = "wall"
count = 200
[[patch]]
name = "Strip"
universe = "video"
to = "strip"
"""


def as_the_audience_sees(wires):
    seen = np.zeros((24, 32), bool)
    for name, tiles in HUNG.items():
        lit = np.reshape(wires[name].light(), (4, 64, 3)).max(axis=2) > 0.5
        for tile, (column, row, turns) in zip(lit, tiles, strict=True):
            for along, is_lit in enumerate(tile):
                y, x = divmod(along, 8)
                x = 7 - x if y % 2 else x
                for _ in range(turns):
                    x, y = 7 - y, x
                seen[8 * row + y, 8 * column + x] = is_lit
    return seen


def test_a_wall_of_turned_tiles_on_two_bridges_shows_an_f_the_right_way_round(bench):
    wires = {name: bench.board.bus(name, "apa102", 256) for name in HUNG}
    bridges = []
    for name in "touchdesigner-wall.toml", "touchdesigner-wall-2.toml":
        text = (CONFIGS / name).read_text()
        assert len(text.splitlines()) < 40
        text = re.sub(
            r'\[buses.(\w+)\]\ntype = "sim"', r'[buses.\1]\ntype = "spi"\ndevice = "\1"', text
        )
        bridges.append(bench.start(on_loopback(text), name=name).await_ready())
    letter = np.zeros((24, 32), bool)
    letter[1:23, 3:6] = letter[1:4, 3:29] = letter[10:13, 3:26] = letter[21:23, 3:10] = True
    stream = (255 * letter.repeat(3)).astype(np.uint8).tobytes()
    for bridge in bridges:
        for universe in range(5):
            bridge.send("artnet", packets.art_dmx(universe, stream[510 * universe :][:510]))
    until(lambda: (as_the_audience_sees(wires) == letter).all())


def test_one_bus_waits_for_whole_pictures_and_another_does_not(bench):
    waiting, eager = (bench.board.bus(name, "ws2801", 200) for name in ("spi0", "spi1"))
    other = STRIP[STRIP.index("[buses") :].replace("wall", "eager").replace("strip", "other")
    bridge = bench.run(
        STRIP + other.replace('"spi0"', '"spi1"\nwhole_pictures = false') + "channel = 1"
    )
    waiting.history, eager.history = [], []
    for level in range(1, 41):
        for universe in 1, 2:
            bridge.sacn(universe, [level] * 510)
            time.sleep(0.002)
        time.sleep(0.03)
    shows(waiting, [40] * 600)
    torn = [sum(own[0] != own[-1] for own in wire.history) for wire in (waiting, eager)]
    assert 2 * torn[0] < torn[1]  # a busy machine may stretch a picture past the wait


def test_hints_name_the_keys_for_what_senders_pack(bench):
    bench.board.bus("spi0", "ws2801", 200)
    bridge = bench.run(STRIP)
    bridge.sacn(1, [9] * 512)
    bridge.await_log("set split_pixels = true in [universes.video]")
    bridge.reload(on_loopback(STRIP + 'order = "RGBW"\n'))

    def is_hinted():
        bridge.send("ddp", packets.ddp(0, [9] * 30, data_type=0x0B))
        return any('Set white = "auto"' in hint for hint in bridge.api("status")["hints"])

    until(is_hinted)


@pytest.mark.parametrize(("seconds", "recovers"), [(0.05, True), (0, False)])
def test_the_refresh_can_be_turned_off(bench, seconds, recovers):
    wall = bench.board.bus("spi0", "bd2808", [0])
    bridge = bench.run(ONE_BUS.replace('"spi0"', f'"spi0"\nrefresh_seconds = {seconds}'))
    bridge.api("fader", {"universe": "stage", "channel": 1, "level": 200})
    shows(wall, [200])
    wall.brown_out()
    time.sleep(1.2)
    shows(wall, [200] if recovers else [])


TILES = ONE_BUS + 'tile = [2, 2]\nmap = "1 2"\n'


def test_a_trim_is_tried_released_saved_and_raised_only_when_confirmed(bench):
    wall = bench.board.bus("spi0", "bd2808", [0])
    bridge = bench.run_editable(TILES)
    bridge.api("colour", {"fixture": "panel", "colour": "#c8c8c8"})
    half, trimmed = {"to": "panel.out[0-2]", "percent": 50}, [100] * 3 + [200] * 21
    bridge.api("trim", half)
    shows(wall, trimmed)
    assert load_rig(bridge.rig_path).trims == []
    bridge.api("release", {})
    assert bridge.api("status")["overrides"]["trim"] is None
    bridge.api("colour", {"fixture": "panel", "colour": "#c8c8c8"})
    shows(wall, [200] * 24)
    for _ in range(2):
        bridge.api("rig/trim", half)
    assert len(load_rig(bridge.rig_path).trims) == 1
    for path in "api/trim", "api/rig/trim":
        assert bridge.http(path, half | {"percent": 100})[0] == 409
    shows(wall, trimmed)
    bridge.api("rig/trim?confirm=true", half | {"percent": 100})
    assert "trim" not in bridge.rig_path.read_text()


def test_a_map_is_drawn_as_it_is_typed_and_a_tile_is_trimmed_by_eye(bench, page):
    wall = bench.board.bus("spi0", "bd2808", [0])
    bridge = bench.run_editable(TILES)
    page.resize(360, 740)
    page.open(bridge, "form?kind=patch&name=0")
    page.reads("#wall", "4 \xd7 2 pixels")
    page.type("#field-map", "- 2\n2 -")
    page.reads("#field-map-about", "row 2, column 1: tile 2 is also at row 1, column 2")
    page.type("#field-map", "- 2\n1r90 -")
    page.reads("#wall", "4 \xd7 4 pixels")
    assert page.find(".wall .start").get_attribute("d") == "M1.5 2.5h0"
    page.click("#save")
    page.reads("main", "BLOCKS")
    assert 'map = """\n- 2\n1r90 -"""' in bridge.rig_path.read_text()

    bridge.api("colour", {"fixture": "panel", "colour": "#c8c8c8"})
    page.open(bridge, "fixture?name=panel")
    page.tap(".matrix", 5 / 8, 1 / 8)
    page.click("#trim-scope-1")
    page.reads("#inspector", "panel.out[12-23]")
    page.slide("#trim-1", 50)
    shows(wall, [200] * 12 + [200, 100, 200] * 4)
    page.reads("#overridden", "a trim that is not saved")
    page.click("#trim-save")
    until(lambda: "percent = [100, 50, 100]" in bridge.rig_path.read_text())
    page.reads("#overridden", "48 faders")
    page.slide("#trim-1", 75)
    page.reads("dialog", "more light than the saved trims")
    page.click("dialog .primary")
    shows(wall, [200] * 12 + [200, 150, 200] * 4)
    page.click("#trim-undo")
    shows(wall, [200] * 12 + [200, 100, 200] * 4)
