import random
from itertools import pairwise
from pathlib import Path

import pytest

from drivers.findings import Verdict
from drivers.sim.model import Violation
from tests.support.offline import Panel, one_bus
from tests.support.tap.board import light_of, make_model


def panel(keys="", patch='to = "leds"\nbits = 16'):
    return Panel(one_bus(f'type = "mbi5045"\n{keys}', patch))


def test_a_frame_is_output_15_first_with_a_latch_on_each_last_bit():
    # Two bits a clock, LE then SDI: 0x8001 is 01 00 ... 00 11, and a dark word ends in 10.
    (frame,) = panel().show([0x80, 0x01])
    assert frame == "00 00 00 02 " * 15 + "40 00 00 03" + " 2A 00"


def test_the_farthest_chip_comes_first():
    (frame,) = panel("count = 2").show([0] * 62 + [0xFF, 0xFF])
    assert frame.startswith("55 55 55 55 00 00 00 02 00")


def test_the_configuration_is_enabled_and_then_written():
    frame = panel("gclk_multiplier = true\nghost_reduction = true").sent[0].hex(" ").upper()
    # Fifteen clocks of LE; then 0x02B9 with LE over its last eleven bits.
    assert frame.startswith("2A AA AA AA 00 00 2E EF EB 00")


def test_each_chip_of_a_chain_gets_its_own_tables_flags():
    far = '[chips.far]\ntype = "mbi5045"\nbus = "wall"\nghost_reduction = true'
    model = panel(f"gclk_multiplier = true\n{far}").model
    assert [model.pwm_hz(chip, 65536) for chip in (0, 1)] == [2, 1]
    assert [model.reduces_ghosts(chip) for chip in (0, 1)] == [False, True]


def test_all_16_bits_reach_the_chip():
    one = panel()
    one.show([0x12, 0x34, 0, 1, 0xFF, 0xFF])
    assert one.model.grey[0][:3] == [0x1234, 1, 0xFFFF]


@pytest.mark.parametrize(
    ("keys", "resting", "highest"),
    [("", 0b101011, 0b101011), ("max_gain = 200", 0b101011, 0b111111), ("max_gain = 50", 31, 31)],
)
def test_gain_rests_at_100_percent_and_stops_there_unless_allowed(keys, resting, highest):
    assert panel(keys).model.configs == [resting << 4]
    patched = panel(keys, 'to = "leds.gain"')
    patched.show([255])
    assert patched.model.configs == [highest << 4]


def test_gain_is_even_in_current_across_its_two_bands():
    one, lights = panel("max_gain = 200", 'to = ["leds.gain", "leds"]'), []
    for level in range(1, 256):
        one.show([level, 255])
        lights.append(one.light()[0])
    line = [lights[0] + (lights[-1] - lights[0]) * at / 254 for at in range(255)]
    assert lights == pytest.approx(line, abs=0.03)


def test_diagnosis_names_open_leds_and_leaves_the_chain_working():
    chain = panel("count = 3")
    chain.model.open_leds |= {(2, 0), (2, 13)}
    length, first, _, last = chain.driver.diagnose()
    assert (length.verdict, first.verdict, last.verdict) == (Verdict.OK, Verdict.OK, Verdict.FAULT)
    assert (last.subject, last.detail) == ("leds[2]", "open LED on OUT0, OUT13")
    chain.show([1, 2])
    assert chain.model.grey[0][0] == 0x0102


@pytest.mark.parametrize(("clocks", "word"), [([2], 0), ([11], 0), ([15, 11], 0x0400), ([1, 3], 0)])
def test_the_model_refuses_what_the_datasheet_forbids(clocks, word):
    model = make_model("mbi5045", 1)

    def command(count):
        model.clock(f"{word:016b}"[:-count])
        model.latch_enable(True)
        model.clock(f"{word:016b}"[-count:])
        model.latch_enable(False)

    for count in clocks[:-1]:
        command(count)
    with pytest.raises(Violation):
        command(clocks[-1])


class FlipFlop:
    """Half of a 74AHCT74."""

    def __init__(self, q):
        self.q, self._clock = q, None

    def step(self, clock, d, preset_n=True):
        if not preset_n:
            self.q = True
        elif clock and self._clock is False:
            self.q = d
        self._clock = clock


@pytest.mark.parametrize("powered_up_as", [False, True])
def test_the_adapters_flip_flops_turn_spi_bits_into_the_chips_lines(powered_up_as):
    source, chain = panel("count = 3"), make_model("mbi5045", 3)
    toggle, latch = FlipFlop(powered_up_as), FlipFlop(False)

    def settle(select, sclk, mosi):
        dclk = toggle.q
        toggle.step(sclk, d=not toggle.q, preset_n=select)
        latch.step(not toggle.q, d=mosi)
        chain.latch_enable(latch.q)
        if toggle.q and not dclk:
            chain.clock("01"[mosi])

    dice = random.Random(5)
    for _ in range(3):
        data = bytes.fromhex(*source.show(dice.randbytes(96), whole=True))
        cuts = [0, *sorted(dice.sample(range(1, len(data)), 9)), len(data)]
        for start, end in pairwise(cuts):
            settle(select=False, sclk=False, mosi=False)
            for bit in f"{int.from_bytes(data[start:end]):0{8 * (end - start)}b}":
                for sclk in False, True, False:
                    settle(True, sclk, bit == "1")
        assert light_of(chain) == source.light()
        assert any(source.light())


@pytest.mark.parametrize(
    ("keys", "universe", "cycle", "warning"),
    [
        ("gclk_hz = 8_000_000", "smooth = 120", "122.1 Hz", None),
        ("gclk_hz = 8_000_000", "smooth = 200", "122.1 Hz", "smooth: 200 frames a second outrun"),
        ("gclk_hz = 8_000_000", "smooth = 200\nmax_rate = 100", "122.1 Hz", None),
        ("gclk_hz = 8_000_000", "max_rate = 130", "122.1 Hz", "max_rate: 130 frames"),
        ("gclk_hz = 7_000_000\ngclk_multiplier = true", "smooth = 200", "213.6 Hz", None),
        ('gclk_hz = 8_000_000\npwm_chip = "pwmchip0"', "smooth = 100", "95.37 Hz", "outrun"),
        ("gclk_hz = 1000", "", "0.01526 Hz", "will flicker"),
        ("", "smooth = 200", "not known", None),
    ],
)
def test_check_reports_the_pwm_cycle_and_what_outruns_it(cli, keys, universe, cycle, warning):
    rig = one_bus(f'type = "mbi5045"\n{keys}', 'to = "leds"')
    Path("rig.toml").write_text(rig.replace("sacn = 1", f"sacn = 1\n{universe}"))
    done = cli("check", "rig.toml")
    assert f"PWM cycle: {cycle}" in done.stdout
    assert warning in done.stderr if warning else not done.stderr


def test_diagnosis_judges_only_patched_outputs():
    chain = Panel(one_bus('type = "mbi5045"', 'to = "leds.out[0-5]"'))
    chain.model.open_leds |= {(0, 5), (0, 6), (0, 15)}
    assert chain.driver.diagnose()[1].detail == "open LED on OUT5"
