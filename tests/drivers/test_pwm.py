"""GCLK from hardware PWM, on a folder laid out as sysfs is."""

import threading

import pytest

from drivers.errors import DeviceError
from drivers.wiring import PwmClock
from tests.support.offline import one_bus, rig_from
from tests.support.waiting import until

pwm = pytest.importorskip("drivers.buses.pwm")
FILES = ("period", "duty_cycle", "enable")


@pytest.fixture
def controller(tmp_path, monkeypatch):
    monkeypatch.setattr(pwm, "CONTROLLERS", tmp_path)
    (tmp_path / "fe20c000.pwm").mkdir()
    (folder := tmp_path / "pwmchip2").mkdir()
    (folder / "device").symlink_to(tmp_path / "fe20c000.pwm")
    return folder


def export(controller):
    assert (
        until(lambda: (controller / "export").exists() and (controller / "export").read_text())
        == "1"
    )
    (controller / "pwm1").mkdir()
    for name in FILES:
        (controller / "pwm1" / name).write_text("0\n")


def test_a_channel_is_found_by_device_name_exported_and_started(controller):
    kernel = threading.Thread(target=export, args=(controller,))
    kernel.start()
    pwm.start_clock(PwmClock("fe20c000.pwm", 1, 120))
    kernel.join()
    assert [(controller / "pwm1" / name).read_text() for name in FILES] == ["120", "60", "1"]


def test_a_missing_controller_says_how_to_get_one(controller):
    with pytest.raises(DeviceError, match="dtoverlay=pwm"):
        pwm.start_clock(PwmClock("other", 0, 120))


def test_the_period_is_never_shorter_than_was_asked_for():
    rig = rig_from(
        one_bus('type = "mbi5045"\ngclk_hz = 11_000_000\npwm_chip = "x"\nsupply_volts = 3.3')
    )
    assert rig.groups["leds"][0].clock() == PwmClock("x", 0, 120)
