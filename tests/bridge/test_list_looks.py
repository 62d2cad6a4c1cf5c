"""A look keeps its light when its block gets other channels, by a mode or by an edit."""

import pytest

from bridge.editing.looks import with_looks_carried
from bridge.patch.renderer import Renderer
from bridge.rig.change import Change
from tests.support.offline import one_bus, rig_from

RGBW, WC = 'order = "RGBW"', 'order = "WC"'
AUTO, CCT = 'white = "auto"', "cct = [2700, 6500]"
ALL = 'order = "RGBWC"'
# The keys that stay, those before and after the change, and a list for before it.
CHANGES = [
    (RGBW, "", AUTO, [0, 0, 0, 255, 90, 0, 0, 100]),
    (RGBW, AUTO, "", [255, 255, 255, 200, 100, 50]),
    (RGBW, 'white = "off"', "", [255, 255, 255, 200, 100, 50]),
    (WC, "", CCT, [200, 0, 0, 200, 90, 120]),
    (WC, CCT, "", [200, 0, 200, 255, 255, 100]),
    (WC, CCT, "cct = [3000, 5000]", [200, 0, 200, 255, 255, 100]),
    (ALL, "", f"{AUTO}\n{CCT}", [90, 0, 30, 100, 60]),
    (ALL, f"{AUTO}\n{CCT}\nmaster = true", "bits = 16", [200, 250, 150, 100, 60]),
    ("", 'order = "RGBW"', 'order = "single"', [10, 20, 30, 40, 50, 60]),
    ("", 'order = "RGBW"\nrepeat = 5', 'order = "RGBW"', [10, 20, 30, 40]),
]
CURVES = ["", "curve = 2.2"]


def block(*keys):
    return (
        one_bus(
            'type = "mbi5045"\ncount = 2',
            "\n".join(['name = "P"\nto = "leds[0], leds[1].out[0-3]"', *keys]),
        )
        + "\n"
    )


def light(text):
    rig = rig_from(text)
    frames, patch = rig.inputs.looks["x"](), rig.patches["wall"]
    state = Renderer(patch).state_for([frames[name] for name in patch.universes])
    return [code / 0xFFFF for code in state.codes]


def assert_same_light(after, before):
    assert max(before) > 0.01
    assert after == pytest.approx(before, abs=0.006)  # about one step of an 8-bit channel


def edited(old, new, look):
    return with_looks_carried(new + look, Change(rig_from(old), rig_from(new)))


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize(("keys", "before", "after", "levels"), CHANGES)
def test_through_an_edit(keys, before, after, levels, curve):
    old, new, look = (
        block(keys, curve, before),
        block(keys, curve, after),
        f"[looks.x]\nP = {levels}",
    )
    assert_same_light(light(edited(old, new, look)), light(old + look))


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize(
    ("keys", "before", "after", "paint"),
    [
        *((*keys, f'{{ mode = "a", levels = {levels} }}') for *keys, levels in CHANGES),
        ("", RGBW, 'order = "GRBW"', '{ mode = "a", levels = [10, 90, 200] }'),
        (WC, CCT, "", '{ colour = "#000000ff", temperature = 4000, dimmer = 80 }'),
    ],
)
def test_in_another_mode(keys, before, after, paint, curve):
    modes = f"[patch.modes.a]\n{before}\n[patch.modes.b]\n{after}\n[looks.x]\nP = {paint}"
    was, now = (light(block(keys, curve, f'mode = "{mode}"', modes)) for mode in "ab")
    assert_same_light(now, was)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", "count = 2"),
        ("count = 2", "count = 10"),
        ('map = "1 2 3 4 5\\n10 9 8 7 6"', 'map = "- 1 2 3 4 5\\n- 10 9 8 7 6"'),
    ],
)
def test_when_its_block_is_divided_or_mapped_anew(before, after):
    old, new = block(WC, before), block(WC, after)
    look = f"[looks.x]\nP = {list(range(10, 110, 10))}"
    assert_same_light(light(edited(old, new, look)), light(old + look))


@pytest.mark.parametrize(
    "lines", [["P = [10, 20, 30]", '"P 2" = [0, 90, 0, 0, 200]'][::way] for way in (1, -1)]
)
def test_a_copy_that_is_divided_keeps_its_own_list(lines):
    old, new = block(WC, "count = 2"), block(WC, "count = 10")
    look = "\n".join(["[looks.x]", *lines])
    assert_same_light(light(edited(old, new, look)), light(old + look))


@pytest.mark.parametrize("more", ["", "count = 2", "repeat = 2"])
def test_warm_stays_warm_when_the_wiring_of_the_colours_is_corrected(more):
    text = edited(block(WC), block('order = "CW"', more), f"[looks.x]\nP = {[255, 0] * 10}")
    assert light(text)[:20] == [0, 1] * 10
