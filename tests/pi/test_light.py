"""Every family on each of its buses, from a packet to the pins of a board with no overlay."""

import random
from shlex import quote

import pytest

from tests.support.pi.probe import CLEAR, PULL_UP, SET
from tests.support.pi.service import PATIENCE, rig
from tests.support.rigs import GPIO, I2C, SPI
from tests.support.waiting import near, until

VCGENCMD = "/usr/bin/vcgencmd"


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


def test_a_ws2812_gets_nothing_until_the_firmware_holds_the_core_clock(pi, service, probe):
    wire = probe.on_spi("ws2812", 2)
    # As on a real Pi, only the group video may ask.
    answer = 'id -nG | grep -qw video && { grep "^$2=" /booted.txt || echo $2=0; }'
    pi.run(f"printf '#!/bin/sh\\n%s\\n' {quote(answer)} >{VCGENCMD}; chmod +x {VCGENCMD}")
    try:
        pi.run("touch /booted.txt; echo core_freq_fixed=1 >/boot/firmware/config.txt")
        wire.history = []
        service.start(rig(SPI, 'type = "ws2812"\ncount = 2'))
        cure = "Put core_freq_fixed=1 at the end of /boot/firmware/config.txt"
        assert cure in until(lambda: service.status()["buses"][0]["problem"], patience=PATIENCE)
        assert wire.history == []
        pi.run("cp /boot/firmware/config.txt /booted.txt; systemctl reload chiplight")
        service.lights(wire, [1, 128, 255, 0, 85, 170])
        assert service.status()["problems"] == []
    finally:
        pi.run(f"rm {VCGENCMD}")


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


def test_a_button_recalls_a_look(pi, service, probe):
    """QEMU's line has no pull resistor. It reads what was last written to its output latch."""
    wire, line = probe.on_spi("thl3502", [1]), 17
    trigger = f'[looks.high]\nleds = 200\n[[trigger]]\ngpio = {line}\nlook = "high"\n'
    pi.run(f"busybox devmem {SET} 32 {1 << line}")
    service.start(rig(SPI, 'type = "thl3502"') + trigger + "for_seconds = 0.1\nfade_seconds = 0\n")
    probe.catch_up()
    assert probe.pulls[line] == PULL_UP
    assert service.status()["triggers"][0]["times_fired"] == 0
    for register, level in (CLEAR, 200), (SET, 0):
        pi.run(f"busybox devmem {register} 32 {1 << line}")
        until(lambda level=level: wire.levels() == near([level] * 24, 24), wire.levels, PATIENCE)
