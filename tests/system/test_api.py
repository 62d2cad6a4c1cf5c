"""The dashboard's JSON API, metrics and guards."""

import io
import socket
import zipfile
from itertools import count
from urllib.parse import urlsplit

import pytest
from prometheus_client.parser import text_string_to_metric_families

from bridge.dashboard.access import Access
from bridge.schema import DashboardTable
from tests.support import packets
from tests.support.rigs import ONE_BUS
from tests.support.waiting import shows, until


@pytest.fixture
def wall(bench):
    return bench.board.bus("spi0", "bd2808", [0])


@pytest.fixture
def bridge(bench, wall):
    bridge = bench.run(ONE_BUS)
    bridge.send("artnet", packets.art_dmx(0, [10, 20, 30]))
    shows(wall, [10, 20, 30])
    return bridge


def test_the_status_says_who_sends_who_wins_and_what_is_not_patched(bridge, wall):
    bridge.send("osc", packets.osc("/0/dmx/1", 255))
    bridge.sacn(2, [5], name=b"Desk")
    shows(wall, [10, 255, 30])
    status = until(lambda: (seen := bridge.api("status"))["unpatched"] and seen)
    (universe,), (bus,), (foreign,) = status["universes"], status["buses"], status["unpatched"]
    assert [universe["sources"][at]["protocol"] for at in universe["winners"][:2]] == [
        "artnet",
        "osc",
    ]
    assert (universe["levels"][:3], bus["light"][1]) == ([10, 255, 30], 65535)
    assert (foreign["protocol"], foreign["what"], foreign["name"]) == ("sacn", "2", "Desk")
    assert bridge.api("rig")["fixtures"][0]["channels"][4]["targets"] == ["panel[0].OUTG1"]


def test_overrides_stand_above_the_show_until_released(bridge, wall):
    bridge.api("fader", {"universe": "stage", "channel": 2, "level": 0})
    shows(wall, [10, 0, 30])
    bridge.api("pattern", {"pattern": "green", "level": 100})
    shows(wall, [0, 255, 0] * 8)
    bridge.api("blackout", {"on": True})
    shows(wall, [])
    bridge.api("identify", {"target": "panel[0].OUTB0"})
    shows(wall, [0, 0, 128])
    bridge.api("release", {})
    shows(wall, [10, 20, 30])


@pytest.mark.parametrize("current", [0, 1])
def test_a_pattern_lights_chips_whose_current_channel_is_down(bench, wall, current):
    bridge = bench.run(ONE_BUS.replace('to = "panel"', 'to = ["panel.current_r", "panel"]'))
    bridge.api("fader", {"universe": "stage", "channel": 1, "level": current})
    bridge.api("pattern", {"pattern": "red", "level": 100})
    shows(wall, [255, 0, 0] * 8)


@pytest.mark.parametrize(
    ("command", "body", "words"),
    [
        ("fader", {"universe": "stag", "channel": 1, "level": 1}, "Did you mean"),
        ("fader", {"universe": "stage", "channel": 513, "level": 1}, "up to 512"),
        ("identify", {"target": "panel[9]"}, "does not exist"),
        ("pattern", {"pattern": "disco"}, "no pattern"),
        ("blackout", b"[", "not JSON"),
        ("blackout", [], "not a table"),
    ],
)
def test_a_bad_request_is_explained(bridge, command, body, words):
    status, reply = bridge.http(f"api/{command}", body)
    assert (status, words in reply.decode()) == (400, True)


def test_metrics_parse_and_count(bridge):
    bridge.send("sacn", b"junk")

    def samples():
        families = text_string_to_metric_families(bridge.http("metrics")[1].decode())
        return {(s.name, *s.labels.values()): s.value for each in families for s in each.samples}

    found = until(lambda: (now := samples()).get(("chiplight_packets_total", "sacn")) and now)
    assert found["chiplight_packets_dropped_total", "not sACN", "sacn"] == 1
    assert found["chiplight_universe_sources", "stage"] == found["chiplight_bus_up", "wall"] == 1


def test_the_dashboard_offers_the_same_files_as_the_command(bench, bridge):
    bench.command("export", "rig.toml", "--format", "qxw", "--output", "out")
    package = zipfile.ZipFile(io.BytesIO(bridge.http("api/export/qxw")[1]))
    written = {path.name: path.read_bytes() for path in (bench.folder / "out").iterdir()}
    assert {name: package.read(name) for name in package.namelist()} == written


def test_another_sites_page_can_neither_read_nor_drive(bridge, wall):
    for headers in {"Host": "evil.example"}, {"Origin": "http://evil.example"}, {"Origin": "null"}:
        assert bridge.http("api/status", None, headers)[0] == 403
        assert bridge.http("api/blackout", {}, headers)[0] == 403
    assert bridge.http("api/blackout", {}, {"Content-Type": "text/plain"})[0] == 415
    assert bridge.http("static/..%2Froutes.py")[0] == 404
    assert bridge.api("status")["overrides"]["blackout"] is False


@pytest.mark.parametrize(
    ("token", "statuses"), [("", [403, 403]), ('token = "long enough"', [401, 200])]
)
def test_off_loopback_control_needs_a_token(bench, wall, token, statuses):
    bridge = bench.run(f'{ONE_BUS}[dashboard]\naddress = "0.0.0.0"\n{token}', bench.host())
    offers = ({"Authorization": f"Bearer {each}"} for each in ("wrong", "long enough"))
    assert [bridge.http("api/blackout", {}, each)[0] for each in offers] == statuses
    assert b"long enough" not in bridge.http("api/rig")[1] + bridge.http("api/status")[1]


@pytest.mark.parametrize(
    ("address", "host", "allowed"),
    [
        ("127.0.0.1", "localhost:8080", True),
        ("127.0.0.1", "[::1]:8080", True),
        ("127.0.0.1", "127.0.0.1.evil.example", False),
        ("0.0.0.0", "192.0.2.7:8080", True),
        ("0.0.0.0", f"{socket.gethostname()}.local:8080", True),
        ("0.0.0.0", "Lights.example", True),
        ("0.0.0.0", "evil.example", False),
    ],
)
def test_which_host_names_are_the_bridges(address, host, allowed):
    access = Access(DashboardTable(address=address, hosts=["lights.example"]), token=lambda: None)
    assert (access.refusal_to_read({"Host": host}, is_page=True) is None) is allowed


def test_stuck_and_rude_clients_hold_up_nothing_and_log_nothing(bench, bridge, wall):
    log, address = bridge.log, ("127.0.0.1", urlsplit(bridge.url).port)
    for request in [
        b"GET /api/status HTTP/1.1\r\nHost: localhost\r\n\r\n" * 50,
        b"GET /",
        b"\0\r\n\r\n",
    ] * 40:
        bench.enter_context(socket.create_connection(address)).sendall(request)
    bridge.send("artnet", packets.art_dmx(0, [99]))
    shows(wall, [99])
    until(lambda: bridge.api("status")["universes"][0]["levels"][0] == 99)
    bridge.await_log("arrived")
    assert bridge.log == f"{log}Art-Net 127.0.0.1 arrived on stage\n"
    assert bridge.stop() == 0


def test_the_show_runs_if_the_dashboards_port_is_taken(bench, wall):
    with socket.create_server(("127.0.0.1", 0)) as other:
        bridge = bench.run(ONE_BUS, dashboard=f"port = {other.getsockname()[1]}")
        bridge.await_log("the show runs without a dashboard")
        bridge.sacn(1, [42])
        shows(wall, [42])


def test_a_pattern_keeps_to_a_blocks_max(bench, wall):
    bridge = bench.run(ONE_BUS.replace('to = "panel"', 'to = "panel.out[0-2]"\nmax = 20'))
    bridge.api("pattern", {"pattern": "red", "level": 100})
    shows(wall, [51, 0, 0] + [255, 0, 0] * 7)


def test_machines_that_share_a_cid_are_listed_apart_and_named_as_a_problem(bench):
    wall = bench.board.bus("spi0", "bd2808", [0])
    bridge = bench.run(ONE_BUS)
    other = bench.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
    other.bind(("127.0.0.2", 0))
    ticks = count(100)

    def problems():
        bridge.sacn(1, [200], priority=150)
        other.sendto(packets.sacn(1, [9], next(ticks)), ("127.0.0.1", bridge.ports["sacn"]))
        return bridge.api("status")["problems"]

    assert "127.0.0.1 and 127.0.0.2 share the CID" in until(problems)[0]
    shows(wall, [200])
    (stage,) = bridge.api("status")["universes"]
    assert stage["sources"][stage["winners"][0]]["priority"] == 150
