"""The package on a board with no compiler, no pip and no network."""

from tests.support.pi.machine import PACKAGE
from tests.support.pi.service import PATIENCE, RIG, rig
from tests.support.rigs import SPI
from tests.support.waiting import until

WITH_OVERLAYS = True
STATE = "/etc/chiplight/rig.state.json"


def test_it_brings_the_command_the_settings_and_the_overlays(pi):
    assert pi.attempt("command -v cc gcc pip pip3").text == ""
    assert pi.run("ls /sys/class/net") == "lo"
    assert pi.run("chiplight --version").endswith("compiled)")
    assert pi.run("systemctl is-enabled chiplight") == "enabled"
    assert int(pi.run("sysctl --values net.core.rmem_max")) >= 2**20
    assert pi.run("ls /boot/firmware/overlays").split() == [
        "chiplight-cs-high.dtbo",
        "chiplight-gclk.dtbo",
    ]


def test_avahi_announces_the_dashboard(pi):
    pi.run("systemctl start avahi-daemon")
    announced = 'Service "chiplight on pi" (/services/chiplight.service) successfully established'
    until(lambda: announced in pi.run("journalctl --unit avahi-daemon"), patience=PATIENCE)
    pi.run("systemctl stop avahi-daemon.socket avahi-daemon")


def test_an_upgrade_restarts_it_and_neither_that_nor_a_purge_loses_the_rig(pi, service, probe):
    wire = probe.on_spi("bd2808", [0])
    pi.write(STATE, '{"version": 1, "fixtures": {}}')
    service.start(rig(SPI, 'type = "bd2808"'))
    kept, process = pi.run(f"cat {RIG} {STATE}"), service.fact("MainPID")

    pi.run(f"dpkg --install {PACKAGE}")
    assert service.fact("MainPID") not in (process, "0")
    service.lights(wire, [5, 50, 250])

    pi.run("dpkg --purge chiplight")
    assert not any(wire.light())
    assert pi.run("ls /usr/lib /usr/bin /boot/firmware/overlays").count("chiplight") == 0
    assert pi.run(f"cat {RIG} {STATE}") == kept
