"""Maps and tiles, seen as light, and as the exports draw them."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
from lxml import etree

from bridge.exports import Options, export_rig
from bridge.features.overrides.patterns import Patterns
from bridge.rig.load import parse_rig
from tests.support.offline import Panel, one_bus, refusal, rig_from

THL = 'type = "thl3502"'


def mapped(outputs, grid, keys=""):
    block = f'to = "leds.out[0-{outputs - 1}]"\norder = "single"\n{keys}\nmap = """{grid}"""'
    return one_bus(THL, block)


def wired(outputs, grid, keys=""):
    """For each output, the number of the channel that lights it."""
    panel = Panel(mapped(outputs, grid, keys))
    panel.show(range(1, 100))
    return panel.levels()[:outputs]


@pytest.mark.parametrize(
    "grid",
    [
        "\n- 3 1\n2 - -\n",
        "\n    -   3  1\n\n    2   -  -\n    ",
        "\n\t- 3 1\n\t2 - -\n\t",
        "\t3\t1\r\n2\t\t\r\n",
        ",3,1\n2,,",
        " ; 3; 1\n2; \u2013; -",
        ",3,1;2,,",
    ],
)
def test_a_grid_however_it_is_pasted(grid):
    assert wired(4, grid) == [3, 4, 2, 0]


def test_a_row_of_empty_cells_is_a_row_of_holes():
    assert wired(2, "1\t\n\t\n\t2") == wired(2, "1,;,;,2") == [1, 6]


@pytest.mark.parametrize(
    ("grid", "keys", "channels"),
    [
        ("1", "tile = [3, 2]", [1, 2, 3, 4, 5, 6]),
        ("1r90", "tile = [3, 2]", [2, 4, 6, 1, 3, 5]),
        ("1R180", "tile = [3, 2]\nserpentine = true", [6, 5, 4, 1, 2, 3]),
        ("1r270", "tile = [3, 2]", [5, 3, 1, 6, 4, 2]),
        ("1r90", 'tile = [3, 2]\ncorner = "bottom-left"', [1, 3, 5, 2, 4, 6]),
        ("3 -\n1r180 2", "tile = [2, 1]", [6, 5, 7, 8, 1, 2]),
        ("2 1", 'tile = [2, 1]\nrepeat = "all"', [1, 1, 1, 1, 0, 0]),
        ("3 1 2", "count = 2", [2, 3, 1, 5, 6, 4]),
    ],
)
def test_tiles(grid, keys, channels):
    assert wired(6, grid, keys) == channels


@pytest.mark.parametrize(
    ("grid", "keys", "words"),
    [
        ("1 2\n3 1", "", "map: row 2, column 2: pixel 1 is also at row 1, column 1"),
        ("1 7\n0 2", "", "row 1, column 2: there is no pixel 7. Use 1 to 6"),
        ("1 7\n0 2", "", "row 2, column 1: there is no pixel 0"),
        ("1 2\n3\n4 5", "", "row 2, column 2: this row has 1 cells, where others have 2"),
        ("1 2r45", "", 'row 1, column 2: "2r45" is not a cell'),
        ("1 2r90", "", "row 1, column 2: only a tile can be turned"),
        ("1 2r90", "tile = [3, 1]", "row 1, column 2: the tile is not square"),
        ("1 4", "tile = [2, 1]", "there is no tile 4"),
        ("1", "tile = [2, 2]", "6 pixels are not a whole number of tiles of 4"),
        ("1", "tile = [4096, 4096]", "one tile has more than the block's 6 pixels"),
        ("- -", "", "the map has no number in it"),
        ("1 2", "width = 2", "the map already gives the width"),
        ("1 2", "serpentine = true", "with a map, this key describes how one tile is wired"),
    ],
)
def test_mistakes(grid, keys, words):
    assert words in refusal(mapped(6, grid, keys))


def test_pixels_that_are_not_on_the_map_stay_dark_under_a_pattern():
    patch = rig_from(mapped(4, "2 4")).patches["wall"]
    assert patch.pattern_codes(np.ones(24))[:4].tolist() == [0, 255, 0, 255]


def test_the_map_pattern_marks_the_top_left_and_sweeps_across_and_then_down():
    patterns = Patterns(rig_from(one_bus(THL, 'to = "leds.out[0-17]"\nmap = "6 5 4\\n1 2 3"')))

    def lit(seconds):
        pixels = patterns.light("map", "wall", seconds)[:18].reshape(6, 3).tolist()
        return {at + 1: pixel for at, pixel in enumerate(pixels) if any(pixel)}

    red, white = [1, 0, 0], [1, 1, 1]
    assert lit(1.0) == {6: red, 5: white, 2: white}
    assert lit(1.9) == {6: red, 4: white, 3: white}
    assert lit(3.5) == {6: red, 1: white, 2: white, 3: white}


WALL = 'type = "ws2801"\ncount = 192'
BLOCK = 'universe = ["a", "b"]\nto = "leds"\ntile = [8, 8]\nmap = """\t1\n3r90\t2"""'


def test_the_exports_show_the_true_shape():
    rig = rig_from(one_bus(WALL, BLOCK))
    workspace = etree.fromstring(export_rig(rig, "qxw", Options()).files["rig.qxw"])
    (group,) = workspace.iter("{*}FixtureGroup")
    heads = {(int(head.get("X")), int(head.get("Y"))) for head in group.iter("{*}Head")}
    assert heads == {(x, y) for x in range(16) for y in range(16) if x >= 8 or y >= 8}
    types = export_rig(rig, "gdtf", Options()).files.values()
    texts = (zipfile.ZipFile(io.BytesIO(data)).read("description.xml") for data in types)
    assert sum(text.count(b"<Beam ") for text in texts) == 192


def test_a_sheet_gives_the_same_map_back():
    rig = rig_from(one_bus(WALL, BLOCK))
    (sheet,) = export_rig(rig, "csv", Options()).files.values()
    again = parse_rig('patch_file = "x"\n' + one_bus(WALL), Path("nowhere/rig.toml"), sheet)
    assert np.array_equal(again.blocks[0].mode.shape.outputs, rig.blocks[0].mode.shape.outputs)


@pytest.mark.parametrize(
    ("keys", "wired"), [("", [30, 20, 10, 0]), ('white = "auto"', [20, 10, 0, 10])]
)
def test_a_pixel_may_be_split_between_universes(keys, wired):
    block = f'universe = ["a", "b"]\nchannel = 511\nto = "leds.out[0-3]"\norder = "RGBW"\n{keys}'
    panel = Panel(one_bus(THL, block).replace("sacn = 1", "sacn = 1\nsplit_pixels = true"))
    panel.show([0] * 510 + [30, 20], [10])
    assert panel.levels()[:4] == wired
    assert "starts within a pixel" in export_rig(panel.rig, "qxw", Options()).warnings[0]


def test_check_shortens_a_long_list_of_targets(cli):
    targets = ", ".join(f"leds[{at}]" for at in range(160))
    Path("rig.toml").write_text(one_bus(WALL, f'to = "{targets}"'))
    printed = cli("check", "rig.toml").stdout
    assert "(160 targets)" in printed
    assert max(map(len, printed.splitlines())) < 200
