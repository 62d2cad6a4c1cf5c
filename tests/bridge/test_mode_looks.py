"""Looks on blocks with copies and modes."""

import tomllib

import pytest
import tomlkit

from bridge.editing.looks import with_looks_carried
from bridge.features.looks.capture import look_of
from bridge.rig.change import Change
from bridge.rig.inline import inline
from tests.support.offline import one_bus, refusal, rig_from

RIG = one_bus(
    'type = "thl3502"',
    """name = "Door"
to = "leds.out[0-11]"
count = 2
modes.wash = { repeat = "all", master = true, strobe = true }
modes.pixel = {}
""",
)
AS_PIXELS = RIG + 'mode = "pixel"\n'


def frame(text, look):
    return list(rig_from(f"{text}[looks.warm]\n{look}").inputs.looks["warm"]()["a"][:12])


@pytest.mark.parametrize(
    ("text", "look", "levels"),
    [
        (RIG, "Door = 200", [255, 0, 200, 200, 200, 0] * 2),
        (AS_PIXELS, 'Door = "#010203"', [1, 2, 3] * 4),
        (AS_PIXELS, '"Door 2" = 9\nDoor = 5', [5] * 6 + [9] * 6),
        (AS_PIXELS, '"leds.out[0-11] 2" = 9', [0] * 6 + [9] * 6),
        (
            AS_PIXELS,
            '"Door 1" = { mode = "wash", levels = [51, 99, 200] }',
            [40, 0, 0] * 2 + [0] * 6,
        ),
        (RIG, '"Door 1" = [1, 2, 3, 4, 5, 6]', [255, 0, 1, 2, 3] + [0] * 7),
    ],
)
def test_a_look_names_one_copy_or_all_in_any_mode(text, look, levels):
    assert frame(text, look) == levels


def test_a_list_for_a_mode_that_is_not_there():
    look = '[looks.warm]\nDoor = { mode = "pixl", levels = [1] }'
    assert 'Did you mean "pixel"?' in refusal(RIG + look)


@pytest.mark.parametrize(
    ("levels", "table"),
    [
        ([1, 2, 3] * 4, {"Door": "#010203"}),
        ([0] * 6 + [1, 2, 3] * 2, {"Door 2": "#010203"}),
        ([1] + [0] * 11, {"Door 1": {"mode": "pixel", "levels": [1]}}),
    ],
)
def test_the_stage_is_saved_in_the_plainest_way(levels, table):
    assert look_of(rig_from(AS_PIXELS).blocks, {"a": bytes(levels)}, {}) == table
    assert (
        frame(AS_PIXELS, tomlkit.dumps({key: inline(paint) for key, paint in table.items()}))
        == levels
    )


@pytest.mark.parametrize(
    ("old", "new", "carried"),
    [
        ('"Door"', '"Gate"', {"Gate": 5, "Gate 2": 9}),
        ("count = 2", "count = 4", {"Door": 5, "Door 2": 9}),
        ("count = 2", "", {"Door": 5}),
    ],
)
def test_a_look_follows_copies_through_an_edit(old, new, carried):
    edited, look = RIG.replace(old, new), '[looks.warm]\nDoor = 5\n"Door 2" = 9\n'
    text = with_looks_carried(edited + look, Change(rig_from(RIG), rig_from(edited)))
    assert tomllib.loads(text)["looks"]["warm"] == carried
