"""Other people's senders, against the running process."""

import asyncio
import socket
import subprocess
from pathlib import Path

import numpy as np
import pytest
from pyartnet import ArtNetNode
from stupidArtnet import StupidArtnet

from bridge.rig.load import load_rig
from tests.support import packets
from tests.support.bench import BRIDGE_IP, CONSOLE_IP
from tests.support.process import CHIPLIGHT
from tests.support.programs import need_module, need_programs
from tests.support.rigs import ONE_BUS, SECOND_BUS
from tests.support.waiting import shows, until

GROUP = "239.1.2.3"
PIXELS = [[255, 51, 102], [1, 2, 3]]


@pytest.fixture
def wall(bench):
    return bench.board.bus("spi0", "bd2808", [0])


def oscsend(port, *message, to="127.0.0.1", host=None):
    need_programs("oscsend")
    prefix = host.prefix if host else ()
    subprocess.run([*prefix, "oscsend", to, str(port), *map(str, message)], check=True)


def test_oscsend_mixes_ints_floats_text_and_nil(bench, wall):
    port = bench.run(ONE_BUS).ports["osc"]
    oscsend(port, "/Panel", "ifs", 1, 0.2, "0.4")
    shows(wall, [255, 51, 102])
    oscsend(port, "/pan?l", "Nff", "nan", 0.2)
    shows(wall, [255, 51, 51])


@pytest.mark.parametrize("form", ["One_Argument", "Three_Addresses", "All_To_One"])
def test_ledfx_by_osc(bench, wall, form):
    ledfx, port = need_module("ledfx_senders"), bench.run(ONE_BUS).ports["osc"]
    path = "/0/dmx/{address}"
    sender = ledfx.OSCSender(
        destination="127.0.0.1", port=port, pixel_count=2, path=path, send_type=form
    )
    sender.send(np.array(PIXELS), now=0.0)
    sender.close()
    shows(wall, [*PIXELS[0], *PIXELS[1]])


def test_ledfx_by_ddp_over_several_packets_and_buses(bench, wall):
    ledfx, bar = need_module("ledfx_senders"), bench.board.bus("spi1", "thl3502", [1])
    rig = ONE_BUS.replace("sacn = 1", "ddp = 0") + SECOND_BUS.replace("sacn = 2", "ddp = 1437")
    bridge, frame = bench.run(rig), np.zeros((1000, 3))
    frame[:2] = frame[479:481] = PIXELS
    sender = ledfx.DDPSender(3000, destination="127.0.0.1", port=bridge.ports["ddp"])
    for wire in wall, bar:
        shows(wire, [*PIXELS[0], *PIXELS[1]], lambda: sender.send(frame))
    until(lambda: sender.send(frame) or bridge.api("status")["universes"][1]["sources"])
    printed = bench.command("monitor", "--url", bridge.url, "--seconds", 0).stdout
    sender.close()
    assert "2880 (not patched) DDP 127.0.0.1" in " ".join(printed.split())
    assert bridge.api("rig")["universes"][1]["inputs"] == ["DDP 1437"]
    assert b'chiplight_packets_total{protocol="ddp"}' in bridge.http("metrics")[1]


def test_stupidartnet_with_short_frames_and_artsync(bench, wall):
    bridge = bench.run(ONE_BUS.replace("osc = 0", 'short_frames = "hold"'))
    for levels, shown in ([0, 0, 0, 200], [0, 0, 0, 200]), ([9, 0], [9, 0, 0, 200]):
        port = bridge.ports["artnet"]
        sender = StupidArtnet("127.0.0.1", 0, len(levels), artsync=True, port=port)
        sender.set(levels)
        shows(wall, shown, sender.show)
        sender.close()


def test_pyartnet(bench, wall):
    port = bench.run(ONE_BUS).ports["artnet"]

    async def fade():
        async with ArtNetNode.create("127.0.0.1", port) as node:
            channel = node.add_universe(0).add_channel(start=2, width=3)
            await channel.set_fade(PIXELS[0], 100)
            await asyncio.to_thread(shows, wall, [0, *PIXELS[0]])

    asyncio.run(fade())


def test_an_osc_group_is_joined_and_left_with_a_reload(bench, wall):
    here, there = bench.two_hosts()
    there.ip("route add 224.0.0.0/4 dev eth0")
    bridge = bench.run(f'{ONE_BUS}[inputs.osc]\ngroup = "{GROUP}"', here)
    shows(wall, [9], lambda: oscsend(9000, "/Panel", "i", 9, to=GROUP, host=there))
    joined, code = Path(f"/proc/{here.pid}/net/igmp"), socket.inet_aton(GROUP)[::-1].hex().upper()
    assert code in joined.read_text()
    bridge.reload(ONE_BUS)
    assert code not in joined.read_text()


def test_an_osc_group_works_on_loopback_too(bench, wall):
    host = bench.host()
    bench.run(f'{ONE_BUS}[inputs.osc]\ngroup = "{GROUP}"\ninterface = "127.0.0.1"', host)
    with host.udp(multicast_from="127.0.0.1") as sender:
        shows(wall, [9], lambda: sender.sendto(packets.osc("/Panel", 9), (GROUP, 9000)))


def test_monitor_gives_a_bridges_hints(bench, wall):
    bridge = bench.run(ONE_BUS)
    bridge.send("osc", packets.osc("/Panel/1", 1))
    until(lambda: bridge.api("status")["hints"])
    printed = bench.command("monitor", "--url", bridge.url, "--seconds", 0).stdout
    assert "hint: OSC /Panel/1 gets ints that never pass 1" in printed


def test_monitor_alone_hears_ddp_and_gives_the_hints_of_its_rig(bench):
    here, there = bench.two_hosts()
    sender, output = bench.enter_context(there.udp()), bench.folder / "output"
    with output.open("w") as file:
        bench.spawn([*here.prefix, *CHIPLIGHT, "monitor", bench.write(ONE_BUS)], stdout=file)

    def is_printed():
        sender.sendto(packets.ddp(6, [1]), (BRIDGE_IP, 4048))
        sender.sendto(packets.osc("/Panel/1", 1), (BRIDGE_IP, 9000))
        printed = " ".join(output.read_text().split())
        return f"6 DDP {CONSOLE_IP}" in printed and '"0-1" in [universes.stage]' in printed

    until(is_printed)


def test_the_touchdesigner_rig_takes_all_that_its_page_sends(bench):
    path = Path(__file__).parents[2] / "configs/touchdesigner.toml"
    assert [each.osc_timeout for each in load_rig(path).network.universes] == [None, None]
    bridge = bench.run(path.read_text())
    chop = {"red": 1.0, "green": 0.5, "blue": 0.0, "dimmer": 1.0}
    bridge.send("osc", packets.bundle(*(packets.osc(f"/Tile/{k}", v) for k, v in chop.items())))
    orange = pytest.approx([65535, 32768, 0] * 16, abs=1)
    until(lambda: bridge.api("status")["buses"][0]["light"][:48] == orange)
    bridge.send("osc", packets.osc("/Tile/pixels", *[0.2] * 48))
    bridge.send(
        "osc", packets.bundle(packets.osc("/_samplerate", 60.0), packets.osc("/kick", 100.0))
    )
    light = pytest.approx([65535, *[13107] * 47, *range(0, 48 * 257, 257)], abs=1)
    until(lambda: bridge.sacn(1, range(48)) or bridge.api("status")["buses"][0]["light"] == light)
    assert [bridge.api("status")[key] for key in ("unpatched", "hints", "dropped")] == [[]] * 3
