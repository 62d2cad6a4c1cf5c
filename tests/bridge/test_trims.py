import numpy as np
import pytest

from bridge.editing.currents import loosened
from tests.support.offline import Panel, one_bus, refusal, rig_from
from tests.support.variants import variants

THL = 'type = "thl3502"'
TWO_PIXELS = 'to = "leds.out[0-5]"\n'


def trim(to, percent):
    return f'[[trim]]\nto = "{to}"\npercent = {percent}\n'


@pytest.mark.parametrize(
    ("keys", "trims", "wired"),
    [
        ("", trim("leds", 50), [100] * 6),
        ('order = "GRB"', trim("leds.out[3-5]", [100, 50, 25]), [200, 200, 200, 100, 200, 50]),
        ("", trim("leds.out[1]", [100, 50, 25]), [200, 100, 200, 200, 200, 200]),
        ('repeat = "all"', trim("leds", 50) + trim("leds.out[0,0]", 50), [50] + [100] * 5),
        ('curve = "square"\nmax = 50', trim("leds.out[5]", 0), [78] * 5 + [0]),
        ('order = "WC"', trim("leds.out[0-5]", [50, 100]), [100, 200] * 3),
    ],
)
def test_a_trim_multiplies_the_light_of_its_outputs(keys, trims, wired):
    panel = Panel(one_bus(THL, TWO_PIXELS + keys) + trims)
    panel.show([200] * 6)
    assert panel.levels()[:6] == wired


def test_it_is_rounded_once():
    panel = Panel(one_bus('type = "mbi5045"', 'to = "leds"\ncurve = 2.2') + trim("leds", 85.5))
    panel.show([77])
    assert panel.model.grey[0][0] == round(65535 * 0.855 * (77 / 255) ** 2.2)


@pytest.mark.parametrize("bus", ["", "dither = true", "budget_ma = 9000"])
@pytest.mark.parametrize("chips", list(variants()))
def test_the_console_and_a_pattern_keep_to_it_on_every_chip(chips, bus):
    panel = Panel(one_bus(chips, 'to = "leds"', bus=bus) + trim("leds[1]", 50))
    panel.show([255] * 512)
    by_chip = np.reshape(panel.light(), (3, -1))
    assert by_chip[1] == pytest.approx(by_chip[0] / 2, abs=0.01)
    bank, patch = panel.spec.bank, panel.rig.patches["wall"]
    duties = bank.steps.duties[patch.pattern_codes(np.full(bank.outputs, 0.5))].reshape(3, -1)
    assert duties[1] == pytest.approx(duties[0] / 2, abs=0.01)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (trim("leds", 101), "trim 1, percent: 101 is not allowed"),
        (trim("led", 50), 'trim 1, to: "led" names no [chips.*] table'),
        (trim("leds.brightness", 50), "a trim acts on outputs"),
        (trim("leds", [50, 50]), "it has 2 entries, but these outputs have the colours RGB"),
        ('[trim]\nto = "leds"\npercent = 5', "Write [[trim]]"),
    ],
)
def test_mistakes(text, words):
    assert words in refusal(one_bus(THL, TWO_PIXELS) + text)


def test_outputs_in_parallel_are_trimmed_alike():
    text = one_bus(f'{THL}\nphase = "group"\nparallel = [[0, 1]]') + trim("leds.out[1]", 50)
    assert "are not trimmed alike" in refusal(text)


@pytest.mark.parametrize(
    ("after", "asks"),
    [(trim("leds", 40), False), (trim("leds", 60), True), ("", True), (trim("leds[0]", 50), False)],
)
def test_raising_or_removing_one_has_to_be_confirmed(after, asks):
    base = one_bus(THL, TWO_PIXELS)
    assert bool(loosened(rig_from(base + trim("leds", 50)), rig_from(base + after))) == asks


def test_so_has_a_mode_that_gives_more_light():
    base = one_bus(THL, TWO_PIXELS + "max = 50\nmodes.usual = {}\n")
    assert loosened(rig_from(base), rig_from(base + "modes.full = { max = 100 }"))
