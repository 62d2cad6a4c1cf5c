"""A button and a sensor, through the real process's calls to a GPIO controller."""

from tests.support.process import on_loopback
from tests.support.rigs import ONE_BUS
from tests.support.waiting import shows, until

LOOKS = "[looks.low]\npanel = 40\n[looks.high]\npanel = 200\n"
BUTTON = '[[trigger]]\ngpio_chip = "gpiochip0"\ngpio = 17\nlook = "high"\nfor_seconds = 0.2\n'
SENSOR = '[[trigger]]\ngpio_chip = "gpiochip0"\ngpio = 27\nactive = "high"\nlook = "low"\n'


def test_a_button_to_ground_and_a_sensor_that_goes_high(bench):
    wire, gpio = bench.board.bus("spi0", "bd2808", [0]), bench.board.gpio
    bridge = bench.run(ONE_BUS + LOOKS + BUTTON + SENSOR)
    gpio.hold(27, True)
    shows(wire, [40] * 24)
    gpio.hold(17, False)
    shows(wire, [200] * 24)
    gpio.hold(17, None)
    shows(wire, [40] * 24)
    bridge.reload(bridge.rig_path.read_text().replace(SENSOR, ""))
    assert (gpio.is_requested(17), gpio.is_requested(27)) == (True, False)


def test_a_line_that_another_program_has_is_awaited_and_the_light_runs_meanwhile(bench):
    wire, _ = bench.board.bus("spi0", "bd2808", [0]), bench.board.bus("spi1", "bd2808", [0])
    text = ONE_BUS + LOOKS + BUTTON
    other = bench.start(on_loopback(text.replace("spi0", "spi1")), name="other.toml").await_ready()
    bridge = bench.run(text)
    bridge.api("look", {"look": "low"})
    shows(wire, [40] * 24)
    status, reasons = bridge.http("api/health")
    assert (status, b"The trigger on GPIO 17 cannot fire: line 17" in reasons) == (503, True)
    other.stop()
    until(lambda: bridge.http("api/health")[0] == 200)


def test_an_editor_gets_only_the_headers_lines(bench):
    bench.board.bus("spi0", "bd2808", [0])
    bridge = bench.run_editable(ONE_BUS + LOOKS)
    text = bridge.rig_path.read_text() + '[[trigger]]\nlook = "low"\n'
    for keys, words in ("gpio = 40", "not on the header"), ('gpio = 1\ngpio_chip = "x"', "offers"):
        status, why = bridge.put("rig/file", (text + keys).encode())
        assert (status, words in why) == (403, True)
    assert bridge.put("rig/file", (text + "gpio = 17").encode()) == (200, "")
