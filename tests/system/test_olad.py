"""The real olad: as the daemon that chiplight is a client of, and as a console on another host."""

import fcntl
import os
import socket
import struct
import subprocess
import tempfile
import termios
from contextlib import suppress
from pathlib import Path

import pytest

from tests.support import packets
from tests.support.bench import CONSOLE_IP
from tests.support.rigs import ONE_BUS, SECOND_BUS
from tests.support.waiting import shows, until


def test_an_olad_that_starts_late_and_restarts_lights_chips(bench):
    host, wall = bench.host(), bench.board.bus("spi0", "bd2808", [0])
    olad = bench.olad(host)
    bridge = bench.run(ONE_BUS.replace("sacn = 1", 'ola = 4\non_loss = "blackout"'), host)
    bridge.await_log("olad is not answering")
    for times, levels in enumerate([[255, 0, 60], [7, 99]], start=1):
        olad.start()
        bridge.await_log("connected to olad", times)
        olad.send(4, levels)
        shows(wall, levels)
        olad.process.kill()
        shows(wall, [])
        olad.stop()
        bridge.await_log("olad is not answering", times + 1)
    assert bridge.log.count("olad is not answering") == 3


def test_the_current_frame_and_olas_priority_are_taken(bench):
    host, wall = bench.host(), bench.board.bus("spi0", "bd2808", [0])
    olad = bench.olad(host, dummy="").start()
    olad.tool("ola_patch", "-d", olad.device("Dummy"), "-p", 0, "-u", 4)
    olad.send(4, [10, 20], priority=150)
    bridge = bench.run(ONE_BUS.replace("osc = 0", "ola = 4"), host)
    shows(wall, [10, 20])
    assert bridge.api("status")["universes"][0]["sources"][0]["priority"] == 100  # none is stored
    olad.send(4, [30, 40], priority=150)
    shows(wall, [30, 40])
    bridge.sacn(1, [200, 200], priority=149)
    until(lambda: len(bridge.api("status")["universes"][0]["sources"]) == 2)
    assert [each["priority"] for each in bridge.api("status")["universes"][0]["sources"]] == [
        150,
        149,
    ]
    shows(wall, [200, 200], lambda: bridge.sacn(1, [200, 200], priority=151))


def test_olad_finds_the_node_by_artpoll_and_unicasts_to_it(bench):
    here, there = bench.two_hosts()
    bar = bench.board.bus("spi1", "thl3502", [1])
    fillers = "".join(f"[universes.u{number}]\nartnet = {number}\n" for number in range(4))
    bridge = bench.run(fillers + SECOND_BUS.replace("sacn = 2", "artnet = 9"), here)
    olad = bench.olad(there, artnet=f"ip = {CONSOLE_IP}\nalways_broadcast = false").start()
    # olad's Art-Net port-address is its universe's number, modulo 16.
    olad.tool("ola_patch", "-d", olad.device("ArtNet"), "-p", 0, "-u", 9)
    with here.udp() as broadcasts:
        broadcasts.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        broadcasts.bind(("10.77.0.255", 6454))
        broadcasts.setblocking(False)
        shows(bar, [11, 22, 33], lambda: olad.send(9, [11, 22, 33]))
        opcodes = set()
        try:
            while True:
                opcodes.add(broadcasts.recv(999)[9])
        except BlockingIOError:
            assert 0x50 not in opcodes
    assert bridge.api("status")["universes"][4]["sources"][0]["address"] == CONSOLE_IP


@pytest.mark.parametrize("revision", ["0.46", "0.2"], ids=["ratified", "draft"])
def test_olads_sacn_multicast_lights_chips(bench, revision):
    here, there = bench.two_hosts()
    bar = bench.board.bus("spi1", "thl3502", [1])
    bench.run(SECOND_BUS, here)
    olad = bench.olad(there, e131=f"ip = {CONSOLE_IP}\nrevision = {revision}").start()
    olad.tool("ola_patch", "-d", olad.device("E1.31"), "-p", 0, "-u", 2)
    shows(bar, [5, 0, 250], lambda: olad.send(2, [5, 0, 250]))


def test_olad_discovers_reads_and_moves_a_fixture_by_rdm(bench):
    here, there = bench.two_hosts()
    wall = bench.board.bus("spi0", "bd2808", [0])
    rig = ONE_BUS.replace("artnet = 0", "artnet = 1").replace(
        'to = "panel"', 'to = "panel.out[0-5]"'
    )
    rig += '[[patch]]\nname = "Spot"\nuniverse = "stage"\nchannel = 9\nto = "panel.out[6]"\n'
    rig += "[inputs.artnet]\nrdm = true\n"
    bridge = bench.run(rig, here)
    olad = bench.olad(there, artnet=f"ip = {CONSOLE_IP}").start()
    olad.tool("ola_patch", "-d", olad.device("ArtNet"), "-p", 0, "-u", 1)

    def discover():
        uids = olad.tool("ola_rdm_discover", "-u", 1, "--full").split()
        return len(uids) == 2 and uids

    def rdm(tool, uid, *words):
        try:
            return olad.tool(tool, "-u", 1, "--uid", uid, *words)
        except subprocess.CalledProcessError as error:
            return error.stdout + error.stderr

    uids = until(discover, "two fixtures")
    (panel,) = (uid for uid in uids if "Panel" in rdm("ola_rdm_get", uid, "device_label"))
    assert "DMX Footprint: 6" in rdm("ola_rdm_get", panel, "device_info")
    assert "chiplight" in rdm("ola_rdm_get", panel, "manufacturer_label")
    assert "Green 1" in rdm("ola_rdm_get", panel, "slot_description", 1)
    assert "out of range" in rdm("ola_rdm_set", panel, "dmx_start_address", 508).lower()
    frame = [1, 2, 3, 4, 5, 6, 0, 0, 90, 10, 20, 30, 40, 50, 60]
    shows(wall, [1, 2, 3, 4, 5, 6, 90], lambda: olad.send(1, frame))
    rdm("ola_rdm_set", panel, "dmx_start_address", 10)
    shows(wall, [10, 20, 30, 40, 50, 60, 90])
    assert bridge.stop() == 0
    bench.run(rig, here)
    shows(wall, [10, 20, 30, 40, 50, 60, 90], lambda: olad.send(1, frame))
    assert until(discover) == uids
    assert "10" in rdm("ola_rdm_get", panel, "dmx_start_address")


@pytest.fixture
def widget():
    """A pty where olad, as another user, looks for USB serial ports; and its far end."""
    far, near = os.openpty()
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "ttyUSB0")).symlink_to(os.ttyname(near))
        path.parent.chmod(0o777)
        path.chmod(0o666)
        yield path, far
    os.close(far)
    os.close(near)


def test_olad_cannot_take_a_usb_pro_from_a_running_bridge(bench, widget):
    (path, far), host, wall = widget, bench.host(), bench.board.bus("spi0", "bd2808", [0])
    bridge = bench.run(ONE_BUS.replace("sacn = 1", f'dmx = "{path}"'), host)
    shows(wall, [1], lambda: os.write(far, packets.usb_pro([1])))
    olad = bench.olad(host, usbserial=f"device_dir = {path.parent}").start("--log-level", "3")
    until(lambda: "Started Serial USB" in olad.log, lambda: olad.log)
    assert f"open({path}): Device or resource busy" in olad.log
    before = bridge.api("status")["packets"]["dmx"]
    for level in range(2, 50):
        os.write(far, packets.usb_pro([level]))
        shows(wall, [level])
    until(lambda: bridge.api("status")["packets"]["dmx"] >= before + 48)
    assert bridge.stop() == 0
    bench.run(ONE_BUS.replace("sacn = 1", f'dmx = "{path}"'), host)
    shows(wall, [7], lambda: os.write(far, packets.usb_pro([7])))


def test_a_port_that_olad_has_first_is_explained_and_taken_when_it_is_free(bench, widget):
    (path, far), wall = widget, bench.board.bus("spi0", "bd2808", [0])
    with os.fdopen(os.open(path, os.O_RDWR | os.O_NOCTTY), "rb") as holder:
        fcntl.ioctl(holder, termios.TIOCEXCL)
        bridge = bench.run(ONE_BUS.replace("sacn = 1", f'dmx = "{path}"'))
        bridge.await_log("most likely olad")
        assert "Errno" not in bridge.log
        fcntl.ioctl(holder, termios.TIOCNXCL)
    bridge.await_log("is open")
    shows(wall, [7], lambda: os.write(far, packets.usb_pro([7])))


def rpc(body):
    return struct.pack("=I", 1 << 28 | len(body)) + body


MALFORMED = [
    b"HTTP/1.1 400 Bad Request\r\n\r\n",
    struct.pack("=I", 1 << 28 | 200_000_000),
    rpc(b"\xff" * 9),
    rpc(b"\x08\x07"),  # a type of message that the client has no handler for
    rpc(b"\x08\x01\x1a\x0aGetPlugins"),  # a request that only olad serves
    rpc(b"\x08\x01"),
    rpc(b"\x08\x01\x1a\x0dUpdateDmxData\x22\x02\xff\xff"),
]


def test_whatever_answers_on_olads_port_the_show_goes_on_and_the_log_tells_once(bench):
    wall, server = bench.board.bus("spi0", "bd2808", [0]), socket.create_server(("127.0.0.1", 0))
    bench.enter_context(server).settimeout(20)
    rig = ONE_BUS.replace("osc = 0", "ola = 4") + f"[inputs.ola]\nport = {server.getsockname()[1]}"
    bridge = bench.run(rig)
    for level, reply in enumerate(MALFORMED, start=1):
        with server.accept()[0] as link:
            link.settimeout(20)
            link.sendall(reply)
            with suppress(ConnectionResetError):
                while link.recv(4096):  # until the bridge hangs up
                    pass
        bridge.sacn(1, [10 * level])
        shows(wall, [10 * level])
    (line,) = (each for each in bridge.log.splitlines() if "olad" in each)
    assert "olad sends unreadable messages" in line


@pytest.mark.parametrize(
    "modes", ["", 'modes.wash = { repeat = "all", strobe = true }\nmodes.fine = { bits = 16 }\n']
)
def test_olas_responder_tests_all_pass(bench, modes):
    here, there = bench.two_hosts()
    bench.board.bus("spi0", "bd2808", [0])
    bench.run(
        ONE_BUS.replace("artnet = 0", "artnet = 1") + modes + "[inputs.artnet]\nrdm = true\n", here
    )
    olad = bench.olad(there, artnet=f"ip = {CONSOLE_IP}").start()
    olad.patch("ArtNet", 1)
    olad.pass_responder_tests(1, at_least=340)


def test_ola_timeout_makes_a_silent_olad_a_loss_that_a_reload_does_not_undo(bench):
    host, wall = bench.host(), bench.board.bus("spi0", "bd2808", [0])
    olad = bench.olad(host).start()
    rig = ONE_BUS.replace("sacn = 1", 'ola = 4\non_loss = "blackout"')
    bridge = bench.run(rig, host)
    shows(wall, [50], lambda: olad.send(4, [50]))
    bridge.reload(rig := rig.replace("ola = 4", "ola = 4\nola_timeout = 0.5"))
    shows(wall, [])
    wall.history, fetched = [], bridge.api("status")["packets"]["ola"]
    bridge.reload(rig)
    until(lambda: bridge.api("status")["packets"]["ola"] > fetched)
    assert (bridge.http("api/health")[0], any(map(any, wall.history))) == (503, False)
    shows(wall, [50], lambda: olad.send(4, [50]))
