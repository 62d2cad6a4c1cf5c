"""`chiplight run` as a process, writing through spidev to the tap."""

import os
import signal
import socket
from pathlib import Path

import pytest
from pythonosc.udp_client import SimpleUDPClient
from sacn.messages.data_packet import DataPacket

from tests.support import packets
from tests.support.process import CHIPLIGHT, on_loopback
from tests.support.programs import need
from tests.support.rigs import ONE_BUS, SECOND_BUS
from tests.support.waiting import shows, until


@pytest.fixture
def wall(bench):
    return bench.board.bus("spi0", "bd2808", [0])


def test_the_sacn_package_lights_chips(bench, wall):
    bridge = bench.run(ONE_BUS)
    packet = DataPacket(tuple(range(16)), "independent", 1, dmxData=(255, 128, 3))
    bridge.send("sacn", bytes(packet.getBytes()))
    shows(wall, [255, 128, 3])


def test_the_python_osc_package_lights_chips(bench, wall):
    bridge = bench.run(ONE_BUS)
    client = SimpleUDPClient("127.0.0.1", bridge.ports["osc"])
    client.send_message("/0/dmx/1", 0.5)
    client.send_message("/Panel/3", 255)
    shows(wall, [0, 128, 255])


def test_mode_and_clock_are_always_set(bench, wall):
    bench.run(ONE_BUS)
    assert {(frame.mode, frame.hz) for frame in wall.frames()} == {(0, 5_000_000)}


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_stop_signal_exits_0_and_leaves_the_chips_dark(bench, wall, number):
    bridge = bench.run(ONE_BUS)
    bridge.send("artnet", packets.art_dmx(0, [9, 200]))
    shows(wall, [9, 200])
    assert bridge.stop(number) == 0
    assert not any(wall.light())


def test_a_rig_can_start_lit_and_stay_lit(bench, wall):
    rig = 'on_exit = "hold"\n' + ONE_BUS.replace("sacn = 1", "sacn = 1\npower_on_look = [0, 77]")
    bridge = bench.run(rig)
    shows(wall, [0, 77])
    assert bridge.stop() == 0
    shows(wall, [0, 77])


def test_chips_that_were_left_lit_start_dark(bench, wall):
    wall.model.spi(bytes.fromhex("FFFF 40 06 FE FF FFFF 00 1E 01 FF"), 1000)
    assert any(wall.light())
    bench.run(ONE_BUS)
    shows(wall, [])


def test_a_second_process_is_refused_the_bus_and_told_who_has_it(bench, wall):
    first = bench.run(ONE_BUS)
    first.sacn(1, [50])
    shows(wall, [50])
    wall.history = []
    for command in "run", "test", "diagnose":
        second = bench.command(command, "rig.toml")
        assert second.returncode == 1
        assert f"spi0 is in use by process {first.process.pid}" in second.stdout + second.stderr
    assert all(levels[0] == pytest.approx(50, abs=1) for levels in wall.history)


def test_a_second_process_is_refused_the_port(bench, wall):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    rig = on_loopback(ONE_BUS).replace("sacn]\nport = 0", f"sacn]\nport = {port}")
    first = bench.start(rig).await_ready()
    bench.write(rig.replace('"spi"', '"sim"'), "second.toml")
    second = bench.command("run", "second.toml")
    assert second.returncode == 1
    assert f"{port} is in use by another chiplight (process {first.process.pid})" in second.stderr
    until((bench.folder / "rig.events.json").exists)
    again = bench.command("run", "rig.toml")
    assert again.returncode == 1
    assert "did not end cleanly" not in again.stderr


def test_a_port_that_another_program_has_is_named(bench, wall):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", 0))
        port = other.getsockname()[1]
        bench.write(on_loopback(ONE_BUS).replace("osc]\nport = 0", f"osc]\nport = {port}"))
        result = bench.command("run", "rig.toml")
    assert result.returncode == 1
    assert f"UDP port {port} (osc) is in use by another program" in result.stderr
    assert wall.frames() == []


@pytest.mark.parametrize(
    ("device", "words"),
    [("absent", "does not exist. On a Raspberry Pi, put dtparam=spi=on"), ("/dev/null", "not a")],
)
def test_a_device_that_cannot_be_used_is_named_with_the_cure(bench, device, words):
    bench.write(on_loopback(ONE_BUS.replace("spi0", device)))
    result = bench.command("run", "rig.toml")
    assert (result.returncode, "Traceback" in result.stderr) == (1, False)
    assert "buses.wall" in result.stderr
    assert device in result.stderr
    assert words in result.stderr


def test_a_missing_permission_names_the_group(bench, wall):
    wall.path.chmod(0)
    powerless = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"] * (os.getuid() == 0)
    need(os.getuid() or os.system("setpriv --bounding-set=-all true") == 0, "setpriv, as root")
    bridge = bench.start(on_loopback(ONE_BUS), command=[*powerless, *CHIPLIGHT])
    assert bridge.process.wait(20) == 1
    assert "permission denied" in bridge.log
    assert "usermod -aG spi" in bridge.log


def test_systemd_hears_of_readiness_and_health(bench, wall):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0chiplight-test-{os.getpid()}")
        systemd.settimeout(20)
        bench.environment["NOTIFY_SOCKET"] = f"@chiplight-test-{os.getpid()}"
        bench.environment["WATCHDOG_USEC"] = "300000"
        bridge = bench.start(on_loopback(ONE_BUS))  # unread, the socket would be full in a second
        until(lambda: systemd.recv(99) == b"READY=1")  # the engine runs before the dashboard does
        assert [systemd.recv(99) for _ in range(2)] == [b"WATCHDOG=1", b"WATCHDOG=1"]
        bridge.process.terminate()
        until(lambda: systemd.recv(99) == b"STOPPING=1")


def test_a_missing_uart_is_not_said_to_be_unplugged(bench, wall):
    bridge = bench.run(ONE_BUS.replace("sacn = 1", 'dmx = "ttyAMA0"\ndmx_interface = "uart"'))
    bridge.await_log("dtparam=uart0=on")
    assert "plug it in" not in bridge.log


def test_a_usb_pro_is_picked_up_when_it_appears_and_after_it_is_unplugged(bench, wall):
    bridge = bench.run(ONE_BUS.replace("sacn = 1", 'dmx = "widget"\non_loss = "blackout"'))
    bridge.await_log("widget does not exist")
    for levels in [0x7E, 0xE7, 0x7E, 5, 0xE7], [1, 2, 3]:
        widget, port = os.openpty()
        (bench.folder / "widget").symlink_to(os.ttyname(port))
        assert os.read(widget, 6) == bytes.fromhex("7E 08 01 00 00 E7")
        message = packets.usb_pro(levels)
        pieces = message[:3], message[3:7], message[7:]
        shows(wall, levels, lambda to=widget, all=pieces: [os.write(to, each) for each in all])
        (bench.folder / "widget").unlink()
        os.close(widget)
        os.close(port)
        shows(wall, [])


def test_the_threads_of_a_few_buses_share_one_core(bench, wall):
    if len(allowed := os.sched_getaffinity(0)) == 1:
        pytest.skip("needs several cores")
    bench.board.bus("spi1", "thl3502", [1])
    pid = bench.run(ONE_BUS + SECOND_BUS).process.pid
    masks = [os.sched_getaffinity(int(task.name)) for task in Path(f"/proc/{pid}/task").iterdir()]
    assert [each for each in masks if each != allowed] == [{max(allowed)}] * 2
