"""Targets and block options, seen as light on chips that pass a level unchanged."""

import pytest

from tests.support.offline import Panel, one_bus

THL = 'type = "thl3502"\ncount = 30'
COUNTING = range(1, 256)


def lit(patch, a=COUNTING, b=(), chips=THL):
    panel = Panel(one_bus(chips, patch))
    panel.show(a, b)
    return {at: level for at, level in enumerate(panel.levels()) if level}


def in_wired_order(patch, a=COUNTING):
    return list(lit(patch, a).values())


@pytest.mark.parametrize(
    ("to", "outputs"),
    [
        ('"leds.out[5]"', [5]),
        ('"leds.out[22-25]"', [22, 23, 24, 25]),
        ('"leds.out[3-1]"', [3, 2, 1]),
        ('"leds[2].out[5]"', [53]),
        ('"leds[2].OUT7"', [55]),
        ('"leds[1]"', range(24, 48)),
        ('["leds.out[9]", "leds[1].out[0-1]"]', [9, 24, 25]),
        ('"leds.out[9], leds.out[2]"', [9, 2]),
    ],
)
def test_targets_take_consecutive_channels(to, outputs):
    assert lit(f"channel = 3\nto = {to}") == {at: 3 + n for n, at in enumerate(outputs)}


def test_a_chip_is_counted_by_its_place_and_a_pin_by_its_datasheet_name():
    assert list(
        lit('to = "leds[1].OUTB1"', [255], chips='type = "bd2808"\naddress = 7\ncount = 2')
    ) == [29]


def test_a_register_is_one_8_bit_channel_with_no_curve_for_all_chips_or_for_one():
    block = 'bits = 16\ncurve = "square"\nto = ["leds{}.brightness", "leds.out[0]", "leds.out[24]"]'
    levels = [127, 255, 255, 255, 255]
    assert lit(block.format(""), levels) == {0: 128, 24: 128}
    assert lit(block.format("[1]"), levels) == {0: 255, 24: 128}


def test_one_channel_may_feed_many_targets():
    panel = Panel(one_bus(THL, 'to = "leds.out[0]"', 'to = "leds.out[1]"\nmax = 50'))
    panel.show([200])
    assert panel.levels()[:3] == [200, 100, 0]


@pytest.mark.parametrize(
    ("keys", "wired"),
    [
        ('order = "GRB"', [2, 1, 3, 5, 4, 6, 8, 7, 9, 11, 10, 12]),
        ('order = "brg"', [3, 1, 2, 6, 4, 5, 9, 7, 8, 12, 10, 11]),
        ('order = "WRGB"', [4, 1, 2, 3, 8, 5, 6, 7, 12, 9, 10, 11]),
        ("reverse = true", [10, 11, 12, 7, 8, 9, 4, 5, 6, 1, 2, 3]),
        ("repeat = 3", [1, 2, 3, 1, 2, 3, 1, 2, 3, 4, 5, 6]),
    ],
)
def test_pixel_options(keys, wired):
    assert in_wired_order(f'to = "leds.out[0-11]"\n{keys}') == wired


@pytest.mark.parametrize(
    ("keys", "wired"),
    [
        ("", [1, 2, 3, 4, 5, 6]),
        ("serpentine = true", [1, 2, 3, 6, 5, 4]),
        ('corner = "top-right"', [3, 2, 1, 6, 5, 4]),
        ('corner = "bottom-left"\nserpentine = true', [4, 5, 6, 3, 2, 1]),
        ('corner = "bottom-right"\nserpentine = true', [6, 5, 4, 1, 2, 3]),
        ('direction = "columns"\nserpentine = true', [1, 4, 5, 2, 3, 6]),
    ],
)
def test_the_console_reads_a_matrix_like_a_page(keys, wired):
    assert in_wired_order(f'to = "leds.out[0-5]"\norder = "single"\nwidth = 3\n{keys}') == wired


def test_a_block_runs_on_into_the_next_universe_after_170_pixels():
    shown = lit('universe = ["a", "b"]\nto = "leds"', [0] * 507 + [1, 2, 3, 99, 99], [4, 5, 6])
    assert shown == {507: 1, 508: 2, 509: 3, 510: 4, 511: 5, 512: 6}


def test_a_master_comes_first_and_reaches_into_later_universes():
    shown = lit('universe = ["a", "b"]\nto = "leds"\nmaster = true', [51, 200], [100])
    assert shown == {0: 40, 510: 20}


def test_min_max_and_white_balance():
    keys = 'to = "leds.out[0-5]"\nmin = 20\nmax = 80\nwhite_balance = [100, 50, 100]'
    assert lit(keys, [1, 255, 0, 255]) == {0: 52, 1: 102, 3: 204}


@pytest.mark.parametrize(
    ("curve", "level", "code"),
    [
        ('"square"', 0x8000, 16384),
        ("2.2", 0x8000, 14263),
        ('"cie"', 0x8000, 12071),
        ('"cie"', 0x0400, 113),
    ],
)
def test_curves_are_exact_in_16_bits(curve, level, code):
    panel = Panel(one_bus('type = "mbi5045"', f'to = "leds"\nbits = 16\ncurve = {curve}'))
    panel.show(level.to_bytes(2))
    assert panel.model.grey[0][0] == code


def test_a_budget_dims_the_frame_evenly_and_only_when_it_must():
    panel = Panel(one_bus('type = "thl3502"\noutput_ma = 20', 'to = "leds"', bus="budget_ma = 30"))
    panel.show([200, 100])
    assert panel.levels()[:2] == [200, 100]
    panel.show([240, 240, 120, 120, 48])
    assert panel.levels()[:5] == pytest.approx([120, 120, 60, 60, 24], abs=1)
    assert 29 < 20 * sum(panel.light()) <= 30


def test_a_block_fills_a_universe_to_its_last_channel_before_it_runs_on():
    block = 'universe = ["a", "b"]\nchannel = 510\nto = "leds.out[0-5]"'
    assert list(lit(block, [0] * 509 + [1, 2, 3], [4, 5, 6]).values()) == [1, 2, 3, 4, 5, 6]


def test_a_register_listed_between_outputs_takes_the_channel_between_them():
    block = 'to = ["leds.out[0]", "leds.brightness", "leds.out[1]"]'
    assert lit(block, [10, 255, 30]) == {0: 10, 1: 30}


def test_16_bit_blocks_with_limits_and_a_curved_master_beside_one_without():
    both = 'bits = 16\ncurve = "square"\n'
    blocks = (
        f'{both}to = "leds.OUT0"\nmaster = true',
        f'{both}channel = 5\nto = "leds.OUT1"\nmax = 50',
    )
    panel = Panel(one_bus('type = "mbi5045"', *blocks))
    panel.show([0x80, 0, 255, 255, 255, 255])
    assert panel.model.grey[0][:2] == [16384, 32768]
