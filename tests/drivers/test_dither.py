"""Dither, on every chip."""

import random
import re
from pathlib import Path

import numpy as np
import pytest

from tests.support.meter import Meter, draws_of
from tests.support.offline import Panel, one_bus, rig_from
from tests.support.variants import SINGLES, dimming_registers

WIDE = f"{SINGLES}\nbits = 16"


def dithering(chips, patch=WIDE, bus=""):
    """With clocks at which the chips gain as much as they can."""
    chips += "\ngclk_hz = 7_000_000\ngclk_multiplier = true" * ("mbi5045" in chips)
    bus += "\nspeed_hz = 1_000_000" * ("i2c" in chips or "pca9685" in chips)
    return Panel(one_bus(chips, patch, bus=f"dither = true\n{bus}"))


def noise(panel, seed, top=0xFFFF):
    levels = np.array(random.Random(seed).choices(range(top), k=panel.spec.bank.outputs))
    panel.show(levels.astype(">u2").tobytes())
    return levels / 0xFFFF * panel.spec.bank.steps.fullest


def step_at(panel, duties):
    steps = panel.spec.bank.steps.duties
    return np.diff(steps)[np.searchsorted(steps, duties).clip(1, len(steps) - 1) - 1]


@pytest.mark.parametrize("top", [700, 0xFFFF])
def test_the_mean_is_within_half_of_the_finer_step_and_repeats_at_60_hz_or_more(chips, top):
    panel = dithering(chips)
    (rate, bits), asked = panel.spec.dither_pace, noise(panel, 1, top)
    assert bits >= (1 if panel.spec.bank.steps.top == 0xFFFF else 2)
    assert 60 <= rate / 2**bits < 120
    lights, step = panel.dithered(2 * 2**bits), step_at(panel, asked)
    assert (lights[: 2**bits] == lights[2**bits :]).all()
    assert (np.abs(lights.mean(axis=0) - asked) <= step / 2 / 2**bits + 1e-12).all()
    assert (np.ptp(lights, axis=0) <= step + 1e-12).all()


def test_with_deep_dimming_it_divides_the_finer_step(chips):
    if dimming_registers(chips):
        panel = dithering(chips + "\ndeep_dimming = true")
        asked, parts = noise(panel, 2, 2000), 2**panel.spec.dither_pace.bits
        scales = panel.scales()
        errors = np.abs(panel.dithered(parts).mean(axis=0) - asked)
        assert scales.max() < 0.13
        assert (errors <= step_at(panel, asked / scales) * scales / 2 / parts + 1e-12).all()


def test_with_deep_dimming_the_mean_never_falls_as_the_fader_rises(chips):
    if dimming_registers(chips):
        panel, means = dithering(chips.replace("count = 3", "deep_dimming = true")), []
        for level in range(0, 9000, 7):
            panel.show(level.to_bytes(2) * 24)
            means.append(panel.dithered(2**panel.spec.dither_pace.bits)[:, 0].mean())
        assert (np.diff(means) >= -1e-12).all()


def test_chips_that_left_a_chain_slow_its_dither_and_take_its_bits():
    chain, bus = 'type = "tlc59711"\ncount = {}', "dither = true\nspeed_hz = 100_000"
    panel = Panel(one_bus(chain.format(9), WIDE, bus=bus))
    panel.reload(one_bus(chain.format(1), WIDE, bus=bus))
    assert (panel.spec.dither_pace.bits, panel.driver.updater.dither_seconds) == (1, 0)


def test_outputs_at_one_level_are_out_of_phase_so_that_their_sum_is_steady():
    for parts in range(1, 8):
        panel = dithering('type = "thl3502"\ncount = 8')
        panel.show(round(257 * (5 + parts / 8)).to_bytes(2) * 192)
        lights = panel.dithered(8)
        assert np.ptp(lights[:, 0]) == 1 / 256
        for colour in range(3):
            assert np.ptp(lights[:, colour::3].sum(axis=1)) == 0


def test_the_error_is_carried_over_from_one_look_to_the_next():
    panel, total = dithering('type = "thl3502"'), 0
    for number in range(64):
        panel.show(round(257 * (number + 3 / 8)).to_bytes(2))
        total += 256 * panel.light()[0] - number
        panel.dithered(1)
    assert total == 64 * 3 / 8


def test_outputs_in_parallel_stay_identical():
    chips = 'type = "thl3502"\nphase = "group"\nparallel = [[3, 4, 5]]\noutput_ma = 20'
    patch = 'to = "leds"\nbits = 16\norder = "single"\nrepeat = 3'
    panel = dithering(chips, patch, "budget_ma = 240")
    for seed in range(30):
        noise(panel, seed)
        assert not np.ptp(panel.dithered(8)[:, 3:6], axis=1).any()


def test_every_byte_keeps_to_the_budget(chips):
    free = dithering(chips)
    (asked,) = draws_of(free.spec.bank, noise(free, 3, 900))
    for share in 0.5, 0.99, 1.001, 1.01, 1.05:
        panel = dithering(chips, bus=f"budget_ma = {share * asked}")
        meter = Meter(panel.driver)
        noise(panel, 3, 900)
        panel.dithered(8)
        assert 0 < meter.peak <= share * asked + 1e-6


@pytest.mark.parametrize("curve", ["linear", "raw"])
def test_off_stays_off_and_exact_steps_stay_still(chips, curve):
    panel = dithering(chips, f'{SINGLES}\ncurve = "{curve}"')
    steps = panel.spec.bank.steps
    are_exact = curve == "raw" or steps.top in (255, 256, 0xFFFF)
    panel.show([0, 255, *random.Random(4).randbytes(70 * are_exact)])
    assert not panel.driver.updater.is_dithering
    assert panel.driver.updater.show_next() == []
    assert panel.light()[0] == 0


@pytest.mark.parametrize(
    ("chips", "line", "warning"),
    [
        ('type = "bd2808"', "250.0 frames a second, 2 bits gained", None),
        ('type = "thl3502"', "500.0 frames a second, 3 bits gained", None),
        ('type = "thl3502"\ncount = 62', " 2 bits gained", None),
        ('type = "lv52511"\ninterface = "i2c"\ncount = 4', "0 bits gained", "Raise speed_hz"),
        ('type = "mbi5045"\ngclk_hz = 8_000_000', "122.1 frames a second, 1 bit gained", None),
        ('type = "mbi5045"\ngclk_hz = 5_000_000', "0 bits gained", "cycle faster"),
        ('type = "mbi5045"', "no bits gained", "Set gclk_hz"),
    ],
)
def test_check_prints_the_rate_and_the_bits_and_warns_of_none(cli, chips, line, warning):
    text = one_bus(chips, 'to = "leds[0]"', bus="dither = true")
    Path("rig.toml").write_text(text)
    assert line in cli("check", "rig.toml").stdout
    assert [warning in each for each in rig_from(text).warnings] == ([True] if warning else [])


def test_trace_shows_one_round(cli):
    Path("rig.toml").write_text(one_bus('type = "thl3502"', WIDE, bus="dither = true"))
    report = cli("trace", "rig.toml", "--set=1=4", "--set=2=132").stdout
    duties = re.findall(r"OUT0 duty +\S+ \((\d+)\)", report.partition("dither, 62.5 rounds")[2])
    assert duties == ["5", "4"] * 4
