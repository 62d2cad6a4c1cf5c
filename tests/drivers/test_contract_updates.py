"""What every chip is owed after a failed write, across a reload and under a pattern."""

import random
from contextlib import suppress

import numpy as np
import pytest

from bridge.features.overrides.overrides import Overrides, Subject
from bridge.patch.renderer import Renderer
from drivers.framing.frames import Link
from drivers.updater import Updater
from tests.support.meter import Meter
from tests.support.offline import Panel, one_bus
from tests.support.variants import SINGLES, dimming_registers

FULL = [255] * 72


def fine_keys(chips):
    return chips + "\ndeep_dimming = true" * bool(dimming_registers(chips))


def with_registers(chips, bus=""):
    """Universe a feeds the outputs, and b each chip's dimming registers."""
    targets = [f"leds[{chip}].{name}" for chip in range(3) for name in dimming_registers(chips)]
    patches = [SINGLES, f'universe = "b"\nto = {targets}'][: 1 + bool(targets)]
    return one_bus(chips, *patches, bus=bus)


def show_white(panel):
    overrides = Overrides(panel.rig)
    overrides.pattern, overrides.level = "white", 1
    panel.driver.cover(overrides.overlays(0)["wall"])
    panel.show()


def test_a_write_that_failed_is_made_good_even_if_nothing_changes(chips):
    panel = Panel(one_bus(chips, SINGLES))
    meter = Meter(panel.driver)
    meter.bytes_to_failure = 0
    with pytest.raises(OSError, match="has failed"):
        panel.show(FULL)
    assert not any(panel.driver.light())
    panel.show(FULL)
    assert all(panel.light())


def test_an_idle_bus_is_not_even_called(chips):
    panel, writes = Panel(one_bus(chips, SINGLES)), []
    panel.driver.updater.connect(Link(writes.append))
    for _ in range(3):
        panel.show(FULL)
    assert len(writes) == 1


def test_darkening_rewrites_chips_that_are_believed_dark(chips):
    panel = Panel(one_bus(chips, SINGLES))
    full = Renderer(panel.rig.patches["wall"]).state_for([bytes(FULL)])
    panel.driver.bus.write(Updater(panel.spec).show(full, whole=True))
    assert all(panel.light())
    panel.driver.darken()
    assert not any(panel.light())


def test_a_frame_in_which_every_other_output_changes_is_written_whole(chips):
    panel = Panel(one_bus(chips, SINGLES))
    for stride in 2, 3, 5, 7:
        panel.show()
        panel.show([200 - at if at % stride == 0 else 0 for at in range(72)])
        assert panel.light() == pytest.approx(panel.driver.light().tolist())


def test_a_pattern_shows_through_fine_light_and_through_registers_at_zero(chips):
    plain = Panel(with_registers(chips))
    fine = Panel(with_registers(fine_keys(chips), "dither = true"))
    for panel in plain, fine:
        show_white(panel)
    assert min(plain.light()) > 0.9
    assert fine.light() == pytest.approx(plain.light(), abs=0.005)


def test_identifying_one_chip_leaves_the_others_registers_alone(chips):
    panel = Panel(with_registers(chips))
    panel.show(FULL, [100] * 9)
    before, first = panel.light(), len(panel.spec.bank.chips[0].pins)
    overrides = Overrides(panel.rig)
    overrides.identify(Subject("target", "leds[0]"), True)
    panel.driver.cover(overrides.overlays(0)["wall"])
    panel.show(FULL, [100] * 9)
    assert panel.light()[first:] == before[first:]


@pytest.mark.parametrize("counts", [(3, 4), (4, 3)])
def test_a_reload_that_adds_or_drops_a_chip_does_not_dip_the_others(chips, counts):
    def rig(count):
        return with_registers(chips.replace("count = 3", f"count = {count}"), "budget_ma = 5000")

    panel = Panel(rig(counts[0]))
    kept = 3 * len(panel.spec.bank.chips[0].pins)
    cue = range(100, 100 + kept), range(255, 75, -20)
    panel.show(*cue)
    meter = Meter(panel.driver)
    panel.reload(rig(counts[1]))
    panel.show(*cue, whole=True)
    assert len(meter.lights) > 1
    assert not np.ptp(np.array(meter.lights)[:, :kept], axis=0).any()


def test_a_reload_that_drops_the_first_chip_knows_the_others_by_their_addresses():
    def rig(address, count, channel):
        chips = f'type = "thl3502"\naddress = {address}\ncount = {count}\noutput_ma = 20'
        return one_bus(chips, f"{SINGLES}\nchannel = {channel}", bus="budget_ma = 5000")

    panel = Panel(rig(1, 3, 1))
    panel.show(range(100, 172))
    meter = Meter(panel.driver)
    panel.reload(rig(2, 2, 25))
    panel.show(range(100, 172), whole=True)
    assert not np.ptp(np.array(meter.lights)[:, 24:], axis=0).any()
    assert not any(panel.light()[:24])


@pytest.mark.parametrize("limits", [(100, 50), (50, 100)])
def test_a_reload_that_rescales_the_gain_neither_dips_nor_passes_the_budget(limits):
    def rig(limit):
        chips = f'type = "mbi5045"\nresistor_ohms = 700\nmax_gain = {limit}\ngain = 255'
        count = 3 if limit == 50 else 2
        return one_bus(f"{chips}\ncount = {count}", SINGLES, bus="budget_ma = 250")

    panel = Panel(rig(limits[0]))
    panel.show([255] * 32)
    meter = Meter(panel.driver)
    panel.reload(rig(limits[1]))
    panel.show([255] * 32, whole=True)
    assert meter.draws.min() > 110 and meter.peak <= 250


def test_a_look_that_the_budget_dims_stands_still_and_one_within_it_dithers():
    def lights(budget):
        chips, bus = 'type = "thl3502"\noutput_ma = 20', f"budget_ma = {budget}\ndither = true"
        panel = Panel(one_bus(chips, f"{SINGLES}\nbits = 16", bus=bus))
        panel.show([100, 228] * 24)
        return panel.driver.updater.is_dithering, np.ptp(panel.dithered(8), axis=0).all()

    assert (lights(1000), lights(100)) == ((True, True), (False, False))


def test_dither_keeps_the_pace_that_check_prints_and_ends_in_the_dark():
    panel = Panel(one_bus('type = "bd2808"', f"{SINGLES}\nbits = 16", bus="dither = true"))
    panel.show([100, 228] * 24)
    assert panel.driver.updater.dither_seconds == pytest.approx(1 / 250)
    panel.driver.darken()
    assert not panel.dithered(4).any()


def test_under_deep_dimming_duties_that_cross_beneath_a_steady_register_do_not_dip():
    panel = Panel(one_bus('type = "thl3502"\ndeep_dimming = true', SINGLES))
    panel.show([255, 10, 20])
    assert len(panel.show([255, 20, 10])) == 1


def test_a_chip_that_latches_everything_at_once_takes_no_step_between():
    chips = 'type = "bd2808"\nresistor_ohms = 128_000'
    panel = Panel(one_bus(chips, SINGLES, bus="budget_ma = 25"))
    panel.show([255, 0])
    meter = Meter(panel.driver)
    panel.show([0, 255])
    assert meter.draws.min() > 19


@pytest.mark.parametrize(
    ("kind", "current", "deep"),
    [
        ("thl3502", "output_ma = 20", False),
        ("thl3502", "output_ma = 20", True),
        ("lv52511", "resistor_ohms = 30000", True),
        ("mbi5045", "resistor_ohms = 700", True),
    ],
)
def test_going_back_after_a_write_that_broke_off_at_any_byte(kind, current, deep):
    chips = f'type = "{kind}"\ncount = 2\n{current}\ndeep_dimming = {str(deep).lower()}'
    bus = "" if deep else "budget_ma = 480"
    first, second = ([30] * 48, [255, *[2] * 47]) if deep else ([255] * 24, [0] * 24 + [255] * 24)
    first_byte = 15 if kind == "mbi5045" else 0  # its model refuses a command that is cut short
    for byte in range(first_byte, 110, 3):
        panel = Panel(one_bus(chips, SINGLES, bus=bus))
        meter = Meter(panel.driver)
        panel.show(first)
        meter.bytes_to_failure = byte
        with suppress(OSError):
            panel.show(second)
        meter.bytes_to_failure = None
        meter.reset()
        panel.show(first)
        lights = np.array(meter.lights)
        assert (lights <= np.maximum(lights[0], lights[-1]) + 1e-12).all(), byte
        assert meter.peak <= 480, byte


def test_duties_that_latch_together_move_under_a_budget_without_a_dip():
    panel = Panel(one_bus('type = "mbi5045"\nresistor_ohms = 700', SINGLES, bus="budget_ma = 25"))
    panel.show([255, 0])
    meter = Meter(panel.driver)
    panel.show([0, 255])
    assert meter.draws.min() > 19


def test_a_chip_that_left_takes_no_resting_level_from_those_that_stay():
    panel = Panel(one_bus('type = "lv52511"\ncount = 3\ngroup1 = 200', SINGLES))
    panel.reload(one_bus('type = "lv52511"\ncount = 2\ngroup1 = 200', SINGLES))
    rests = bytes(panel.spec.bank.rest_levels)
    assert bytes(panel.driver.updater.wanted.levels) == rests + bytes(len(rests) // 2)


def test_a_reload_may_change_a_chip_for_one_with_more_outputs_and_back():
    panel = Panel(one_bus('type = "thl3502"', SINGLES))
    for kind, outputs in ("thl3501", 16), ("thl3502", 24):
        panel.reload(one_bus(f'type = "{kind}"', SINGLES))
        panel.show([9] * 24, whole=True)
        assert panel.levels() == [9] * outputs + [0] * (24 - outputs)


@pytest.mark.parametrize("resting", [255, 60])
def test_no_frame_lights_a_chip_that_has_just_reset_more_than_it_is_meant_to(chips, resting):
    rests = "".join(f"\n{name} = {resting}" for name in dimming_registers(chips))
    limit = "\nmax_gain = 45" * ("mbi5045" in chips)
    panel, dice = Panel(one_bus(chips + rests + limit, f"{SINGLES}\nbits = 16")), random.Random(1)
    meter, levels = Meter(panel.driver), [0] * 144
    for _ in range(40):
        panel.show(levels, whole=True)
        meant = [panel.driver.light()]
        panel.model.power_up()
        meter.reset()
        for whole in False, False, False, True:
            for at in dice.sample(range(2 * panel.spec.bank.outputs), 5):
                levels[at] = dice.choice([0, 16, 255, dice.randrange(256)])
            panel.show(levels, whole=whole)
            meant.append(panel.driver.light())
        assert (np.array(meter.lights) <= np.max(meant, axis=0) + 1e-9).all()
