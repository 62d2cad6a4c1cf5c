"""`count` in a universe's table, and `repeat = "all"`."""

import pytest

from bridge.mistakes import RigError
from tests.support.offline import Panel, one_bus, rig_from

STRIP = """
[buses.wall]
type = "sim"
[chips.leds]
type = "{chip}"
bus = "wall"
count = 400
[[patch]]
universe = {universe}
to = "leds"
"""


def run(keys, chip="ws2801", universe='"wall"', more=""):
    return rig_from(
        f"[universes.wall]\n{keys}\n" + STRIP.format(chip=chip, universe=universe) + more
    )


def test_every_input_counts_on():
    rig = run('count = 3\nsacn = 7\nartnet = "0:0:15"\nosc = 0\nola = 2\nddp = 30\nmerge = "ltp"')
    assert [(each.name, *each.inputs.values()) for each in rig.network.universes] == [
        ("wall-1", 7, 15, 0, 2, 30),
        ("wall-2", 8, 16, 1, 3, 540),
        ("wall-3", 9, 17, 2, 4, 1050),
    ]
    assert all(each.latest_wins for each in rig.network.universes)
    assert rig.warnings == []


@pytest.mark.parametrize("universe", ['"wall"', '["wall"]', '"WALL"', '"wall-1, wall-2, wall-3"'])
def test_a_block_goes_on_across_the_run(universe):
    parts = run("count = 4\nsacn = 1", universe=universe).fixtures
    assert [(each.universe, each.footprint) for each in parts] == [
        ("wall-1", 510),
        ("wall-2", 510),
        ("wall-3", 180),
    ]


def test_on_ddp_single_outputs_leave_no_gap_and_pixels_that_must_are_warned_of():
    rig = run("count = 4\nddp = 0", more='order = "single"')
    assert ([each.footprint for each in rig.fixtures], rig.warnings) == ([510, 510, 180], [])
    (warning,) = run("count = 4\nddp = 0", chip="sk6812").warnings
    assert "do not fill a run's 510 bytes" in warning


@pytest.mark.parametrize(
    ("keys", "more", "words"),
    [
        (
            "count = 3\nsacn = 63998",
            "",
            "count: the run would end at sacn = 64000, past 63999. Use 2",
        ),
        ('count = 3\ndmx = "/dev/ttyUSB0"', "", "carries one universe"),
        ("count = 2\nsacn = 1", "", "raise a run's count"),
        ("count = 0\nsacn = 1", "", "count: 0 is not allowed"),
        ("count = 3\nsacn = 1", "[universes.wall-2]", 'the run "wall" has a universe of this name'),
        ("count = 4096\nsacn = 1", "[universes.more]", "over 4096 universes"),
    ],
)
def test_mistakes(keys, more, words):
    with pytest.raises(RigError) as refusal:
        run(keys, more=more)
    assert words in str(refusal.value)


def test_a_run_has_one_warning_and_not_sixty():
    assert len(run("count = 60").warnings) == 1


def test_four_faders_give_every_pixel_one_colour_with_a_dimmer():
    panel = Panel(
        one_bus('type = "thl3502"\ncount = 5', 'to = "leds"\nrepeat = "all"\nmaster = true')
    )
    assert panel.rig.fixtures[0].footprint == 4
    panel.show([255, 200, 100, 0])
    assert panel.levels() == [200, 100, 0] * 40
    panel.show([51, 200, 100, 0])
    assert panel.levels() == [40, 20, 0] * 40
