"""SPI, I2C and GPIO as on a board: real libraries, real ioctls, and models that answer."""

import json
import os
import pty
import random
import subprocess
import sys
import termios

import pytest

from tests.support.process import CHIPLIGHT
from tests.support.rigs import on_bus
from tests.support.waiting import shows, until

GPIO = 'type = "gpio"\ndevice = "gpiochip0"\nclock = 17\ndata = 27\n'
SPI, I2C = 'type = "spi"\ndevice = "bus"', 'type = "i2c"\ndevice = "bus"'
LINES = 'gpio_chip = "./gpiochip0"\n'


def diagnose(bench, text):
    result = bench.command("diagnose", bench.write(text))
    return result.returncode, " ".join(result.stdout.split())


@pytest.mark.parametrize(
    ("kind", "addresses", "interface"),
    [("thl3502", range(1, 63), ""), ("lv52511", range(56), "3-wire"), ("mbi5045", 160, "")],
)
def test_a_full_bus_stays_within_the_kernels_message_limit(bench, kind, addresses, interface):
    wire = bench.board.bus("bus", kind, addresses, interface)
    chips = f'type = "{kind}"\ncount = {len(wire.model.types)}\n' + 'interface = "3-wire"' * bool(
        interface
    )
    bridge = bench.run(on_bus(SPI, chips, 'to = "leds"\norder = "single"\nrepeat = 8'))
    levels = random.Random(3).randbytes(len(wire.light()) // 8)
    bridge.sacn(1, levels)
    shows(wire, [level for level in levels for _ in range(8)])
    assert "down" not in bridge.log


def test_on_i2c_a_nak_costs_only_that_chip(bench):
    wire = bench.board.bus("bus", "lv52511", [0, 1, 2], "I2C")
    del wire.model.places[1]
    bridge = bench.run(on_bus(I2C, 'type = "lv52511"\ncount = 3'))
    bridge.sacn(1, [50] * 72)
    shows(wire, [50] * 24 + [0] * 24 + [50] * 24)
    faults = {"leds[1]": "I2C address 0x41 does not acknowledge"}
    until(lambda: bridge.api("status")["buses"][0]["faults"] == faults)
    wire.model.places[1] = 1
    shows(wire, [50] * 72)
    bridge.await_log("leds[1] acknowledges again")
    assert bridge.log.count("does not acknowledge") == 1


@pytest.mark.parametrize(
    ("kind", "addresses", "interface", "pins"),
    [
        ("bd2808", [0, 1], "", {}),
        ("thl3501", [1, 2], "", {"select": 22}),
        ("lv52511", [0, 1], "2-wire", {}),
        ("lv52511", [0, 1], "3-wire", {"select": 22}),
        ("mbi5045", 2, "", {"latch": 22}),
    ],
)
def test_every_chip_works_on_gpio(bench, kind, addresses, interface, pins):
    wire = bench.board.gpio_bus(kind, addresses, interface, clock=17, data=27, **pins)
    chips = f'type = "{kind}"\ncount = 2\n' + f'interface = "{interface}"' * bool(interface)
    bridge = bench.run(on_bus(GPIO + "".join(f"{key} = {at}" for key, at in pins.items()), chips))
    bridge.sacn(1, levels := [255, 1, 128] + [0] * 25 + [77])
    shows(wire, levels)
    second = bench.command("test", "rig.toml")
    assert second.returncode == 1
    assert f"by chiplight {bridge.process.pid}" in second.stderr
    assert bridge.stop() == 0
    assert not any(wire.light())


def test_the_headers_controller_is_found_by_its_label(bench):
    script = "from drivers.buses import lines; lines.DEVICES = lines.Path('.')"
    script += "; print(lines.find_controller(None))"
    found = subprocess.check_output(
        [sys.executable, "-c", script], cwd=bench.folder, env=bench.environment
    )
    assert found == b"gpiochip0\n"


def test_oe_is_held_off_until_the_chips_are_set_up_and_xerr_is_reported(bench):
    wire, gpio = bench.board.bus("bus", "bd2808", [0]), bench.board.gpio
    wire.flowing.clear()
    bridge = bench.run(on_bus(SPI, f'type = "bd2808"\n{LINES}oe_gpio = 5\nxerr_gpio = 6'))
    assert gpio.changes == [(5, False)]
    wire.flowing.set()
    until(lambda: gpio.levels[5])
    assert "XERR" not in bridge.log
    gpio.pulse(6)
    bridge.await_log("leds: XERR on GPIO 6 signals a fault")
    bridge.stop()
    assert gpio.changes == [(5, False), (5, True), (5, False)]


def test_an_open_led_pulls_xerr_low_once_it_is_lit(bench):
    wire, gpio = bench.board.bus("bus", "bd2808", [0]), bench.board.gpio
    wire.model.open_leds.add((0, 0))
    gpio.inputs[6] = lambda: not wire.model.xerr_low
    gpio.outputs[5] = lambda high: setattr(wire.model, "oe", high)
    bridge = bench.run(on_bus(SPI, f'type = "bd2808"\n{LINES}oe_gpio = 5\nxerr_gpio = 6'))
    bridge.sacn(1, [0, 99])
    shows(wire, [0, 99])
    assert "XERR" not in bridge.log
    bridge.sacn(1, [99, 99])
    bridge.await_log("XERR on GPIO 6 signals a fault")


def test_reset_is_pulsed_once_at_start(bench):
    wire = bench.board.bus("bus", "lv52511", [0, 1], "2-wire")
    wire.model.registers[1][6] = 99  # left lit, and not in the rig: only RESET reaches it
    bench.board.gpio.outputs[5] = lambda high: high or wire.brown_out()
    bench.run(on_bus(SPI, f'type = "lv52511"\n{LINES}reset_gpio = 5\nreset_active = "low"')).stop()
    assert bench.board.gpio.changes == [(5, True), (5, False), (5, True)]
    assert not any(wire.light())


def test_gclk_is_started_with_the_bus(bench):
    bench.board.bus("bus", "mbi5045", 1)
    (channel := bench.folder / "pwmchip0" / "pwm0").mkdir(parents=True)
    for name in "period", "duty_cycle", "enable":
        (channel / name).write_text("0")
    bench.run(on_bus(SPI, 'type = "mbi5045"\ngclk_hz = 5_000_000\npwm_chip = "pwmchip0"'))
    assert [(channel / name).read_text() for name in ("period", "enable")] == ["200", "1"]


def test_bd2808_faults_are_polled_during_a_show_without_disturbing_it(bench):
    wire = bench.board.bus("bus", "bd2808", [1, 2])
    wire.model.open_leds.add((1, 0))
    bridge = bench.run(on_bus(SPI, 'type = "bd2808"\naddress = 1\ncount = 2\npoll_faults = true'))
    bridge.sacn(1, [99] * 48)
    shows(wire, [99] * 24 + [0] + [99] * 23)
    wire.history, before = [], wire.levels()
    bridge.await_log("leds[1]: address 2 reports that an LED is open")
    until(lambda: len(wire.history) > 10)
    assert all(levels == before for levels in wire.history)
    assert list(bridge.api("status")["buses"][0]["faults"]) == ["leds[1]"]


def test_diagnose_says_which_bd2808_addresses_answer(bench):
    wire = bench.board.bus("bus", "bd2808", [1, 2, 9])
    wire.model.open_leds.add((1, 4))
    status, printed = diagnose(bench, on_bus(SPI, 'type = "bd2808"\naddress = 1\ncount = 3'))
    assert status == 1
    assert "leds[0] ok address 1 answers" in printed
    assert "leds[1] FAULT address 2 reports that an LED is open" in printed
    assert "leds[2] FAULT address 3 does not answer, though SDO works" in printed
    assert "address 9 cannot know answers, but is not in the rig" in printed
    assert not any(wire.light())


@pytest.mark.parametrize("bus", [SPI, GPIO + "latch = 22\nread = 23"], ids=["spi", "gpio"])
def test_diagnose_measures_an_mbi5045_chain_and_names_its_open_leds(bench, bus):
    if bus == SPI:
        wire = bench.board.bus("bus", "mbi5045", 3)
    else:
        wire = bench.board.gpio_bus("mbi5045", 3, clock=17, data=27, latch=22, read=23)
    wire.model.open_leds.add((1, 12))
    status, printed = diagnose(bench, on_bus(bus, 'type = "mbi5045"\ncount = 2'))
    assert status == 1
    assert "the chain is 3 chips long, and the rig has 2" in printed
    assert "leds[1] FAULT open LED on OUT12" in printed


@pytest.mark.parametrize(
    ("kind", "addresses", "wanted"),
    [("bd2808", [0, 1], 1), ("mbi5045", 2, 1), ("bd2808", [0], 0), ("thl3502", [1, 2], 0)],
)
def test_diagnose_fails_if_chips_could_answer_and_none_does(bench, kind, addresses, wanted):
    bench.board.bus("bus", kind, addresses).sdo_wired = False
    count = addresses if isinstance(addresses, int) else len(addresses)
    status, printed = diagnose(bench, on_bus(SPI, f'type = "{kind}"\ncount = {count}'))
    assert (status, "SDO may not be wired" in printed, " ok " in printed) == (wanted, wanted, False)


@pytest.mark.parametrize(
    ("kind", "wired", "keys"), [("bd2808", [0, 1], {}), ("mbi5045", 2, {"latch": 22})]
)
def test_chips_with_no_read_line_can_never_answer(bench, kind, wired, keys):
    bench.board.gpio_bus(kind, wired, clock=17, data=27, **keys)
    status, printed = diagnose(
        bench, on_bus(GPIO + "latch = 22" * bool(keys), f'type = "{kind}"\ncount = 2')
    )
    assert (status, "cannot know the bus has no read line" in printed) == (0, True)


def test_diagnose_names_the_one_missing_chip_of_eight_for_a_program(bench):
    bench.board.bus("bus", "bd2808", [0, 1, 2, 3, 4, 6, 7])
    bench.write(on_bus(SPI, 'type = "bd2808"\ncount = 8'))
    result = bench.command("diagnose", "rig.toml", "--json")
    answer = json.loads(result.stdout)
    assert (result.returncode, answer["ok"], answer["faults"], answer["unknown"]) == (
        1,
        False,
        1,
        1,
    )
    verdicts = [own["verdict"] for own in answer["buses"][0]["findings"]]
    assert verdicts == ["unknown", "ok", "ok", "ok", "ok", "fault", "ok", "ok"]


def test_a_polled_chip_that_is_missing_among_others_is_a_fault_during_a_show(bench):
    bench.board.bus("bus", "bd2808", [2])
    bridge = bench.run(on_bus(SPI, 'type = "bd2808"\naddress = 1\ncount = 2\npoll_faults = true'))
    bridge.await_log("leds[0]: address 1 does not answer, though SDO works")


def test_the_test_command_steps_forwards_and_back_by_key(bench):
    wire, (keyboard, terminal) = bench.board.bus("bus", "bd2808", [0]), pty.openpty()
    for end in keyboard, terminal:
        bench.callback(os.close, end)
    path = bench.write(on_bus(SPI, 'type = "bd2808"', 'to = "leds.out[0-2]"'))
    command = [*CHIPLIGHT, "test", path, "--by-key", "--level", "100", "--only", "leds.out[0-2]"]
    process = bench.spawn(command, stdin=terminal, env=bench.environment)
    for lit, key in (0, "\x1b[C"), (1, " "), (2, "\x1b[D"), (1, "\x1b[D\x1b[D"), (2, "q"):
        shows(wire, [0] * lit + [255])
        until(lambda: not termios.tcgetattr(terminal)[3] & termios.ICANON)  # it waits for a key
        os.write(keyboard, key.encode())
    assert (process.wait(20), any(wire.light())) == (0, False)


def test_the_test_command_walks_the_outputs_one_by_one(bench):
    wire = bench.board.bus("bus", "bd2808", [4])
    wire.history = []
    bench.write(on_bus(SPI, 'type = "bd2808"\naddress = 4', 'channel = 11\nto = "leds.out[0-2]"'))
    lines = bench.command("test", "rig.toml", "--step", 0).stdout.splitlines()
    assert lines[1] == "leds[0] BD2808 at address 4, pin OUTG0: a channel 12 (green)"
    assert lines[3] == "leds[0] BD2808 at address 4, pin OUTR1: not patched"
    lit = [[at for at, level in enumerate(levels) if level] for levels in wire.history]
    assert [each for each in lit if each] == [[at] for at in range(24)]
    assert lit[-1] == []


def test_the_test_commands_colours_follow_the_patch(bench):
    wire = bench.board.bus("bus", "thl3502", [1])
    wire.history = []
    bench.write(on_bus(SPI, 'type = "thl3502"', 'to = "leds"\norder = "GRB"'))
    bench.command(
        "test", "rig.toml", "--pattern=red", "--only=leds.out[0-5]", "--seconds=0.1", "--level=100"
    )
    assert max(wire.history) == pytest.approx([0, 254, 0, 0, 254] + [0] * 19, abs=0.1)


@pytest.mark.parametrize("pattern", ["walk", "white"])
def test_test_names_a_chip_that_does_not_answer_on_i2c(bench, pattern):
    wire = bench.board.bus("bus", "lv52511", [0, 1], "I2C")
    path = bench.write(on_bus(I2C, 'type = "lv52511"\ncount = 2'))
    command = "test", path, "--pattern", pattern, "--seconds", 0.2
    assert bench.command(*command).returncode == 0
    del wire.model.places[1]
    result = bench.command(*command)
    assert result.returncode == 1
    assert "leds[1]: I2C address 0x41 does not acknowledge" in result.stderr
