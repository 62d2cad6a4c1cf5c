import pytest

from drivers.findings import Verdict
from drivers.sim.model import Violation
from tests.support.offline import Panel, one_bus
from tests.support.tap.board import make_model

LATCH = "FF FF 00 1E 01 FF"


def panel(keys="address = 3", patch='to = "leds"', bus=""):
    return Panel(one_bus(f'type = "bd2808"\n{keys}', patch, bus=bus))


def test_start_up_resets_in_a_frame_of_its_own_and_sets_the_dacs():
    reset, dark = (frame.hex(" ").upper() for frame in panel("address = 3\ncurrent_g = 128").sent)
    assert reset == "FF FF 00 02 08 FF"
    assert dark == f"FF FF 43 02 00 3F 20 3F FF FF 43 06 {'00 ' * 24}{LATCH}"


def test_full_and_half_light():
    assert panel().show([255, 128]) == [f"FF FF 43 06 FE BE {LATCH}"]


@pytest.mark.parametrize(
    ("code", "in_512ths"), [(1, 1), (126, 126), (127, 128), (189, 252), (190, 256), (254, 512)]
)
def test_the_uneven_duty_steps(code, in_512ths):
    raw = panel(patch='to = "leds"\ncurve = "raw"')
    raw.show([code])
    assert raw.light()[0] == in_512ths / 512


def test_raw_never_sends_the_byte_that_ends_a_frame():
    assert panel(patch='to = "leds"\ncurve = "raw"').show([255, 254]) == [
        f"FF FF 43 06 FE FE {LATCH}"
    ]


def test_one_latch_shows_every_chip_at_once():
    two = panel("count = 2")
    (frame,) = two.show([1] + [0] * 23 + [0, 2])
    assert frame == f"FF FF 40 06 02 FF FF 41 07 04 {LATCH}"
    model = make_model("bd2808", [0, 1])
    model.spi(bytes.fromhex(frame.removesuffix(LATCH)), 1000)
    assert not any(model.duty(0) + model.duty(1))
    model.spi(bytes.fromhex(LATCH), 1000)
    assert (model.duty(0)[0], model.duty(1)[1]) == (2 / 512, 4 / 512)


def test_bytes_that_every_chip_wants_are_broadcast_only_if_the_rig_says_so():
    patch = 'to = "leds.current_b"'
    together, apart = panel("count = 2", patch, "broadcast = true"), panel("count = 2", patch)
    assert together.show([100]) == [f"FF FF 00 05 19 {LATCH}"]
    assert apart.show([100]) == [f"FF FF 40 05 19 FF FF 41 05 19 {LATCH}"]


@pytest.mark.parametrize("frame", ["40 1F 00", "40 03 40", "40 02 10", "40 1E 02", "00 01 00"])
def test_the_model_refuses_what_the_datasheet_forbids(frame):
    with pytest.raises(Violation):
        make_model("bd2808", [0]).spi(bytes.fromhex(f"FF FF {frame} FF"), 1000)


def test_diagnosis_lights_the_outputs_to_find_an_open_led():
    four = panel("count = 4")
    four.model.open_leds.add((1, 7))
    four.model.iset_shorted.add(2)
    zero, opened, shorted, healthy = four.driver.diagnose()
    assert zero.verdict is Verdict.UNKNOWN
    assert (opened.verdict, "open" in opened.detail) == (Verdict.FAULT, True)
    assert (shorted.verdict, "ISET" in shorted.detail) == (Verdict.FAULT, True)
    assert healthy.verdict is Verdict.OK


def test_polling_leaves_the_light_alone():
    one = panel()
    one.show([90, 200])
    before = one.light()
    assert one.driver.poll(0).verdict is Verdict.OK
    assert one.light() == before
    one.show([91, 200])
    assert one.light()[0] == 182 / 512


def test_after_video_it_writes_only_what_changed():
    two = panel("count = 2")
    for frame in range(50):
        two.show(levels := [(at + frame) % 60 + 1 for at in range(48)])
        assert two.light() == [level / 256 for level in levels]
    assert two.show(levels) == []
    assert two.show([17, *levels[1:]]) == [f"FF FF 40 06 22 {LATCH}"]


def test_diagnose_lights_a_full_bus_in_turns_to_keep_to_the_budget():
    chips = 'type = "bd2808"\ncount = 64\nresistor_ohms = 52_000'
    panel, draws = Panel(one_bus(chips, 'to = "leds"\nrepeat = 8', bus="budget_ma = 400")), []
    write, each_ma = panel.driver.bus.write, panel.spec.bank.milliamps[0]
    panel.driver.bus.write = lambda all: (write(all), draws.append(sum(panel.light()) * each_ma))
    panel.model.open_leds = {(5, 0), (63, 23)}
    faults = [each.subject for each in panel.driver.diagnose() if each.verdict is Verdict.FAULT]
    assert faults == ["leds[5]", "leds[63]"]
    assert 350 < max(draws) <= 400


def test_diagnose_does_not_take_grounded_spares_for_open_leds():
    panel = Panel(one_bus('type = "bd2808"\naddress = 1', 'to = "leds.out[0-5]"'))
    panel.model.open_leds = {(0, spare) for spare in range(6, 24)}
    assert [each.verdict for each in panel.driver.diagnose()] == [Verdict.OK]
    panel.model.open_leds.add((0, 5))
    assert [each.verdict for each in panel.driver.diagnose()] == [Verdict.FAULT]
