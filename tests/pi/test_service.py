"""The unit under the real systemd."""

import pytest

from tests.support.pi.service import PATIENCE, RIG, rig
from tests.support.rigs import SECOND_BUS, SPI
from tests.support.waiting import near, until

WITH_OVERLAYS = True
PANEL = rig(SPI, 'type = "bd2808"')


@pytest.fixture
def wire(service, probe):
    wire = probe.on_spi("bd2808", [0])
    service.start(PANEL)
    service.lights(wire, [10, 20, 30])
    return wire


def test_a_reload_takes_a_good_rig_and_fails_with_the_mistakes_of_a_bad_one(pi, service, wire):
    process = service.fact("MainPID")
    assert pi.run(f"stat --format %U /proc/{process}") == "chiplight"

    pi.write(RIG, PANEL.replace("sacn = 1", "sacm = 1"))
    assert pi.attempt("systemctl reload chiplight").status == 1
    assert 'Did you mean "sacn"?' in pi.run("journalctl --sync; systemctl status chiplight")
    service.lights(wire, [30, 20, 10])

    pi.write(RIG, PANEL.replace('to = "leds"', 'to = "leds.out[1-3]"'))
    pi.run("systemctl reload chiplight")
    until(lambda: wire.levels() == near([0, 30, 20, 10], 24), patience=PATIENCE)
    assert service.fact("MainPID") == process


def test_the_watchdog_replaces_a_bridge_that_hangs(pi, service, wire):
    process = service.fact("MainPID")
    pi.run(f"kill -STOP {process}")
    until(lambda: service.fact("MainPID") not in (process, "0"), patience=PATIENCE)
    service.lights(wire, [77])
    assert "Watchdog timeout" in pi.run("journalctl --unit chiplight")


def test_it_comes_up_with_a_bus_missing_and_then_with_its_rig_cut_off(pi, service, probe):
    wire = probe.on_spi("bd2808", [0])
    text = PANEL + SECOND_BUS.replace("spi1", "/dev/spidev1.0")
    service.start(text)
    service.lights(wire, [10, 20, 30])
    assert "/dev/spidev1.0 does not exist" in service.status()["buses"][1]["problem"]

    pi.write(RIG, text[: text.index("bd2808")])
    pi.run(f"kill -KILL {service.fact('MainPID')}")
    service.lights(wire, [30, 20, 10])
    until(lambda: "is ready" in service.log, patience=PATIENCE)
    assert "the last rig that ran stands in for it" in service.status()["problems"][0]
    assert "The last run did not end cleanly" in service.log


def test_its_ports_for_olad_are_linked_in_dev_and_follow_the_rig(pi, service):
    def ports():
        find = "find -L /dev -maxdepth 1 -name 'ttyUSB-*' -printf '%y:%u:%g:%m '"
        return pi.attempt(find).text.split()  # a link may go while it looks

    def await_ports(count):
        def seen():
            return f"{ports()}\n{pi.run('journalctl --lines 30')}"

        until(lambda: ports() == ["c:chiplight:dialout:660"] * count, seen, PATIENCE)

    text = rig('type = "sim"', 'type = "bd2808"')
    service.start(with_port := text + '\n[universes.port]\nola = "device"\n')
    await_ports(1)
    for changed, count in (with_port + "count = 3", 3), (text, 0):
        pi.write(RIG, changed)
        pi.run("systemctl reload chiplight")
        await_ports(count)
