"""`run --keep-going`: it comes up, whatever is missing or broken."""

import json
import socket

import pytest

from tests.support import packets
from tests.support.process import on_loopback
from tests.support.rigs import ONE_BUS, SECOND_BUS
from tests.support.waiting import shows, until

EDITABLE = on_loopback(ONE_BUS, dashboard="port = 0\nedit = true")
DAMAGE = {
    "a mistake": EDITABLE.replace("sacn = 1", "sacm = 1").encode(),
    "cut within a line": EDITABLE[: EDITABLE.index("bd2808")].encode(),
    "cut between tables": EDITABLE[: EDITABLE.index("[chips")].encode(),
    "empty": b"",
    "not text": b"\x07\0\xff" * 99,
    "missing": None,
}


@pytest.fixture
def wall(bench):
    return bench.board.bus("spi0", "bd2808", [0])


def health(bridge):
    status, reply = bridge.http("api/health")
    return status, " ".join(json.loads(reply)["reasons"])


def lights(bridge, wire, levels, universe=1):
    shows(wire, levels, lambda: bridge.sacn(universe, levels))


def test_a_missing_bus_is_a_problem_and_lights_when_it_appears(bench, wall):
    bridge = bench.run_as_service(on_loopback(ONE_BUS + SECOND_BUS))
    lights(bridge, wall, [9])
    status, reasons = health(bridge)
    assert (status, "Bus overhead is down" in reasons, "spi1 does not exist" in reasons) == (
        503,
        True,
        True,
    )
    bridge.reload(on_loopback(ONE_BUS.replace("channel = 1", "channel = 2") + SECOND_BUS))
    shows(wall, [5], lambda: bridge.sacn(1, [0, 5]))
    bar = bench.board.bus("new", "thl3502", [1])
    bar.path.rename(bench.folder / "spi1")
    lights(bridge, bar, [70], universe=2)
    until(lambda: bridge.sacn(1, [0, 5]) or health(bridge) == (200, ""))
    assert (len(bridge.events("bus_down")), bridge.events("bus_up")) == (
        1,
        ["Bus overhead is back."],
    )


def test_a_missing_line_does_not_block_other_changes_and_a_new_slip_is_refused(bench, wall):
    rig = on_loopback(
        ONE_BUS + SECOND_BUS.replace('"thl3502"', '"bd2808"\ngpio_chip = "./absent"\noe_gpio = 4')
    )
    bench.board.bus("spi1", "bd2808", [0])
    bridge = bench.run_as_service(rig)
    bridge.await_log("bus overhead is down")
    bridge.reload(rig.replace("Panel", "Renamed"))
    bridge.reload(rig.replace("spi0", "spi9"), expect="the old one runs on")
    lights(bridge, wall, [9])


def test_a_port_that_is_taken_is_a_problem_and_is_opened_when_it_is_free(bench, wall):
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", 0))
        address = other.getsockname()
        rig = on_loopback(ONE_BUS).replace("osc]\nport = 0", f"osc]\nport = {address[1]}")
        bridge = bench.run_as_service(rig)
        lights(bridge, wall, [9])
        assert "in use by another program" in bridge.api("status")["problems"][0]
        assert health(bridge)[0] == 503
        bridge.reload(rig.replace("Panel", "Renamed"))
    shows(
        wall,
        [9, 255],
        lambda: bridge.socket.sendto(packets.osc("/0/dmx/1", 1.0), address) and bridge.sacn(1, [9]),
    )
    assert (bridge.api("status")["problems"], len(bridge.events("port_down", "port_up"))) == ([], 2)


@pytest.mark.parametrize("damage", DAMAGE)
def test_the_last_rig_stands_in_for_a_broken_one_and_going_back_mends_it(bench, wall, damage):
    bench.run_as_service(EDITABLE).stop()
    rig, broken = bench.folder / "rig.toml", DAMAGE[damage]
    rig.unlink() if broken is None else rig.write_bytes(broken)
    assert bench.command("run", rig).returncode == 2
    bridge = bench.run_as_service()
    lights(bridge, wall, [9])
    notice = "rig.toml cannot be run, and the last rig that ran stands in for it"
    assert (health(bridge)[0], notice in health(bridge)[1], notice in bridge.log) == (
        503,
        True,
        True,
    )
    assert notice in bridge.api("status")["problems"][0]
    assert (rig.read_bytes() if rig.exists() else None) == broken

    assert [version["number"] for version in bridge.api("rig/versions")["versions"]] == [1]
    bridge.api("rig/versions/1", {})
    assert (rig.read_text(), bridge.api("status")["problems"]) == (EDITABLE, [])
    assert (bench.folder / "rig.versions/2.toml").read_bytes() == (broken or b"")


def test_the_stand_in_is_the_rig_that_was_reloaded_last_with_its_sheet(bench, wall):
    rig = on_loopback('patch_file = "mine.csv"\n' + ONE_BUS.partition("[[patch]]")[0])
    bench.write("universe,channel,to\nstage,1,panel\n", "mine.csv")
    first = bench.run_as_service(rig)
    bench.write("universe,channel,to\nstage,3,panel\n", "mine.csv")
    first.reload(rig)
    first.process.kill()
    bench.write("universe,channel,to\nstage,3,pa", "mine.csv")
    for _ in range(2):
        bridge = bench.run_as_service()
        shows(wall, [30], lambda bridge=bridge: bridge.sacn(1, [10, 20, 30]))
        bridge.stop()
    bridge = bench.run_as_service()
    bench.write("universe,channel,to\nstage,2,panel\n", "mine.csv")
    bridge.reload(rig + SECOND_BUS)  # with a missing bus, as a start would take it
    shows(wall, [20, 30], lambda: bridge.sacn(1, [10, 20, 30]))
    assert "stands in" not in health(bridge)[1]


def test_mending_the_text_of_a_rig_that_was_cut_off_keeps_the_dashboard(bench, wall):
    bench.run_as_service(EDITABLE).stop()
    bridge = bench.run_as_service(DAMAGE["cut within a line"].decode())
    assert bridge.put("rig/file", f"{ONE_BUS}[dashboard]\nport = 1234".encode())[0] == 403
    assert bridge.put("rig/file", EDITABLE.partition("[dashboard]")[0].encode()) == (200, "")
    assert bridge.rig_path.read_text().endswith("[dashboard]\nport = 0\nedit = true\n")
    assert health(bridge) == (200, "")


def test_with_no_earlier_rig_the_dashboard_says_why_and_can_mend_it(bench, wall):
    bridge = bench.run_as_service(EDITABLE.replace("sacn = 1", 'sacn = "1'))
    assert "there is no earlier rig" in health(bridge)[1]
    sound = EDITABLE.replace('"spi0"', f'"{bench.folder}/spidev0.0"')
    wire = bench.board.bus("spidev0.0", "bd2808", [0])
    assert bridge.put("rig/file", sound.replace("sacn = 1", "power_on_look = [8]").encode()) == (
        200,
        "",
    )
    shows(wire, [8])


def test_a_token_is_not_quoted_to_those_who_lack_it(bench, wall):
    rig = on_loopback(ONE_BUS, dashboard='port = 0\ntoken = "open sesame"')
    bench.run_as_service(rig).stop()
    bridge = bench.run_as_service(rig.replace('sesame"', "sesame"))
    told = b"".join(bridge.http(f"api/{path}")[1] for path in ("health", "events", "status"))
    assert (b"a quote is not closed" in told, b"sesame" in told) == (True, False)


@pytest.mark.parametrize("flags", [[], ["--keep-going"]])
def test_a_dashboard_comes_up_when_its_address_arrives(bench, wall, flags):
    host = bench.host()
    rig = f'{ONE_BUS}[dashboard]\naddress = "10.77.0.1"'
    bridge = bench.start(rig, host, flags=flags).await_ready()
    assert bridge.url is None
    host.ip("address add 10.77.0.1/32 dev lo")
    bridge.url = "http://10.77.0.1:8080/"
    bridge.await_log(f"the dashboard is now at {bridge.url}")
    assert (health(bridge), bridge.log.count("without a dashboard")) == ((200, ""), 1)
