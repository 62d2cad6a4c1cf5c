"""The budget holds after every byte that a chip acts on, for every registered chip."""

import random
from contextlib import suppress

import pytest

from bridge.features.overrides.overrides import Overrides
from bridge.features.overrides.patterns import PATTERNS
from tests.support.meter import Meter
from tests.support.offline import Panel, one_bus
from tests.support.variants import SINGLES, dimming_registers

BUDGET = 100


def rig_with_registers(chips, budget=BUDGET):
    """Universe a feeds the outputs, and b each chip's group registers."""
    registers = Panel(one_bus(chips)).spec.bank.registers
    targets = [f"leds[{chip}].{each.name}" for each in registers for chip in range(3)]
    patches = [SINGLES, f'universe = "b"\nto = {targets}'][: 1 + bool(targets)]
    return one_bus(chips, *patches, bus=f"budget_ma = {budget}")


def cues(seed, count):
    """Levels in stretches, so that the light moves from chip to chip and broadcasts occur."""
    dice = random.Random(seed)

    def frame(longest):
        stretch, levels = dice.choice([1, 3, longest, 3 * longest]), []
        while len(levels) < 100:
            levels += [dice.choice([0, 1, 255, 255, dice.randrange(256)])] * stretch
        return levels

    return [(frame(24), frame(3)) for _ in range(count)]


@pytest.fixture
def panel(chips):
    return Panel(rig_with_registers(chips))


def test_from_any_look_to_any_other(panel):
    meter = Meter(panel.driver)
    for number, cue in enumerate(cues(1, 60)):
        panel.show(*cue, whole=number % 7 == 0)
        assert panel.light() == pytest.approx(panel.driver.light().tolist())
    assert 0.9 * BUDGET < meter.peak <= BUDGET


def test_an_output_that_does_not_change_does_not_dip(chips):
    panel = Panel(one_bus(chips, SINGLES, bus="budget_ma = 130"))
    last = panel.spec.bank.outputs - 6
    panel.show([100] + [0] * last + [255] * 5)
    meter = Meter(panel.driver)
    panel.show([100] + [255] * 5)
    assert len({light[0] for light in meter.lights}) == 1
    assert meter.peak <= 130


def test_under_test_patterns(panel):
    meter, overrides = Meter(panel.driver), Overrides(panel.rig)
    overrides.level = 1
    for number, cue in enumerate(cues(2, 32)):
        overrides.pattern = [*PATTERNS, None][number % (len(PATTERNS) + 1)]
        panel.driver.cover(overrides.overlays(number * 0.7).get("wall"))
        panel.show(*cue)
    assert 0.9 * BUDGET < meter.peak <= BUDGET


def test_after_a_write_that_broke_off(panel):
    meter, dice = Meter(panel.driver), random.Random(3)
    frames_are_whole = panel.spec.bank.chips[0].addresses is None  # a chain's commands
    for cue in cues(3, 60):
        meter.bytes_to_failure = dice.choice([None, 0 if frames_are_whole else dice.randrange(90)])
        with suppress(OSError):
            panel.show(*cue)
    assert 0.9 * BUDGET < meter.peak <= BUDGET


def test_across_reloads(chips, panel):
    meter = Meter(panel.driver)
    for number, cue in enumerate(cues(4, 24)):
        with_registers = rig_with_registers(chips)
        panel.reload(with_registers if number % 2 else with_registers.rpartition("[[patch]]")[0])
        panel.show(*cue, whole=True)
    assert 0.9 * BUDGET < meter.peak <= BUDGET


def test_while_starting_over_a_held_look_and_while_stopping(panel):
    meter = Meter(panel.driver)
    for cue in cues(5, 12):
        for change in panel.restart, panel.driver.darken:
            panel.show(*cue)
            change()
            assert not any(panel.light())
    assert 0.9 * BUDGET < meter.peak <= BUDGET


@pytest.mark.parametrize("budget", [5, 400])
def test_in_diagnose(chips, budget):
    panel = Panel(one_bus(chips, SINGLES, bus=f"budget_ma = {budget}"))
    meter = Meter(panel.driver)
    panel.driver.diagnose()
    assert meter.peak <= budget


@pytest.mark.parametrize(
    "chips",
    [
        'type = "thl3502"\ncount = 20\noutput_ma = 12.5',
        'type = "lv52511"\ncount = 20\ninterface = "i2c"\nresistor_ohms = 56_000',
    ],
)
def test_a_cue_that_moves_from_the_far_chips_to_the_near_ones(chips):
    panel = Panel(one_bus(chips, SINGLES, bus="budget_ma = 3000"))
    panel.show([0] * 240 + [255] * 240)
    meter = Meter(panel.driver)
    panel.show([255] * 240)
    assert min(meter.draws[0], meter.draws[-1]) > 2950
    assert meter.peak <= 3000


def test_a_gain_that_leaps_under_full_duties():
    chips = 'type = "mbi5045"\ncount = 30\nresistor_ohms = 700'
    panel = Panel(one_bus(chips, 'to = ["leds.gain", "leds"]', bus="budget_ma = 3000"))
    meter = Meter(panel.driver)
    for gain in 1, 255, 1:
        panel.show([gain] + [255] * 480)
    assert 2990 < meter.peak <= 3000


def test_under_a_pattern_where_the_rig_rests_its_currents_at_zero(chips):
    rests = "".join(f"\n{name} = 0" for name in dimming_registers(chips))
    panel = Panel(one_bus(chips + rests, SINGLES, bus="budget_ma = 1"))
    meter, overrides = Meter(panel.driver), Overrides(panel.rig)
    overrides.pattern, overrides.level = "white", 1
    panel.driver.cover(overrides.overlays(0)["wall"])
    panel.show()
    assert 0 < meter.peak <= 1
    assert panel.light() == pytest.approx(panel.driver.light().tolist())
