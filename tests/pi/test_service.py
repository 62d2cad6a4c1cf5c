"""The unit under the real systemd."""

import pytest

from tests.support.pi.service import PATIENCE, RIG, rig
from tests.support.rigs import SPI
from tests.support.waiting import near, until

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


def test_a_rig_with_a_mistake_is_not_started_again_and_again(pi, service):
    pi.write(RIG, PANEL.replace("sacn = 1", "sacm = 1"))
    assert pi.attempt("systemctl start chiplight").status == 1
    assert (service.fact("ActiveState"), service.fact("ExecMainStatus")) == ("failed", "2")
