"""What every registered chip must do, on each of its interfaces."""

import random

import pytest

from bridge.features.overrides.overrides import Overrides
from drivers.bank import Bank
from drivers.chips import CHIP_TYPES
from drivers.description.registers import Effect
from drivers.description.shapes import RecordMap
from drivers.findings import Verdict
from drivers.framing.writer import BusLayout
from drivers.framing.writers import writer_for
from drivers.sim.model import Violation
from drivers.state import ChipState
from tests.support.meter import Meter
from tests.support.offline import Panel, one_bus
from tests.support.variants import SINGLES


@pytest.fixture
def panel(chips):
    return Panel(one_bus(chips, SINGLES))


def random_levels(panel, seed=1):
    return random.Random(seed).randbytes(panel.spec.bank.outputs)


def test_each_channel_lights_its_own_output_and_no_other(panel):
    count = panel.spec.bank.outputs
    assert panel.light() == [0] * count
    for output in range(count):
        panel.show([0] * output + [255])
        assert [at for at, light in enumerate(panel.light()) if light] == [output]


def test_linear_is_linear_in_light(panel):
    duties = []
    for level in range(256):
        panel.show([level])
        duties.append(panel.light()[0])
    assert duties[0] == 0 < duties[1]
    assert duties == sorted(duties)
    assert duties == pytest.approx([level / 255 for level in range(256)], abs=1 / 255)
    assert duties[255] == panel.spec.bank.steps.duties[-1] >= 255 / 256


def test_the_described_steps_and_registers_are_what_the_model_gives(chips):
    registers = Panel(one_bus(chips)).spec.bank.registers
    panel = Panel(one_bus(chips, f"to = {[f'leds.{each.name}' for each in registers] + ['leds']}"))
    for seed in range(20):
        panel.show(random.Random(seed).randbytes(512))
        assert panel.light() == pytest.approx(panel.driver.light().tolist())


def test_a_scaling_register_at_zero_is_dark_and_never_falls_as_it_rises(chips):
    for register in Panel(one_bus(chips)).spec.bank.registers:
        if register.effect is Effect.SCALES:
            panel, lights = Panel(one_bus(chips, f'to = ["leds.{register.name}", "leds"]')), []
            for level in range(256):
                panel.show([level] + [255] * 99)
                lights.append(panel.light()[register.members[0]])
            assert lights[0] == 0
            assert lights == sorted(lights)
            assert lights[-1] == pytest.approx(1, abs=0.005)


def test_an_unchanged_frame_writes_nothing(panel):
    assert panel.show(random_levels(panel))
    assert panel.show(random_levels(panel)) == []


def test_one_changed_channel_writes_less_than_everything_where_chips_have_addresses(panel):
    levels = random_levels(panel)
    whole = "".join(panel.show(levels, whole=True))
    changed = "".join(panel.show([levels[0] ^ 0x80, *levels[1:]]))
    assert 0 < len(changed) <= len(whole) / (4 if panel.spec.bank.chips[0].addresses else 1)


def test_a_refresh_heals_a_brown_out(panel):
    panel.show(levels := random_levels(panel))
    before = panel.light()
    panel.model.power_up()
    assert not any(panel.light())
    panel.show(levels, whole=True)
    assert panel.light() == before


def test_a_refresh_is_invisible_at_every_byte(panel):
    panel.show(levels := random_levels(panel))
    meter = Meter(panel.driver)
    panel.show(levels, whole=True)
    assert len(meter.lights) > 1
    assert all(light == panel.light() for light in meter.lights)


def test_a_chip_that_left_the_rig_stays_dark(chips, panel):
    count = panel.spec.bank.outputs
    panel.show([200] * count)
    for staying in 2, 2, 1:
        panel.reload(one_bus(chips.replace("count = 3", f"count = {staying}"), SINGLES))
        lit = count * staying // 3
        for level, whole in (200, True), (90, False), (255, False), (255, True):
            panel.show([level] * count, whole=whole)
            assert panel.light() == pytest.approx([level / 255] * lit + [0] * (count - lit), 0.01)
    panel.reload(one_bus(chips, SINGLES))
    panel.show([90] * count)
    assert panel.light() == pytest.approx([90 / 255] * count, 0.01)


def test_a_full_bus_works(chips):
    first = Panel(one_bus(chips)).spec.bank.chips[0]
    count = 48 if "pca9685" in chips else len(first.addresses or range(208))  # its 49th is barred
    half = count // 2 * len(first.pins)
    patch = 'to = "leds[{}-{}]"\norder = "single"\nrepeat = 8\nuniverse = "{}"'
    patches = patch.format(0, count // 2 - 1, "a"), patch.format(count // 2, count - 1, "b")
    panel = Panel(one_bus(chips.replace("count = 3", f"count = {count}"), *patches))
    a, b = random.Random(1).randbytes(half // 8), random.Random(2).randbytes(half // 8)
    panel.show(a, b)
    assert panel.light() == pytest.approx([x / 255 for x in a + b for _ in range(8)], abs=1 / 255)


def test_the_model_refuses_a_clock_above_the_limit(panel):
    usual = panel.spec.bus.wiring
    wiring = max((usual, *usual.at_other_clocks), key=lambda each: each.max_hz)
    panel.model.check_clock(wiring.max_hz)
    with pytest.raises(Violation, match="above the limit"):
        panel.model.check_clock(wiring.max_hz + 1)


def test_a_chip_that_cannot_be_read_is_never_called_healthy(panel):
    panel.driver.bus.exchange, write = lambda data, _: bytes(len(data)), lambda frames: None
    panel.driver.bus.write = write
    verdicts = {each.verdict for each in panel.driver.diagnose()}
    assert verdicts
    assert Verdict.OK not in verdicts


@pytest.mark.parametrize("curve", ['"raw"', '"linear"', '"cie"'])
@pytest.mark.parametrize("keys", ["max = 50", "max = 37\nbits = 16", "max = 99.7", ""])
@pytest.mark.parametrize("bus", ["", "dither = true"])
def test_a_pattern_gives_what_the_console_can_and_no_more(chips, curve, keys, bus):
    panel = Panel(one_bus(chips, f"{SINGLES}\ncurve = {curve}\n{keys}", bus=bus))
    panel.show([255] * 512)
    console = panel.dithered(8).mean(axis=0)
    overrides = Overrides(panel.rig)
    overrides.pattern, overrides.level = "white", 1
    panel.driver.cover(overrides.overlays(0)["wall"])
    panel.show()
    shortfall = console - panel.dithered(8).mean(axis=0)
    assert -1e-12 <= shortfall.min() <= shortfall.max() <= 2 / 255


def test_the_shape_of_a_frame_chooses_its_writer_even_if_the_chips_have_addresses():
    class Addressed(CHIP_TYPES["ws2801"]):
        addresses = range(16)

        def frame(self):
            return RecordMap(head_bytes=1, fixed=self.address)

    chips = [Addressed("leds", at, 5 + at, Addressed.settings_type()) for at in range(2)]
    writer = writer_for(BusLayout(Bank(chips), chips[0].wiring("spi")))
    frames = writer.frames_for(ChipState(range(1, 7), ()), whole=True)
    assert frames == [bytes([5, 1, 2, 3, 6, 4, 5, 6])]
