"""Deep dimming, on every chip that has a register for it."""

import random

import numpy as np
import pytest

from tests.support.meter import Meter
from tests.support.offline import Panel, one_bus, rig_from
from tests.support.variants import SINGLES, dimming_registers, variants

FADE = f"{SINGLES}\nbits = 16\ncurve = 2.2"
DEEP = "\ndeep_dimming = true"
LOWEST_TENTH = range(0x10000 // 10)


@pytest.fixture(params=[each for each in variants() if dimming_registers(*each.values)])
def chips(request):
    return request.param


def wide(*levels):
    return b"".join(level.to_bytes(2) for level in levels)


def fade(panel, levels, frame=lambda level: wide(level) * 72):
    return np.array([(panel.show(frame(level)), panel.light())[1] for level in levels])


def with_registers(chips, bus="", deep=DEEP):
    targets = [f"leds[{at}].{name}" for name in dimming_registers(chips) for at in range(3)]
    return one_bus(chips + deep, FADE, f'universe = "b"\nto = {targets}', bus=bus)


def cues(seed, count):
    dice = random.Random(seed)
    for _ in range(count):
        tops = [dice.choice([0, 3000, 9000, 30000, 65535]) for _ in range(3)]
        levels = [dice.choice([top, dice.randint(0, top)]) for top in tops for _ in range(24)]
        yield wide(*levels), [dice.choice([255, 255, 0, dice.randrange(256)]) for _ in range(9)]


@pytest.mark.parametrize(
    ("kind", "plain", "deep"), [("bd2808", 4, 150), ("thl3502", 3, 80), ("lv52511", 3, 40)]
)
def test_levels_of_light_in_the_lowest_tenth_of_a_fader(kind, plain, deep):
    def count(keys):
        panel = Panel(one_bus(f'type = "{kind}"{keys}', FADE))
        return len(set(fade(panel, LOWEST_TENTH[::5])[:, 0]))

    assert count("") == plain
    assert count(DEEP) > deep


def test_light_never_falls_as_the_fader_rises_in_whatever_order_it_is_visited(chips):
    panel = Panel(one_bus(chips.replace("count = 3", "") + DEEP, FADE))
    levels = random.Random(1).sample(range(0x10000), 2500)
    lights = fade(panel, levels)[np.argsort(levels)]
    assert (np.diff(lights, axis=0) >= -1e-12).all()
    full, step = panel.spec.bank.steps.fullest, np.diff(panel.spec.bank.steps.duties).max()
    assert lights[:, 0] == pytest.approx(full * (np.sort(levels) / 0xFFFF) ** 2.2, abs=1.5 * step)


@pytest.mark.parametrize("direction", [1, -1])
def test_no_colour_of_a_mixed_look_moves_against_its_master(chips, direction):
    panel = Panel(one_bus(chips.replace("count = 3", "") + DEEP, FADE + "\nmaster = true"))
    look = wide(*random.Random(2).sample(range(0x10000), 24))
    lights = fade(panel, range(0, 0x10000, 37)[::direction], lambda level: wide(level) + look)
    assert (direction * np.diff(lights, axis=0) >= -1e-12).all()


def test_each_register_is_at_the_lowest_step_that_carries_its_brightest_member(chips):
    panel = Panel(one_bus(chips + DEEP, FADE))
    bank = panel.spec.bank
    for frame, _ in cues(3, 30):
        panel.show(frame)
        asked = (np.frombuffer(frame, ">u2")[: bank.outputs] / 0xFFFF) ** 2.2
        scales = panel.scales()
        for at, members in bank.deep_registers.items():
            register = bank.registers[at % len(bank.registers)]
            enough = min(s for s in register.scales if s and s >= asked[members].max() - 1e-9)
            assert scales[members] == pytest.approx(enough)
        errors = np.abs(panel.light() - asked * bank.steps.fullest) / scales
        assert errors.max() <= 2.5 * np.diff(bank.steps.duties).max()


def test_a_channel_on_the_register_still_sets_the_light(chips):
    deep, plain = Panel(with_registers(chips)), Panel(with_registers(chips, deep=""))
    step = np.diff(deep.spec.bank.steps.duties).max()
    for cue in cues(4, 40):
        deep.show(*cue), plain.show(*cue)
        assert deep.light() == pytest.approx(plain.light(), abs=2 * step)
    deep.show(wide(0xFFFF) * 72, [0] * 9)
    assert not any(deep.light())


@pytest.mark.parametrize("bus", ["", "budget_ma = 40"])
def test_a_held_look_never_chatters(chips, bus):
    panel = Panel(with_registers(chips, bus))
    for cue in cues(5, 30):
        panel.show(*cue)
        light = panel.light()
        assert panel.show(*cue) == panel.driver.updater.show_next() == []
        panel.show(*cue, whole=True)
        assert panel.light() == light


@pytest.mark.parametrize("bus", ["", "budget_ma = 200", "budget_ma = 200\ndither = true"])
def test_at_no_byte_is_an_output_brighter_than_both_its_old_and_its_new_light(chips, bus):
    rigs = [with_registers(chips, bus), with_registers(chips, bus, deep="")]
    panel, dice = Panel(rigs[0]), random.Random(6)
    meter = Meter(panel.driver)

    def check():
        lights = np.array(meter.lights)
        assert (lights <= np.maximum(lights[0], lights[-1]) + 1e-12).all()
        assert meter.peak <= 200 or not bus
        meter.reset()

    for cue in cues(6, 25):
        panel.show(*cue, whole=dice.random() < 0.2)
        check()
        assert panel.light() == pytest.approx(panel.driver.light().tolist())  # the dip is over
        if (change := dice.choice([None, None, "reload", panel.restart])) == "reload":
            for rig in reversed(rigs):
                panel.reload(rig)
                panel.show(*cue)
                check()
        elif change:
            change()
            check()


def test_a_look_that_the_budget_dims_keeps_its_fine_steps(chips):
    panel = Panel(one_bus(chips + DEEP, FADE, bus="budget_ma = 4"))
    meter = Meter(panel.driver)
    panel.show(wide(0xFFFF) * 72)
    assert meter.draws[-1] > 0.9 * 4 and meter.peak <= 4


@pytest.mark.parametrize(
    ("keys", "deaf", "words"),
    [
        ('outsct = "middle"', range(18, 24), "LEDR7 to LEDB8 ignore the current"),
        ("resistor_ohms = [30_000, 30_000, 30_000]", range(24), "all outputs ignore the current"),
    ],
)
def test_outputs_that_are_deaf_to_the_register_keep_their_duty_and_are_named(keys, deaf, words):
    text = one_bus(f'type = "lv52511"\n{keys}{DEEP}', 'to = "leds"')
    (panel := Panel(text)).show([16] * 24)
    assert [at for at, duty in enumerate(panel.model.duty(0)) if duty == 16 / 256] == list(deaf)
    (warning,) = rig_from(text).warnings
    assert words in warning


def test_a_table_without_the_key_is_left_alone_beside_one_with_it():
    more = '\n[chips.more]\ntype = "thl3502"\nbus = "wall"\naddress = 2'
    panel = Panel(one_bus(f'type = "thl3502"{DEEP}{more}', 'to = ["leds", "more"]'))
    panel.show([3] * 48)
    assert (panel.model.duty(0)[0], panel.model.duty(1)[0]) == (192 / 256, 3 / 256)
    assert panel.levels() == [3] * 48


LV52511 = f'type = "lv52511"\nresistor_ohms = 34_800{DEEP}'  # 20 mA


def test_a_closed_shutter_over_a_group_leaves_its_neighbours_steady_under_a_budget():
    flashing = 'to = "leds.out[0]"\nstrobe = true'
    panel = Panel(one_bus(f"{LV52511}\ngroup1 = 8", flashing, bus="budget_ma = 30"))
    for now, flashing_light in (10.25, 1), (10.75, 8 / 256):
        panel.show([10, 255], now=now)
        assert panel.light()[0:6:3] == [flashing_light, 8 / 256]


def test_a_raw_level_that_rounds_down_does_not_dim_its_neighbour_under_a_budget():
    reds = 'to = "leds.out[0,3]"\ncurve = "raw"\nmax = 20'
    panel = Panel(one_bus(LV52511, reds, bus="budget_ma = 15"))
    panel.show([42, 40])  # a fifth of each is 8.4 and 8
    assert panel.light()[0:6:3] == [8 / 256, 8 / 256]
