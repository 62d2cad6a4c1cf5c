"""What would leave a real board dark with no message."""

from tests.support.boot_files import CMDLINE, CONFIG
from tests.support.pi.probe import MOSI
from tests.support.pi.service import PATIENCE, RIG, rig
from tests.support.rigs import GPIO, I2C, SPI
from tests.support.waiting import until

THREE_WIRE = 'type = "lv52511"\ninterface = "3-wire"'


def test_a_missing_overlay_leaves_three_wire_dark_and_is_named(service, probe):
    wire = probe.on_spi("lv52511", [0], "3-wire")
    behind_an_inverter = probe.on_spi("lv52511", [0], "3-wire", inverted=True)
    service.start(rig(SPI, THREE_WIRE))
    service.lights(behind_an_inverter, [200])
    assert not any(wire.light())
    cure = "Put dtoverlay=chiplight-cs-high in /boot/firmware/config.txt"
    assert cure in service.log
    assert [cure in each for each in service.status()["problems"]] == [True]


def test_prepare_writes_what_the_missing_overlay_needs_once(pi):
    config, cmdline = "/boot/firmware/config.txt", "/boot/firmware/cmdline.txt"
    pi.write(config, CONFIG)
    pi.write(cmdline, CMDLINE)
    pi.write(RIG, rig(SPI, THREE_WIRE))
    try:
        assert "Reboot now" in pi.run("chiplight prepare --yes")
        written = pi.run(f"cat {config}")
        assert written.split()[-2:] == ["dtparam=spi=on", "dtoverlay=chiplight-cs-high"]
        assert "nothing to change" in pi.run("chiplight prepare --yes")
        assert pi.run(f"cat {config}") == written
    finally:
        pi.run(f"rm -f {config}* {cmdline} /run/reboot-required")


def test_a_key_says_that_there_is_an_inverter(service, probe):
    wire = probe.on_spi("lv52511", [0], "3-wire", inverted=True)
    service.start(rig(SPI + "select_inverted = true", THREE_WIRE))
    service.lights(wire, [200])
    assert "warning" not in service.log


def test_diagnose_lights_only_what_is_patched(pi, probe):
    wire = probe.on_spi("bd2808", [0])
    pi.write(RIG, rig(SPI, 'type = "bd2808"', 'to = "leds.out[3-5]"'))
    wire.history = []
    pi.run(f"chiplight diagnose {RIG}")
    assert not any(wire.light())
    assert {at for light in wire.history for at, each in enumerate(light) if each} == {3, 4, 5}


def test_test_names_the_i2c_chip_that_does_not_answer(pi):
    pi.write(RIG, rig(I2C, 'type = "lv52511"\ncount = 2'))
    status, said = pi.attempt(f"chiplight test {RIG} --pattern white --seconds 0.5")
    assert status == 1
    assert "leds[1]: I2C address 0x41 does not acknowledge" in said
    assert "0x40" not in said


def test_a_line_of_an_enabled_controller_is_warned_of_and_really_is_taken(pi, service, probe):
    wire = probe.on_gpio("bd2808", [0], clock=17, data=MOSI)
    pi.forget_boot()  # SPI has lost the pin until the next one
    service.start(rig(GPIO.replace("27", str(MOSI)), 'type = "bd2808"'))
    assert "GPIO 10, data of bus wall, is a pin of spi0, which is enabled" in service.log
    service.lights(wire, [200])

    wire = probe.on_spi("bd2808", [0])
    service.start(rig(SPI, 'type = "bd2808"'))
    service.send([200])
    until(lambda: any(service.status()["buses"][0]["light"]), patience=PATIENCE)
    assert not any(wire.light())
    assert probe.spi_bytes
