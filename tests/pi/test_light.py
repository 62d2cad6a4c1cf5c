"""Every family on each of its buses, from a packet to the pins of a board with no overlay."""

import random

import pytest

from tests.support.pi.service import PATIENCE, rig
from tests.support.rigs import GPIO, I2C, SPI
from tests.support.waiting import until


def lights_and_goes_dark(service, wire):
    service.lights(wire, list(random.Random(1).randbytes(len(wire.light()))))
    assert "warning" not in service.log
    service.stop()
    assert not any(wire.light())


@pytest.mark.parametrize(
    ("kind", "addresses", "interface"),
    [
        ("bd2808", [0, 1], ""),
        ("thl3502", [1, 2], ""),
        ("lv52511", [0, 1], "2-wire"),
        ("ws2801", 2, ""),
        ("apa102", 2, ""),
        ("tlc59711", 2, ""),
    ],
)
def test_on_spi(service, probe, kind, addresses, interface):
    wire = probe.on_spi(kind, addresses, interface)
    service.start(rig(SPI, f'type = "{kind}"\ncount = 2'))
    lights_and_goes_dark(service, wire)


def test_a_ws2812_lights_and_is_a_problem_until_config_txt_holds_the_core_clock(pi, service, probe):
    wire = probe.on_spi("ws2812", 2)
    service.start(rig(SPI, 'type = "ws2812"\ncount = 2'))
    service.lights(wire, [1, 128, 255, 0, 85, 170])
    cure = "Put core_freq=250 at the end of /boot/firmware/config.txt"
    assert cure in service.log
    assert [cure in each for each in service.status()["problems"]] == [True]
    pi.run("echo core_freq=250 >/boot/firmware/config.txt; systemctl reload chiplight")
    until(lambda: not service.status()["problems"], patience=PATIENCE)


@pytest.mark.parametrize(("kind", "interface"), [("lv52511", "I2C"), ("pca9685", "")])
def test_on_i2c(service, probe, kind, interface):
    wire = probe.on_i2c(kind, [0], interface)
    service.start(rig(I2C, f'type = "{kind}"'))
    lights_and_goes_dark(service, wire)


@pytest.mark.parametrize(
    ("kind", "addresses", "interface", "lines"),
    [
        ("bd2808", [0], "", {}),
        ("thl3502", [1], "", {"select": 22}),
        ("lv52511", [0], "2-wire", {}),
        ("lv52511", [0], "3-wire", {"select": 22}),
        ("mbi5045", 1, "", {"latch": 22}),
        ("apa102", 1, "", {}),
    ],
)
def test_on_gpio(service, probe, kind, addresses, interface, lines):
    wire = probe.on_gpio(kind, addresses, interface, clock=17, data=27, **lines)
    bus = GPIO + "".join(f"{key} = {line}" for key, line in lines.items())
    service.start(rig(bus, f'type = "{kind}"\n' + f'interface = "{interface}"' * bool(interface)))
    lights_and_goes_dark(service, wire)
