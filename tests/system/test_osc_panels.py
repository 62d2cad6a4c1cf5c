"""Control panels and their feedback, on the whole bridge."""

import socket
import subprocess
from contextlib import ExitStack, suppress

import pytest
from pythonosc.osc_message import OscMessage

from bridge.features.osc_control import panels
from tests.support import packets
from tests.support.museum import greys, recall, start_museum
from tests.support.programs import need_programs
from tests.support.rigs import ONE_BUS
from tests.support.venue import free_ports
from tests.support.waiting import shows, until


class Panel:
    """A machine with an address of its own on loopback."""

    def __init__(self, stage, number, port):
        self._stage, self.shown = stage, {}
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind((f"127.0.0.{number}", port))
        self.socket.setblocking(False)

    def send(self, address, *values):
        self.socket.sendto(packets.osc(address, *values), ("127.0.0.1", self._stage.ports["osc"]))

    def listen(self, seconds=0.5):
        """Return what is new."""
        self._stage.wait(seconds)
        news = []
        with suppress(BlockingIOError):
            while message := OscMessage(self.socket.recv(2048)):
                news.append((message.address, *message.params))
        self.shown |= {address.removeprefix("/chiplight/"): rest for address, *rest in news}
        return news


@pytest.fixture
def new_panel(stage):
    (port,) = free_ports(["feedback"]).values()
    stage.tables["inputs"]["osc"] |= {"control": True, "feedback_port": port}
    with ExitStack() as stack:

        def new_panel(number=2):
            panel = Panel(stage, number, port)
            stack.enter_context(panel.socket)
            return panel

        yield new_panel


def test_each_address_calls_its_action(stage, new_panel):
    start_museum(stage)
    for address, values, light in (
        ("look", ["HIGH", 0], (200, 200)),
        ("master", [0.5], (100, 100)),
        ("zone/facade/master", [51], (20, 100)),
        ("zone/Exhibit/look", ["low", 0.0], (20, 20)),
        ("blackout", [True], (0, 0)),
        ("blackout", [0.0], (20, 20)),
        ("zone/exhibit/look", ["", "0"], (20, 0)),
    ):
        stage.osc(f"/chiplight/{address}", *values)
        stage.wait(0.1)
        assert greys(stage) == light, address
    stage.osc("/chiplight/zone/exhibit/look/mid", 1.0)
    stage.wait(0.4)
    assert greys(stage) == pytest.approx((20, 30), abs=2)


def test_only_a_machine_that_asks_or_acts_is_told_of_each_change(stage, new_panel):
    pinging, acting, silent = map(new_panel, (2, 3, 4))
    start_museum(stage)
    pinging.send("/chiplight/ping")
    silent.send("/Left/red", 0.0)
    assert pinging.listen()[0] == ("/chiplight/pong",)
    acting.send("/chiplight/look/low")
    stage.wait(0.1)
    recall(stage, "mid", "facade")
    stage.api("master", percent=25, zone="exhibit")
    stage.frame = [9]
    stage.wait(0.2)
    stage.frame = None
    stage.wait(3)
    wanted = {"look": "low", "look/low": 1, "look/mid": 0, "master": 1, "blackout": 0, "health": 0}
    wanted |= {"zone/facade/look/mid": 1, "zone/facade/look/low": 0, "zone/exhibit/master": 0.25}
    for panel in pinging, acting:
        panel.listen()
        assert {key: panel.shown[key][0] for key in wanted} == wanted
    stage.api("blackout", on=True)
    assert (acting.listen(), silent.listen()) == ([("/chiplight/blackout", 1.0)], [])


def test_a_looks_button_that_is_let_go_is_lit_again(stage, new_panel):
    panel = new_panel()
    start_museum(stage)
    panel.send("/chiplight/look/low", 1.0)
    panel.listen()
    panel.send("/chiplight/look/low", 0.0)
    assert panel.listen() == [("/chiplight/look/low", 1.0)]


def test_quick_presses_are_no_echoes(stage, new_panel):
    panel = new_panel()
    start_museum(stage, {"power_on_look": "low"})
    for seconds in 0.1, 0.4, 0.4:
        for value, light in (1.0, 0), (0.0, 40):
            panel.send("/chiplight/blackout", value)
            panel.listen(seconds)
            assert greys(stage) == (light, light)
    for seconds in 0.5, 0.7:
        panel.send("/chiplight/blackout", 1.0)
        panel.listen(seconds)
        assert greys(stage) == (0, 0)
        stage.api("release")


@pytest.mark.parametrize("delay", [0.1, 0.7, 2])
def test_a_panel_that_echoes_changes_nothing_and_falls_silent(stage, new_panel, delay):
    panel, trigger = new_panel(), {"osc": "/door", "look": "mid", "for_seconds": 2}
    start_museum(stage, trigger=[trigger], master={"universe": "b", "channel": 1})

    def echo_for(seconds):
        heard = []
        for _ in range(round(seconds / delay)):
            heard += (news := panel.listen(delay))
            for message in news:
                panel.send(*message)
        return heard

    stage.desk = [255]
    panel.send("/chiplight/ping")
    echo_for(2)
    recall(stage, "high")
    stage.api("master", 0, percent=50, zone="facade", fade_seconds=2)
    stage.osc("/door")
    assert len(echo_for(8)) > 10
    assert (echo_for(3), greys(stage)) == ([], (100, 200))
    assert stage.status()["overrides"]["masters"] == []


def test_a_panel_that_pings_and_never_echoes_loses_no_press(stage, new_panel):
    panel = new_panel()
    start_museum(stage)
    for look, light in [("low", 40), ("low", 40), ("high", 200)] * 3:
        panel.send("/chiplight/ping")
        panel.listen(0.3)
        panel.send(f"/chiplight/look/{look}", 1.0)
        panel.listen(1.2)
        assert greys(stage) == (light, light)


def test_the_echo_of_a_fader_that_the_panel_has_moved_does_not_stop_a_fade(stage, new_panel):
    panel = new_panel()
    start_museum(stage, {"power_on_look": "high"})
    panel.send("/chiplight/master", 0.9)
    heard = panel.listen(1)
    stage.api("master", 0, percent=0, fade_seconds=2)
    for _ in range(30):
        heard, echoes = panel.listen(0.1), heard
        for message in (own for own in echoes if own[0] == "/chiplight/master"):
            panel.send(*message)
    assert greys(stage) == (0, 0)


def test_changes_are_told_ahead_of_what_pings_repeat(stage, new_panel):
    panel, names = new_panel(), ["Warm", "warm", *map(str, range(60))]
    start_museum(stage, looks={name: {} for name in names}, shows={})
    for look in "59", "59", "59", "warm":
        panel.send("/chiplight/ping")
        recall(stage, look, "exhibit")
        panel.listen(0.2)
    lit = [
        address for address, value in panel.shown.items() if "/look/" in address and value == [1]
    ]
    assert lit == ["zone/exhibit/look/warm"]
    panel.listen(4)
    assert panel.listen() == []


@pytest.mark.parametrize("mode", ["pixel", "wash"])
def test_a_dimmed_fixture_that_loses_its_address_keeps_its_light(stage, mode):
    del stage.tables["universes"]["b"]["osc"]
    stage.tables["patch"][0]["mode"] = mode
    stage.start()
    stage.osc("/Left/colour", 200, 200, 200)
    stage.osc("/Left/dimmer", 0.2)
    stage.keeps([40] * 6 + [0] * 6, lambda: stage.by_reload({"universe": "b"}))


def test_machines_and_messages_are_limited_and_feedback_lapses(stage, new_panel, monkeypatch):
    monkeypatch.setattr(panels, "LAPSE_SECONDS", 10)
    machines = [new_panel(number) for number in range(2, 3 + panels.MOST_PANELS)]
    start_museum(stage)
    for panel in machines:
        panel.send("/chiplight/ping")
        panel.listen(0.2)
    stage.api("master", percent=50)
    assert [bool(panel.listen(0)) for panel in machines] == [False] + [True] * panels.MOST_PANELS
    heard = 0
    for _ in range(60):
        for _ in range(20):
            panel.send("/chiplight/ping")
        heard += len(panel.listen(0.1))
    assert panels.AT_ONCE < heard <= panels.AT_ONCE + 6 * panels.A_SECOND
    panel.listen(11)
    stage.api("blackout", on=True)
    assert panel.listen() == []


@pytest.mark.parametrize("way", ["by_form", "by_reload", "live"])
@pytest.mark.parametrize("dimmer", [0.0, 0.5])
def test_a_colour_and_its_dimmer_follow_their_fixture(stage, way, dimmer):
    stage.start()
    stage.osc("/Left/colour", 200, 100, 40)
    stage.osc("/Right/colour", 80, 80, 80)
    stage.osc("/Left/dimmer", dimmer)
    light = [200 * dimmer, 100 * dimmer, 40 * dimmer] * 2 + [80] * 6
    for left, right in (
        ({"mode": "wash"}, {}),
        ({"mode": "fine", "channel": 100}, {"channel": 1}),
        ({"mode": "pixel", "channel": 21}, {"mode": "wash"}),
    ):
        stage.keeps(light, lambda left=left, right=right: getattr(stage, way)(left, right))
    stage.osc("/Left/dimmer", 1.0)
    assert stage.light() == pytest.approx([200, 100, 40] * 2 + [80] * 6, abs=1)


def test_liblo_does_a_whole_panels_job(bench):
    need_programs("oscsend", "oscdump")
    host, wire = bench.host(), bench.board.bus("spi0", "bd2808", [0])
    tables = "[inputs.osc]\ncontrol = true\nfeedback_port = 9500\n[looks.warm]\npanel = 200\n"
    bridge = bench.run(ONE_BUS + tables, host)
    with (log := bench.folder / "heard").open("w") as file:
        bench.spawn([*host.prefix, "oscdump", "-L", "9500"], stdout=file)

    def send(*words):
        subprocess.run([*host.prefix, "oscsend", "127.0.0.1", "9000", *words], check=True)

    def hears(line):
        until(lambda: line in log.read_text(), log.read_text)

    until(lambda: send("/chiplight/ping") or "/chiplight/pong" in log.read_text())
    hears("/chiplight/health f 1.0")
    send("/chiplight/look", "sf", "warm", "0")
    send("/chiplight/master", "f", "0.5")
    shows(wire, [100] * 24)
    hears('/chiplight/look s "warm"')
    hears("/chiplight/look/warm f 1.0")
    bridge.api("blackout", {"on": True})
    hears("/chiplight/blackout f 1.0")
    send("/chiplight/blackout", "F")
    send("/Panel/colour", "s", "#ff8000")
    send("/Panel/dimmer", "f", "0.5")
    shows(wire, [64, 32, 0] * 8)
    assert {"address": "/Panel/dimmer", "takes": "one value"} in bridge.api("rig")["osc"]
