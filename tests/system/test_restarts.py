"""What one run leaves on the chips, and what the next makes of it."""

import json
import signal

import numpy as np
import pytest

from tests.support.process import on_loopback
from tests.support.waiting import shows, until

FAMILIES = {
    "ws2812": ("spi", 4, "", 3, "pixel_ma = 60"),
    "apa102": ("spi", 4, "", 3, "pixel_ma = 60"),
    "mbi5045": ("spi", 4, "", 16, "resistor_ohms = 700\ndeep_dimming = true"),
    "tlc59711": ("spi", 4, "", 12, "resistor_ohms = 2400"),
    "bd2808": ("spi", range(4), "", 24, "resistor_ohms = 130_000"),
    "thl3502": ("spi", range(1, 5), "", 24, "output_ma = 20"),
    "lv52511": ("i2c", range(4), "I2C", 24, "resistor_ohms = 36_000"),
    "pca9685": ("i2c", range(4), "", 16, "output_ma = 20"),
}


def rig(kind, count, bus="", level=100, top='on_exit = "hold"'):
    bus_type, *_, keys = FAMILIES.get(kind, ("spi", ""))
    return on_loopback(f"""{top}
[universes.stage]
sacn = 1
power_on_look = {level}
[buses.wall]
type = "{bus_type}"
device = "bus0"
{bus}
[chips.leds]
type = "{kind}"
bus = "wall"
count = {count}
{keys}
[[patch]]
universe = "stage"
to = "leds"
order = "single"
""")


def wired(bench, kind):
    _, addresses, interface, outputs, _ = FAMILIES[kind]
    return bench.board.bus("bus0", kind, addresses, interface), outputs


def run(bench, text):
    return bench.start(text).await_ready()


@pytest.mark.parametrize("kind", FAMILIES)
def test_chips_that_left_a_held_rig_go_dark_and_the_others_do_not_blink(bench, kind):
    (wire, outputs), budget = wired(bench, kind), "budget_ma = 5000"
    run(bench, rig(kind, 4, budget)).stop()
    shows(wire, [100] * 4 * outputs)
    wire.history = []
    bridge = run(bench, rig(kind, 2, budget))
    shows(wire, [100] * 2 * outputs)
    assert np.ptp(np.array(wire.history)[:, : 2 * outputs], axis=0).max() < 1.1
    bridge.stop()
    bridge = run(bench, rig(kind, 2, budget))  # a chain passes on what it gets, in every later run
    for level in 200, 30:
        shows(wire, [level] * 2 * outputs, lambda level=level: bridge.sacn(1, [level] * 96))


@pytest.mark.parametrize("cause", ["a crash", "release 3", "a damaged file"])
def test_they_also_go_dark_after(bench, cause):
    (wire, _), file = wired(bench, "ws2812"), bench.folder / "rig.chips.json"
    bridge = run(bench, rig("ws2812", 4))
    until(lambda: file.exists() and (bench.folder / "rig.versions/1.toml").exists())
    bridge.stop(signal.SIGKILL if cause == "a crash" else signal.SIGTERM)
    if cause == "release 3":
        file.unlink()
    if cause == "a damaged file":
        file.write_text("{")
    run(bench, rig("ws2812", 1))
    shows(wire, [100] * 3)
    assert (bench.folder / "rig.chips.json.damaged-1").exists() == (cause == "a damaged file")


@pytest.mark.parametrize(
    "spoil",
    [
        lambda bus: bus["runs"][0].update(type="ws9999"),
        lambda bus: bus["runs"][0].update(address=7),
        lambda bus: bus["runs"][0].update(settings={"nonsense": 1}),
        lambda bus: bus["runs"].append(bus["runs"][0] | {"type": "apa102", "settings": {}}),
        lambda bus: bus["held"].update(codes="ffff" * 12),
        lambda bus: bus["held"].update(codes="00"),
    ],
)
def test_a_file_that_makes_no_sense_stops_nothing(bench, spoil):
    (wire, _), file = wired(bench, "ws2812"), bench.folder / "rig.chips.json"
    run(bench, rig("ws2812", 4)).stop()
    stored = json.loads(file.read_text())
    spoil(*stored["buses"].values())
    file.write_text(json.dumps(stored))
    assert "is damaged" in run(bench, rig("ws2812", 4, level=50)).log
    shows(wire, [50] * 12)


def test_pixels_whose_type_is_corrected_to_fewer_colours_leave_none_lit(bench):
    wire = bench.board.bus("bus0", "ws2812", 4)
    run(bench, rig("sk6812", 3)).stop()
    run(bench, rig("ws2812", 3))
    shows(wire, [100] * 9)


@pytest.mark.parametrize("kind", ["thl3502", "bd2808"])
@pytest.mark.parametrize("ending", ["a reload", "a restart", "a crash", "a blackout on exit"])
def test_chips_that_a_broadcast_has_lit_go_dark_after(bench, kind, ending):
    wire, outputs = wired(bench, kind)
    top = "" if ending == "a blackout on exit" else 'on_exit = "hold"'
    bridge = run(bench, rig(kind, 2, "broadcast = true", top=top))
    shows(wire, [100] * 4 * outputs)
    if ending == "a reload":
        bridge.reload(rig(kind, 2))
    else:
        bridge.stop(signal.SIGKILL if ending == "a crash" else signal.SIGTERM)
        if top:
            run(bench, rig(kind, 2))
    shows(wire, [100] * 2 * outputs * bool(top))


def test_a_held_deep_look_does_not_flash_when_the_next_rig_does_not_dim_deeply(bench):
    wire, _ = wired(bench, "thl3502")
    run(bench, rig("thl3502", 4, level=4).replace("output_ma = 20", "deep_dimming = true")).stop()
    wire.history = []
    run(bench, rig("thl3502", 4, level=4))
    assert np.max(wire.history) < 5


def test_the_test_command_keeps_the_rest_of_a_chain_dark_too(bench):
    wire, outputs = wired(bench, "mbi5045")
    run(bench, rig("mbi5045", 4, top="")).stop()
    wire.history = []
    bench.write(rig("mbi5045", 2))
    assert bench.command("test", "rig.toml", "--pattern", "white", "--seconds", 0.1).returncode == 0
    assert np.max(wire.history, axis=0).nonzero()[0].tolist() == list(range(2 * outputs))
