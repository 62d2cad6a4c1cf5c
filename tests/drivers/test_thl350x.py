import numpy as np
import pytest

from drivers.sim.model import Violation
from tests.support.offline import Panel, one_bus
from tests.support.tap.board import make_model


def panel(keys="", patch='to = "leds"', kind="thl3502"):
    return Panel(one_bus(f'type = "{kind}"\n{keys}', patch))


@pytest.mark.parametrize(
    ("kind", "outputs"), [(f"thl350{n}", 16 if n % 2 else 24) for n in (1, 2, 3, 4)]
)
def test_a_whole_frame_wakes_enables_and_stops_at_the_last_register(kind, outputs):
    assert panel(kind=kind).show([200], whole=True) == ["FF", "01 00 7F C8" + " 00" * (outputs - 1)]


def test_an_8_bit_level_passes_unchanged():
    one = panel()
    assert [one.show([0, level]) for level in range(1, 256)] == [
        [f"01 02 {n:02X}"] for n in range(1, 256)
    ]


def test_brightness_enable_and_phase_share_register_0():
    one = panel('phase = "group"', 'to = ["leds.brightness", "leds.enable", "leds"]')
    assert one.show([128, 128]) == ["01 00 E0"]
    assert one.model.group_phase(0)
    assert one.show([128, 127]) == ["01 00 A0"]


def test_the_table_sets_what_no_channel_feeds():
    dimmed, disabled = panel("brightness = 64"), panel("enable = false")
    for each in dimmed, disabled:
        each.show([128])
    assert (dimmed.light()[0], disabled.light()[0]) == (17 / 64 / 2, 0)


def test_the_general_call_never_writes_past_the_smallest_chip():
    small = '[chips.small]\ntype = "thl3501"\nbus = "wall"\naddress = 2'
    patch = 'to = ["leds", "small"]\norder = "single"'
    mixed = Panel(one_bus(f'type = "thl3502"\n{small}', patch, bus="broadcast = true"))
    assert mixed.show([7] * 40) == ["00 01" + " 07" * 16, "01 11" + " 07" * 8]
    assert mixed.levels() == [7] * 40


def test_the_model_loses_the_first_pulse_and_refuses_a_register_that_is_not_there():
    model = make_model("thl3501", [1])
    for expected in 0, 0.5:
        model.spi(bytes.fromhex("01 00 7F 80"), 1000)
        assert model.light(0)[0] == expected
    with pytest.raises(Violation, match="no register R11"):
        model.spi(bytes.fromhex("01 10 00 00"), 1000)


def test_an_override_moves_outputs_in_parallel_together():
    tied = panel('phase = "group"\nparallel = [[0, 2]]', 'to = "leds.OUT9"')
    bank, second = tied.spec.bank, np.arange(24) == 2
    tied.driver.cover(bank.overlay(second, second * np.uint16(90)))
    tied.show()
    assert tied.levels()[:4] == [90, 0, 90, 0]
