"""The real QLC+ plays into the real process, on the default ports of a host of their own."""

from pathlib import Path

import pytest

from tests.support.rigs import DOORS, ONE_BUS, SECOND_BUS
from tests.support.waiting import shows, until

CONFIGS = Path(__file__).parents[2] / "configs"
FOUR_FAMILIES = """
universes = { first = { artnet = 0 }, second = { sacn = 2 }, third = { osc = 2 } }
patch = [
    { universe = "first", channel = 1, to = "bd" },
    { universe = "second", channel = 1, to = "thl" },
    { universe = "third", channel = 1, to = "lv" },
    { universe = "first", channel = 1, to = "mbi" },
]
[buses]
spi0 = { type = "spi", device = "spi0" }
spi1 = { type = "spi", device = "spi1" }
spi2 = { type = "spi", device = "spi2" }
spi3 = { type = "spi", device = "spi3" }
[chips]
bd = { type = "bd2808", bus = "spi0", address = 3 }
thl = { type = "thl3502", bus = "spi1", address = 1 }
lv = { type = "lv52511", bus = "spi2", address = 1 }
mbi = { type = "mbi5045", bus = "spi3", count = 2 }
"""


def test_a_show_over_three_protocols_lights_all_four_families(bench):
    host, bus = bench.host(), bench.board.bus
    looks = {
        bus("spi0", "bd2808", [3]): [255, 128, 1, 0, 0, 77],
        bus("spi1", "thl3502", [1]): [10, 20, 30, 0, 0, 254],
        bus("spi2", "lv52511", [1], "2-wire"): [255, 127, 1, 0, 0, 200],
        bus("spi3", "mbi5045", 2): [255, 128, 1, 0, 0, 77],
    }
    bridge = bench.run(FOUR_FAMILIES, host)
    bench.qlcplus(host, Path(__file__).with_name("three-protocols.qxw"))
    for wire, levels in looks.items():
        shows(wire, levels)
        assert wire.light()[2] > 0
    assert bridge.stop() == 0
    assert not any(each for wire in looks for each in wire.light())


@pytest.mark.parametrize("exported_now", [True, False], ids=["exported", "shipped"])
def test_the_exported_workspace_plays_its_look(bench, exported_now):
    host, bus = bench.host(), bench.board.bus
    panel, bar = bus("spi1.0", "bd2808", [0, 1]), bus("spi0.1", "thl3502", [1])
    cove, tile = bus("i2c-1", "lv52511", [0], "I2C"), bus("spi0.0", "mbi5045", 3)
    rig = (CONFIGS / "mixed.toml").read_text().replace("/dev/spidev", "spi").replace("/dev/", "")
    bench.run(rig.replace('pwm_chip = "header"', ""), host)  # the bench has no header
    workspace = CONFIGS / "qlcplus" / "mixed.qxw"
    if exported_now:
        assert bench.command("export", "rig.toml", "--format=qxw", "--output=out").returncode == 0
        workspace = bench.folder / "out" / "rig.qxw"
    log = bench.qlcplus(host, workspace).log
    for wire in panel, bar, cove, tile:
        until(lambda wire=wire: min(wire.levels()) > 2, log.read_text)  # and not only a fine byte
        levels = wire.levels()
        half = len(levels) // 2
        assert levels[:3] == pytest.approx([160, 48, 48], abs=1.1)  # a rainbow starts at red
        assert levels[half : half + 3] == pytest.approx([48, 160, 160], abs=1.1)
    assert log.read_text().count("Fallback to:") == 4  # QLC+ looked beside the workspace
    assert "Fixture definition loading from" not in log.read_text()  # ... "failed"


@pytest.mark.parametrize("subnet", ["10.77.0", "192.168.77"])
def test_an_exported_workspace_reaches_a_bridge_on_another_host(bench, subnet):
    here, there = bench.two_hosts(subnet)
    wires = [bench.board.bus("spi0", "bd2808", [0]), bench.board.bus("spi1", "thl3502", [1])]
    bench.run(ONE_BUS + SECOND_BUS.replace("sacn = 2", "osc = 1"), here)
    bench.command("export", "rig.toml", "--format=qxw", "--output=out", f"--host={subnet}.1")
    log = bench.qlcplus(there, bench.folder / "out" / "rig.qxw").log
    until(
        lambda: all(each for wire in wires for each in wire.light()), lambda: log.read_text()[-999:]
    )


def test_it_plays_both_modes_of_one_type(bench):
    host, wall = bench.host(), bench.board.bus("spi0", "bd2808", [0, 1])
    bench.run(DOORS, host).api("mode", {"fixture": "panel.2", "mode": "pixel"})
    bench.command("export", "rig.toml", "--format=qxw", "--output=out")
    log = bench.qlcplus(host, bench.folder / "out" / "rig.qxw").log
    until(lambda: all(wall.light()), log.read_text)
    assert wall.levels()[:27] == pytest.approx([160, 48, 48] * 9, abs=1.1)
    assert wall.levels()[36:39] == pytest.approx([48, 160, 160], abs=1.1)
    assert "Fixture definition loading from" not in log.read_text()


MATRIX = """<Function ID="9" Type="RGBMatrix" Name="Red">
<Speed FadeIn="0" FadeOut="0" Duration="500"/><Direction>Forward</Direction>
<RunOrder>Loop</RunOrder><Algorithm Type="Plain"/><DimmerControl>0</DimmerControl>
<MonoColor>4294901760</MonoColor><FixtureGroup>2</FixtureGroup></Function></Engine>"""


def test_a_matrix_lights_all_copies_with_no_scene_to_raise_their_masters(bench):
    host, wall = bench.host(), bench.board.bus("spi0", "bd2808", [0, 1])
    bench.run(DOORS + 'mode = "pixel"\n', host)
    bench.command("export", "rig.toml", "--format=qxw", "--output=out")
    workspace = bench.folder / "out" / "rig.qxw"
    text = workspace.read_text().replace('Autostart="0"', 'Autostart="9"')
    workspace.write_text(text.replace("</Engine>", MATRIX))
    bench.qlcplus(host, workspace)
    shows(wall, [255, 0, 0] * 16)


def test_it_dims_a_zone_that_another_sender_feeds(bench):
    """Its workspace sends 128 on channel 2 of Art-Net 0, and 255 on channel 1."""
    host, wire = bench.host(), bench.board.bus("spi0", "thl3502", [1])
    rig = """
universes = { desk = { artnet = 0 }, wall = { sacn = 9 } }
buses.main = { type = "spi", device = "spi0" }
chips.leds = { type = "thl3502", bus = "main" }
patch = [{ name = "Wall", universe = "wall", to = "leds", count = 8 }]
zones.facade = { blocks = ["Wall 1"], master = { universe = "desk", channel = 2 } }
trigger = [{ universe = "desk", channel = 1, master = 50 }]
"""
    with bench.run(rig, host).streaming(9, [200] * 6):
        shows(wire, [200] * 6)
        bench.qlcplus(host, Path(__file__).with_name("three-protocols.qxw"))
        shows(wire, [50] * 3 + [100] * 3)


def test_it_recalls_a_look_and_sets_a_master_by_osc(bench):
    """Its workspace sends 255 on channel 1 of OSC universe 2, and 127 on channel 2."""
    host, wire = bench.host(), bench.board.bus("spi0", "thl3502", [1])
    rig = """
universes = { desk = { osc = 2 }, wall = { sacn = 9 } }
buses.main = { type = "spi", device = "spi0" }
chips.leds = { type = "thl3502", bus = "main" }
patch = [{ name = "Wall", universe = "wall", to = "leds" }]
looks.warm.Wall = 200
master = { universe = "desk", channel = 2 }
trigger = [{ universe = "desk", channel = 1, look = "warm" }]
"""
    bench.run(rig, host)
    bench.qlcplus(host, Path(__file__).with_name("three-protocols.qxw"))
    shows(wire, [100] * 24)
