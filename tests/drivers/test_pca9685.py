import pytest

from bridge.mistakes import RigError
from tests.support.meter import Meter
from tests.support.offline import Panel, one_bus, rig_from
from tests.support.programs import need_module
from tests.support.tap.board import make_model

WIDE = 'to = "leds"\nbits = 16'


def board(keys="", patch=WIDE):
    return one_bus(f'type = "pca9685"\naddress = 1\n{keys}', patch)


def test_it_sleeps_for_its_frequency_and_wakes_with_auto_increment_and_no_all_call():
    sent = [each.hex(" ") for each in Panel(board("pwm_hz = 200")).sent]
    assert sent[:6] == ["82 fd 10", "82 00 10", "82 fe 1e", "82 01 04", "82 fe 1e", "82 00 20"]
    assert sent[6:] == ["82 06" + " 00 00 00 10" * 16]


def test_off_and_full_take_their_own_bits():
    panel = Panel(board())
    assert panel.show([0x80, 0x10]) == ["82 08 01 08"]
    assert panel.show([0xFF, 0xFF]) == ["82 06 00 10 FF 0F"]
    assert panel.light()[0] == 1
    assert panel.show([0, 0]) == ["82 06 00 00 00 10"]


def test_raw_takes_a_16_bit_levels_highest_twelve():
    panel = Panel(board(patch=f'{WIDE}\ncurve = "raw"'))
    panel.show([0xFF, 0xFF, 0x12, 0x3F, 0, 0x10])
    assert [4096 * each for each in panel.light()[:3]] == [4095, 0x123, 1]


@pytest.mark.parametrize(
    ("keys", "mode2"), [("", 0x04), ('invert = true\noutput_mode = "open-drain"', 0x10)]
)
def test_a_refresh_restores_the_mode_and_the_frequency_after_a_brown_out(keys, mode2):
    panel = Panel(board(f"pwm_hz = 1526\n{keys}"))
    panel.model.power_up()
    panel.show([9], whole=True)
    assert (panel.model.registers[0][1], round(panel.model.pwm_hz(0))) == (mode2, 1526)


def test_a_reload_changes_one_chips_frequency_and_the_other_does_not_blink():
    more = '[chips.more]\ntype = "pca9685"\nbus = "wall"\naddress = 2\npwm_hz = {}'
    panel = Panel(board(more.format(200), 'to = ["leds", "more"]'))
    panel.show([99] * 32)
    meter, before = Meter(panel.driver), panel.light()
    panel.reload(board(more.format(510), 'to = ["leds", "more"]'))
    panel.show([99] * 32)
    assert (round(panel.model.pwm_hz(1)), panel.light()) == (509, before)
    assert all(light[:16] == before[:16] for light in meter.lights)


def test_the_all_call_address_is_refused_wherever_it_lies_in_a_table():
    with pytest.raises(RigError, match="address 48 is 0x70"):
        rig_from(board("count = 50"))


def test_a_slow_pwm_is_called_flicker():
    assert "will flicker" in rig_from(board("pwm_hz = 50")).warnings[0]


class I2c:
    def __init__(self, model):
        self._model = model

    def try_lock(self):
        return True

    def unlock(self):
        pass

    def writeto(self, address, data, start=0, end=None):
        assert self._model.i2c(address, bytes(data[start:end]), 100_000)

    def writeto_then_readfrom(self, address, out, into, *, in_start=0, **_):
        into[in_start] = self._model.registers[0][out[0]]


def test_adafruits_driver_gives_the_model_the_same_light_and_frequency():
    model, levels = make_model("pca9685", [1]), [0, 0xFFFF, 0x10, 0x8000, 0x1230, 0x7770]
    theirs = need_module("adafruit_pca9685").PCA9685(I2c(model), address=0x41)
    theirs.frequency = 400
    for output, level in enumerate(levels):
        theirs.channels[output].duty_cycle = level
    ours = Panel(board("pwm_hz = 400"))
    ours.show(b"".join(level.to_bytes(2) for level in levels))
    assert model.light(0)[:6] == [0, 1, 1 / 4096, 0.5, 0x123 / 4096, 0x777 / 4096]
    assert (ours.light(), ours.model.pwm_hz(0)) == (model.light(0), model.pwm_hz(0))


def test_a_start_does_not_bring_a_held_look_back():
    (panel := Panel(board())).show([255] * 32)
    meter = Meter(panel.driver)
    panel.restart()
    assert not any(map(any, meter.lights[1:]))
