"""chiplight as a device in the real olad."""

import grp
import io
import json
import os
import re
import signal
import time
from contextlib import suppress

import pytest

from tests.support.packets import usb_pro_message
from tests.support.rigs import ONE_BUS
from tests.support.waiting import shows, until

PORT = ONE_BUS.replace("sacn = 1\nartnet = 0\nosc = 0", 'ola = "device"\non_loss = "blackout"')
RDM = "[inputs.ola]\nrdm = true\n"
MODES = 'modes.pixel = {}\nmodes.wash = { repeat = "all", strobe = true }\n'
SCAN_PATIENCE = 45  # olad looks every 20 s
STRIP = """
[universes.stage]
ola = "device"
{universes}
[buses.wall]
type = "sim"
[chips.leds]
type = "ws2801"
bus = "wall"
count = 100
[[patch]]
name = "Dot"
universe = "stage"
to = "leds"
count = 100
"""


@pytest.fixture
def host(bench):
    return bench.host()


@pytest.fixture
def olad(bench, host):
    return bench.olad_for_ports(host)


@pytest.fixture
def wall(bench):
    return bench.board.bus("spi0", "bd2808", [0])


def port_of(bridge, at=0):
    return bridge.api("status")["universes"][at]["ola_port"]


def patched(bench, host, olad, rig):
    bridge = bench.run(rig, host)
    olad.start().patch("chiplight - stage", 4)
    until(lambda: port_of(bridge)["patched_to"] == 4)
    return bridge


def hold(olad, wall, levels):
    """By a sender that then leaves, as OLA's web page does."""
    text = ",".join(map(str, levels))
    shows(wall, levels, lambda: olad.tool("ola_set_dmx", "-u", 4, "-d", text))


def test_a_port_is_listed_patched_and_lit_and_comes_back_with_olad(bench, host, olad, wall):
    bridge = bench.run(PORT, host)
    serial, (link,) = port_of(bridge)["serial"], olad.ports.iterdir()
    assert (link.name, port_of(bridge)["found"]) == (f"ttyUSB-chiplight-{serial}", False)
    assert (link.stat().st_mode & 0o777, grp.getgrgid(link.stat().st_gid)[0]) == (0o660, "dialout")
    olad.start().patch(f"chiplight - stage, Serial #: {serial}", 4)
    assert "OUT, patched to universe 4, RDM supported" in re.sub(
        r"OUT [^,]*,", "OUT,", olad.tool("ola_dev_info")
    )
    for levels in [255, 0x7E, 0xE7], [7, 99]:
        shows(wall, levels, lambda levels=levels: olad.send(4, levels))
        until(lambda: port_of(bridge) == {"serial": serial, "found": True, "patched_to": 4})
        assert bridge.api("status")["problems"] == []
        assert olad.tool("ola_rdm_discover", "-u", 4, "--full") == ""
        olad.stop()
        shows(wall, [])
        until(lambda: not port_of(bridge)["found"])
        olad.start()
    assert (bridge.stop(), list(olad.ports.iterdir())) == (0, [])


def test_a_patch_that_olad_lost_in_a_power_cut_comes_back_but_not_one_that_was_undone(
    bench, host, olad, wall
):
    bridge = patched(bench, host, olad, PORT)
    olad.process.kill()
    until(lambda: not port_of(bridge)["found"])
    olad.start()
    until(lambda: "patched to universe 4" in olad.tool("ola_dev_info"))
    shows(wall, [10], lambda: olad.send(4, [10]))
    olad.tool("ola_patch", "--unpatch", "-d", olad.device("chiplight - stage"), "-p", 0)
    until(lambda: port_of(bridge)["patched_to"] is None)
    assert "patched to" not in olad.tool("ola_dev_info")


def test_a_look_that_olad_holds_shows_when_the_port_is_patched_to_it(bench, host, olad, wall):
    bridge = patched(bench, host, olad, PORT + '[universes.other]\nola = "device"')
    hold(olad, wall, [10])
    olad.patch("chiplight - other", 5)
    olad.send(5, [20])
    until(lambda: bridge.api("status")["universes"][1]["levels"][0] == 20)
    olad.patch("chiplight - stage", 5)
    shows(wall, [20])


def test_the_port_is_lost_while_olads_plugin_is_off_and_then_comes_back(bench, host, olad, wall):
    bridge = patched(bench, host, olad, PORT)
    shows(wall, [10], lambda: olad.send(4, [10]))
    olad.tool("ola_plugin_state", "--plugin-id", 5, "--state", "disable")
    shows(wall, [], lambda: olad.send(4, [10]))
    olad.tool("ola_plugin_state", "--plugin-id", 5, "--state", "enable")
    shows(wall, [10])
    olad.process.send_signal(signal.SIGHUP)  # which reloads its plugins
    bridge.await_log("olad has found the port", 3)
    shows(wall, [20], lambda: olad.send(4, [20]))


def test_a_second_program_cannot_take_the_port_from_olad(bench, host, olad, wall):
    bridge = patched(bench, host, olad, PORT)
    hold(olad, wall, [10])
    wall.history = []
    with io.FileIO(os.open(next(olad.ports.iterdir()), os.O_RDWR | os.O_NOCTTY), "r+") as other:
        other.write(usb_pro_message(6, b"\0\x63"))
        with suppress(OSError):
            assert other.read(1) == b""
    hold(olad, wall, [20])
    assert max(levels[0] for levels in wall.history) < 30
    assert "has closed" not in bridge.log


def test_edits_keep_the_port_its_serial_number_and_its_look(bench, host, olad, wall):
    bridge = patched(bench, host, olad, PORT)
    hold(olad, wall, [10, 20])
    port, wall.history = port_of(bridge), []
    renamed = PORT.replace("stage", "house")
    for rig in renamed, renamed + '[universes.more]\nola = "device"\ncount = 2\n' + RDM:
        bridge.reload(rig)
        assert port_of(bridge) == port
    assert len(olad.tool("ola_rdm_discover", "-u", 4, "--full").split()) == 1
    assert len(list(olad.ports.iterdir())) == 3
    assert all(levels[0] for levels in wall.history)
    assert "has closed" not in bridge.log
    bridge.stop()
    assert port_of(bench.run(renamed, host))["serial"] == port["serial"]


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_after_a_restart_light_and_control_do_not_wait_for_olads_search(
    bench, host, olad, wall, ending
):
    bridge = patched(bench, host, olad, PORT)
    hold(olad, wall, [10, 20])
    until(lambda: '"0a14' in (bench.folder / "rig.ola.json").read_text())
    bridge.stop(ending)
    until(lambda: "Universe 4" not in olad.tool("ola_uni_info"), patience=SCAN_PATIENCE)
    bench.environment["CHIPLIGHT_OLA_DEVICE_DIR"] = str(bench.folder)  # which olad cannot search
    bridge = bench.run(PORT, host)
    until(lambda: bridge.api("status")["universes"][0]["levels"][:2] == [10, 20])
    hold(olad, wall, [30])
    assert not port_of(bridge)["found"]


def test_an_olad_that_started_first_finds_the_port_again_with_its_patch(bench, host, olad, wall):
    patched(bench, host, olad, PORT).stop()
    bridge = bench.run(PORT + RDM, host)
    hold(olad, wall, [30])
    wall.history = []
    until(lambda: "patched to universe 4" in olad.tool("ola_dev_info"), patience=SCAN_PATIENCE)
    hold(olad, wall, [40])
    assert all(levels[0] for levels in wall.history)
    assert port_of(bridge)["found"]
    assert len(olad.tool("ola_rdm_discover", "-u", 4, "--full").split()) == 1


def test_the_port_has_a_priority_and_a_timeout(bench, host, olad, wall):
    keys = 'ola = "device"\nartnet = 0\npriority = { ola = 150 }'
    bridge = patched(bench, host, olad, rig := PORT.replace('ola = "device"', keys))
    hold(olad, wall, [10])
    (source,) = until(lambda: bridge.api("status")["universes"][0]["sources"])
    assert (source["protocol"], source["priority"]) == ("ola", 150)
    bridge.reload(rig.replace("artnet = 0", "ola_timeout = 0.5"))
    shows(wall, [])
    shows(wall, [50], lambda: olad.send(4, [50]))


def test_a_hundred_fixtures_are_discovered_and_so_is_a_change(bench, host, olad):
    bridge = patched(bench, host, olad, rig := STRIP.format(universes="") + RDM)
    assert len(set(olad.tool("ola_rdm_discover", "-u", 4, "--full").split())) == 100
    bridge.reload(rig.replace("count = 100", "count = 40"))
    assert len(olad.tool("ola_rdm_discover", "-u", 4, "--incremental").split()) == 40


def test_as_many_ports_as_a_rig_may_have_are_all_found(bench, host, olad):
    bridge = bench.run(STRIP.format(universes="count = 64"), host)
    olad.start().patch("chiplight - stage-64,", 4)
    listed = "chiplight - stage-"
    until(lambda: olad.tool("ola_dev_info").count(listed) == 64, patience=SCAN_PATIENCE)
    until(lambda: olad.send(4, [9]) or bridge.api("status")["universes"][63]["levels"][0] == 9)


def test_a_fixture_is_named_flashed_moved_and_given_a_mode(bench, host, olad, wall):
    bridge = patched(bench, host, olad, PORT + MODES + RDM)
    (uid,) = olad.tool("ola_rdm_discover", "-u", 4, "--full").split()
    for words in [
        ("device_label", "Upstage"),
        ("dmx_start_address", 3),
        ("dmx_personality", 2),
        ("identify_device", "true"),
    ]:
        olad.tool("ola_rdm_set", "-u", 4, "--uid", uid, *words)
    (fixture,) = bridge.api("rig")["fixtures"]
    assert (fixture["name"], fixture["mode"]) == ("Upstage", "wash")
    until(lambda: bridge.api("status")["overrides"]["identified"])
    olad.tool("ola_rdm_set", "-u", 4, "--uid", uid, "identify_device", "false")
    shows(wall, [10, 20, 30] * 8, lambda: olad.send(4, [99, 99, 0, 10, 20, 30]))


@pytest.mark.parametrize("modes", ["", MODES])
def test_olas_responder_tests_all_pass(bench, host, olad, wall, modes):
    patched(bench, host, olad, PORT + modes + RDM)
    olad.pass_responder_tests(4, at_least=360)


def test_a_folder_that_is_unfit_a_damaged_book_and_a_second_bridge_stop_nothing(bench, host):
    bench.write("{", "rig.ola.json")
    in_the_way = bench.write("", "ports")
    rig = STRIP.format(universes="") + '[inputs.ola]\ndevice_dir = "ports"\n'
    bridge = bench.run(rig, host)
    assert "rig.ola.json is damaged" in bridge.log
    assert "Set device_dir" in bridge.api("status")["problems"][0]
    in_the_way.unlink()
    (link,) = until(lambda: list(in_the_way.glob("ttyUSB*")))
    target = link.readlink()
    second = bench.start(None, host).await_ready()
    second.await_log("another chiplight has a port with the same serial number")
    second.stop()
    assert link.readlink() == target


def test_a_port_is_added_on_the_page_which_cannot_change_the_folder(bench, phone):
    folder = '[inputs.ola]\nport = 1\ndevice_dir = "ports"\n'
    bridge = bench.run_editable(STRIP.format(universes="").replace('ola = "device"', "") + folder)
    phone.open(bridge, "form?kind=universes&name=stage")
    phone.click("summary")
    assert phone.find("#field-ola-choices option").get_attribute("value") == "device"
    phone.type("#field-ola", "device")
    phone.click("#save")
    phone.reads("main", "ola device")
    phone.open(bridge, "universe?name=stage")
    phone.reads("#ola-port", "olad has not found this port yet")
    text = bridge.rig_path.read_text()
    for other in 'device_dir = "/dev"', "":
        assert (
            bridge.put("rig/file", text.replace('device_dir = "ports"', other).encode())[0] == 403
        )
    bridge.reload(text.replace('"ports"', '"moved"'))
    bridge.api("rig/versions/2", {})
    assert '"moved"' in bridge.rig_path.read_text()
    assert [len(list((bench.folder / each).iterdir())) for each in ("ports", "moved")] == [0, 1]


def test_a_port_ends_at_what_olad_holds_after_a_burst_that_passes_its_rate(bench, host, olad, wall):
    patched(bench, host, olad, PORT)
    for fade in range(255, -1, -5), range(0, 101, 2):
        shows(wall, [fade[0]], lambda fade=fade: olad.send(4, [fade[0]]))
        for level in fade:
            olad.send(4, [level])
        shows(wall, [fade[-1]])


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize("ola", ['"device"', 4])
def test_a_restart_does_not_bring_back_a_look_that_has_timed_out(
    bench, host, olad, wall, ola, ending
):
    rig = PORT.replace('"device"', f"{ola}\nola_timeout = 1") + '[universes.other]\nola = "device"'
    bridge = bench.run(rig, host)
    olad.start().patch("chiplight - other" if ola == 4 else "chiplight - stage", 4)
    until(lambda: '"patched_to":4' in (bench.folder / "rig.ola.json").read_text())
    shows(wall, [255], lambda: olad.send(4, [255]))
    shows(wall, [])
    bridge.stop(ending)
    wall.history, bridge = [], bench.run(rig, host)
    until(lambda: bridge.api("status")["packets"].get("ola"))  # the frame that olad has kept
    assert bridge.api("status")["universes"][0]["sources"] == []
    shows(wall, [50], lambda: olad.send(4, [50]))
    assert max(levels[0] for levels in wall.history) < 52


@pytest.mark.parametrize("ola", ['"device"', 4])
def test_after_a_restart_a_look_has_what_is_left_of_its_timeout(bench, host, olad, wall, ola):
    rig = PORT.replace('"device"', f"{ola}\nola_timeout = 600")
    if ola == 4:
        bridge, _ = bench.run(rig, host), olad.start()
    else:
        bridge = patched(bench, host, olad, rig)
    shows(wall, [50], lambda: olad.send(4, [50]))
    bridge.stop()
    shows(wall, [])
    stored = json.loads((book := bench.folder / "rig.ola.json").read_text())
    bridge = bench.run(rig, host)
    shows(wall, [50])
    assert (bridge.stop(), "warning" in bridge.log) == (0, False)
    book.write_text(json.dumps(stored | {"heard": {"4": time.monotonic() - 595}}))
    bench.run(rig, host).await_log("lost OLA")
    shows(wall, [])
