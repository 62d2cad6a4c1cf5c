"""A board with the package's two overlays in config.txt."""

from tests.support.pi.service import rig
from tests.support.rigs import SPI

WITH_OVERLAYS = True


def test_three_wire_lights(service, probe):
    wire = probe.on_spi("lv52511", [0, 1], "3-wire")
    service.start(rig(SPI, 'type = "lv52511"\ninterface = "3-wire"\ncount = 2'))
    service.lights(wire, list(range(5, 245, 5)))
    assert "warning" not in service.log


def test_the_mbi5045_gets_its_data_through_the_adapter_and_gclk_from_the_header(pi, service, probe):
    wire = probe.on_spi("mbi5045", 2)
    service.start(rig(SPI, 'type = "mbi5045"\ncount = 2\ngclk_hz = 5_000_000\npwm_chip = "header"'))
    service.lights(wire, list(range(5, 165, 5)))
    assert "warning" not in service.log
    assert "function alt0" in pi.run("grep '^pin 12 ' /sys/kernel/debug/pinctrl/*gpio*/pins")
    # QEMU has no PWM, so this is the word of the kernel's driver.
    settings = pi.run("cd /sys/class/pwm/pwmchip*/pwm0 && cat period duty_cycle enable")
    assert settings.split() == ["200", "100", "1"]


def test_the_overlay_leaves_a_thl3502_dark_and_is_named(service, probe):
    wire = probe.on_spi("thl3502", [1])
    behind_an_inverter = probe.on_spi("thl3502", [1], inverted=True)
    service.start(rig(SPI, 'type = "thl3502"'))
    service.lights(behind_an_inverter, [200])
    assert not any(wire.light())
    assert "Take dtoverlay=chiplight-cs-high out of /boot/firmware/config.txt" in service.log
