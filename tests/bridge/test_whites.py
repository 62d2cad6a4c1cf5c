"""Warm, cool and automatic whites, and the shutter, seen as light."""

import numpy as np
import pytest

from bridge.patch import shutter
from bridge.patch.renderer import Renderer
from tests.support.offline import Panel, one_bus, refusal, rig_from
from tests.support.variants import variants

THL, SK6812 = 'type = "thl3502"', 'type = "sk6812"\ncount = 30'
CCT = "cct = [2700, 6500]\n"


def pixel(order, keys=""):
    return one_bus(THL, f'to = "leds.out[0-{len(order) - 1}]"\norder = "{order}"\n{keys}')


@pytest.mark.parametrize(
    ("order", "keys", "sent", "wired"),
    [
        ("ACWRGB", "", [1, 2, 3, 4, 5, 6], [6, 5, 4, 1, 2, 3]),
        ("RGBW", 'white = "auto"', [255, 180, 90], [165, 90, 0, 90]),
        ("RGBW", 'white = "off"', [255, 180, 90, 77], [255, 180, 90, 0]),
        ("RGBWA", 'white = "auto"', [9, 9, 9, 50], [0, 0, 0, 9, 50]),
        ("RGBWC", 'white = "auto"', [100, 100, 120], [0, 0, 20, 50, 50]),
        ("RGBWC", f'white = "auto"\n{CCT}', [100, 100, 120, 51], [0, 0, 20, 80, 20]),
        ("RGBW", 'white = "auto"\nmaster = true', [51, 250, 150, 100], [30, 10, 0, 20]),
        (
            "RGBW",
            'white = "auto"\nwhite_balance = [50, 100, 100]',
            [200, 100, 100],
            [50, 0, 0, 100],
        ),
        ("RGBW", 'white = "auto"\ncurve = "square"', [204, 102, 102], [122, 0, 0, 41]),
        ("RGBW", 'white = "auto"\nbits = 16', [200, 200, 50, 50, 80, 80], [150, 0, 30, 50]),
        ("CW", CCT, [200, 0], [0, 200]),
        ("CW", CCT, [200, 255], [200, 0]),
        ("RGBWC", CCT, [1, 2, 3, 200, 51], [1, 2, 3, 160, 40]),
        ("RGBWC", f'white = "off"\n{CCT}', [1, 2, 3, 200, 51], [1, 2, 3, 0, 0]),
    ],
)
def test_what_the_leds_make_of_a_pixels_channels(order, keys, sent, wired):
    panel = Panel(pixel(order, keys))
    panel.show(sent)
    assert panel.levels()[: len(order)] == wired


@pytest.mark.parametrize("curve", ['"linear"', '"cie"', 2.2])
def test_total_light_stays_as_the_temperature_moves(curve):
    block = f'to = "leds.out[0-1]"\norder = "WC"\nbits = 16\ncurve = {curve}\nmin = 5\n{CCT}'
    panel, totals = Panel(one_bus('type = "mbi5045"', block)), set()
    for temperature in range(0, 0x10000, 771):
        panel.show([150, 7, *temperature.to_bytes(2)])
        totals.add(sum(panel.model.grey[0][:2]))
    assert max(totals) - min(totals) <= 2


def test_a_white_that_is_off_stays_dark_under_a_test_pattern():
    patch = rig_from(pixel("RGBW", 'white = "off"')).patches["wall"]
    assert patch.pattern_codes(np.ones(24))[:5].tolist() == [255, 255, 255, 0, 255]


@pytest.mark.parametrize(
    ("order", "keys", "words"),
    [
        ("RGBW", CCT, "cct: this key needs a warm white W and a cool white C"),
        ("WC", "cct = [6500, 2700]", "Give the warm white first"),
        ("RGB", 'white = "auto"', "white: this key needs red, green, blue and a white"),
    ],
)
def test_mistakes(order, keys, words):
    assert words in refusal(pixel(order, keys))


def test_an_order_that_is_short_of_a_strips_colours_keeps_its_light_and_names_the_cure():
    rig = rig_from(one_bus(SK6812, 'to = "leds"\norder = "GRB"'))
    (warning,) = rig.warnings
    assert 'its 30 pixels become 40. Write order = "GRBW"' in warning
    assert rig.blocks[0].mode.shape.pixels == 40
    assert rig_from(one_bus(SK6812, 'to = "leds"\norder = "GRBW"')).warnings == []


@pytest.mark.parametrize(
    ("order", "keys", "paint", "wired"),
    [
        ("RGBWCA", "", '"#0102030405"', [1, 2, 3, 4, 0, 5]),
        ("RGBW", 'white = "auto"', '"#ffb45a"', [165, 90, 0, 90]),
        ("RGBW", 'white = "auto"', '"#10000080"', [16, 0, 0, 128]),
        ("RGBW", 'white = "auto"', "200", [0, 0, 0, 200]),
        ("WC", "", "200", [200, 200]),
        ("WC", CCT, "200", [100, 100]),
        ("WC", f"{CCT}strobe = true", '{ colour = "#c8c8c8", temperature = 3460 }', [160, 40]),
        ("WC", "", '{ colour = "#c8c8c8", temperature = 3460 }', [160, 40]),
        ("RGBWC", CCT, '{ colour = "#000000c8", temperature = 9000 }', [0, 0, 0, 0, 200]),
    ],
)
def test_looks(order, keys, paint, wired):
    panel = Panel(pixel(order, f'name = "Cove"\n{keys}') + f"[looks.warm]\nCove = {paint}")
    panel.show(**panel.rig.inputs.looks["warm"](), now=0.03)
    assert panel.levels()[: len(order)] == wired


@pytest.mark.parametrize(("level", "hz"), [(0, 0), (9, 0), (10, 1), (59, 5.8), (255, 25)])
def test_the_shutter_flashes_evenly_and_says_when_it_next_changes(level, hz):
    renderer = Renderer(rig_from(pixel("RGB", "master = true\nstrobe = true")).patches["wall"])
    now, changes = 1000.001, []
    while now < 1010:
        changes.append((now, renderer.state_for([bytes([255, level, 200])], now).codes[0]))
        now = renderer.next_flash + 1e-9
    times, codes = zip(*changes, strict=True)
    assert list(codes) == ([200, 0] * round(10 * hz) or [200])
    assert np.diff(times[1:]) == pytest.approx(1 / (2 * hz or 1))
    assert shutter.rate(level) == pytest.approx(hz)


@pytest.mark.parametrize("bus", ["", "budget_ma = 90", "dither = true"])
@pytest.mark.parametrize("chips", list(variants()))
def test_a_shutter_darkens_its_own_fixture_alone(chips, bus):
    block = 'to = "leds"\ncount = 3\nrepeat = "all"\nstrobe = true\nbits = 16\nstep = 20'
    panel = Panel(one_bus(chips, block, bus=bus))
    frame = [10, *[255] * 19, 9, *[255] * 19, 10, *[255] * 19]
    panel.show(frame, now=10.25)
    lit = np.reshape(panel.light(), (3, -1))
    panel.show(frame, now=10.75)
    assert lit.min() > 0
    assert np.reshape(panel.light(), (3, -1)).tolist() == (lit * [[0], [1], [0]]).tolist()


def test_check_warns_of_a_bus_that_is_too_slow_for_a_shutter_and_of_a_level_that_opens_none():
    text = one_bus('type = "lv52511"\ninterface = "i2c"\ncount = 20', 'to = "leds"\nstrobe = true')
    slow, flashing = rig_from(text.replace("sacn = 1", "sacn = 1\npower_on_look = 99")).warnings
    assert "buses.wall: this bus is too slow for a shutter" in slow
    assert "power_on_look: this level goes to the shutters too" in flashing
