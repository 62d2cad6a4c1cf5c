import pytest

from drivers.light.meter import Meter
from drivers.sim.model import Violation
from tests.support.offline import Panel, one_bus
from tests.support.tap.board import make_model


def panel(*patches, keys='address = 1\ninterface = "3-wire"'):
    return Panel(one_bus(f'type = "lv52511"\n{keys}', *(patches or ['to = "leds"'])))


@pytest.mark.parametrize(
    ("interface", "frame"), [("2-wire", "FF A0 80 CF F0"), ("3-wire", "82 06 FF")]
)
def test_one_duty_register(interface, frame):
    one = panel('to = "leds"\ncurve = "raw"', keys=f'address = 1\ninterface = "{interface}"')
    assert one.show([255]) == [frame]
    assert one.light()[0] == 255 / 256


def test_the_slave_byte_follows_the_table_above_address_31():
    assert panel(keys='address = 55\ninterface = "3-wire"').show([1]) == ["EE 06 01"]


def test_full_is_the_full_on_bit_and_every_other_level_passes_unchanged():
    one = panel()
    assert one.show([0, 0, 0, 0, 255]) == ["82 04 02", "82 0A FF"]
    assert one.light()[4] == 1
    assert one.show([0, 0, 0, 0, 254]) == ["82 04 00", "82 0A FE"]


def test_colour_currents_have_32_steps():
    one = panel('to = ["leds.current_r", "leds.current_g", "leds.current_b"]')
    assert one.show([8, 128, 247]) == ["82 00 01 10 1E"]


def test_a_group_that_alone_drives_its_members_is_written_to_its_register():
    one = panel('to = "leds.group5"')
    assert one.show([99]) == ["82 24 63"]
    assert one.levels() == [0] * 6 + [99] * 6 + [0] * 12
    assert one.show([99], whole=True) == [
        "82 00 1F 1F 1F" + " 00" * 9,
        "82 12" + " 00" * 12,
        "82 24 63",
    ]


def test_a_group_at_full_sets_its_members_full_on_bits():
    one = panel('to = "leds.group3"')
    assert one.show([255]) == ["82 05 FF", "82 22 FF"]
    assert one.light() == [0, 0, 1] * 8


def test_an_output_shows_the_highest_of_its_own_level_and_its_groups():
    one = panel('to = ["leds.group1", "leds.group4", "leds.out[0-5]"]')
    frames = one.show([50, 20, 10, 10, 30, 90])
    assert one.levels()[:9] == [50, 20, 30, 90, 20, 20, 50, 0, 0]
    assert all(int(frame.split()[1], 16) < 0x20 for frame in frames)


def test_a_spare_zero_byte_on_2_wire_would_write_the_next_register():
    model = make_model("lv52511", [1], "2-wire")
    model.registers[0][7] = 9
    model.spi(bytes.fromhex("FF A0 80 CF F0"), 1000)
    assert model.registers[0][7] == 9
    model.spi(bytes(1), 1000)
    assert model.registers[0][7] == 0


def test_3_wire_ignores_an_active_low_select():
    model = make_model("lv52511", [1], "3-wire")
    model.spi(bytes.fromhex("82 06 FF"), 1000, select_high=False)
    assert not any(model.duty(0))


@pytest.mark.parametrize("frame", ["82 1E 00", "82 27 00", "82 00 20"])
def test_the_model_refuses_what_the_datasheet_forbids(frame):
    with pytest.raises(Violation):
        make_model("lv52511", [1], "3-wire").spi(bytes.fromhex(frame), 1000, select_high=True)


def test_a_write_never_runs_across_the_members_of_a_group():
    one = panel('to = ["leds.group2", "leds.LEDR1", "leds.LEDB1"]')
    assert one.show([5, 6, 7]) == ["82 06 06", "82 08 07", "82 21 05"]


def test_colour_currents_do_not_count_where_the_board_fixes_the_current():
    spec = panel(keys='outsct = "middle"\ncurrent_r = 127').spec
    assert Meter(spec.bank).scales(spec.bank.rest())[::3].tolist() == [0.5] * 6 + [1] * 2
