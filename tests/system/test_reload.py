"""SIGHUP."""

import signal
import socket
import sys
import textwrap

import pytest

from tests.support import packets
from tests.support.process import on_loopback
from tests.support.rigs import ONE_BUS, SECOND_BUS
from tests.support.waiting import shows, until

TWO_CHIPS = ONE_BUS.replace('bus = "wall"', 'bus = "wall"\ncount = 2')
LOOK = [200] * 48


@pytest.fixture
def show(bench):
    wall, bridge = bench.board.bus("spi0", "bd2808", [0, 1]), bench.run(TWO_CHIPS)
    bridge.send("artnet", packets.art_dmx(0, LOOK))
    shows(wall, LOOK)
    wall.history = []
    yield wall, bridge
    until(lambda: wall.history)
    assert {round(levels[0]) for levels in wall.history} == {199}  # the first output never moved


@pytest.mark.parametrize(
    ("rig", "levels"),
    [
        (TWO_CHIPS.replace('to = "panel"', 'to = "panel.out[0-2]"'), LOOK[:3]),
        (
            TWO_CHIPS.replace('to = "panel"', 'to = "panel"\nwhite_balance = [100, 50, 0]'),
            [200, 100, 0] * 16,
        ),
        (TWO_CHIPS.replace('"spi0"', '"spi0"\nspeed_hz = 1_000_000'), LOOK),
        (TWO_CHIPS.replace("wall", "back").replace("stage", "house").replace("panel", "p"), LOOK),
        (ONE_BUS, LOOK[:24]),
    ],
    ids=["outputs unpatched", "levels", "clock", "every name", "a chip removed"],
)
def test_outputs_that_did_not_change_get_no_dark_or_wrong_frame(show, rig, levels):
    wall, bridge = show
    bridge.reload(on_loopback(rig))
    shows(wall, levels)


def test_a_bus_can_be_added_and_removed(bench, show):
    bridge, bar = show[1], bench.board.bus("spi1", "thl3502", [1])
    for _ in range(2):
        bridge.reload(on_loopback(TWO_CHIPS + SECOND_BUS))
        bridge.sacn(2, [9])
        shows(bar, [9])
        bridge.reload(on_loopback(TWO_CHIPS))
        shows(bar, [])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("count", "cuont", "cuont: unknown key"),
        ('"spi0"', '"spi9"', "spi9 does not exist"),
        ("count", 'gpio_chip = "gpiochip0"\noe_gpio = 99\ncount', "has no line 99"),
    ],
)
def test_a_broken_rig_is_reported_and_the_old_one_runs_on(show, old, new, words):
    wall, bridge = show
    bridge.reload(on_loopback(TWO_CHIPS.replace(old, new)), expect="the old one runs on")
    assert words in bridge.log
    assert words in bridge.api("status")["problems"][0]
    bridge.send("artnet", packets.art_dmx(0, [200, 7]))
    shows(wall, [200, 7])


def test_a_chip_that_leaves_while_its_bus_is_down_goes_dark_when_it_returns(show):
    wall, bridge = show
    wall.path.chmod(0o444)
    bridge.await_log("is down")
    bridge.reload(on_loopback(ONE_BUS))
    errors = bridge.api("status")["buses"][0]["errors"]
    until(lambda: bridge.api("status")["buses"][0]["errors"] > errors)
    wall.path.chmod(0o644)
    shows(wall, LOOK[:24])


def test_a_broadcast_does_not_light_a_chip_that_left(bench):
    wall = bench.board.bus("spi0", "bd2808", [0, 1, 2])
    bridge = bench.run(TWO_CHIPS.replace("count = 2", "count = 3"))
    bridge.sacn(1, [200] * 72)
    shows(wall, [200] * 72)
    bridge.reload(on_loopback(TWO_CHIPS))
    for level in 200, 90:
        bridge.sacn(1, [level] * 72)
        shows(wall, [level] * 48)


def sabotaged(bench, rig, code):
    script = f"from bridge.cli import main\n{textwrap.dedent(code)}\nmain()"
    return bench.start(on_loopback(rig), command=[sys.executable, "-c", script]).await_ready()


@pytest.mark.parametrize(
    "step",
    [
        "bridge.features.overrides.overrides:Overrides.overlays",
        "universes.protocols.dmx.protocol:DmxInput.prepare",
        "universes.merging.hub:Hub.configure",
        "universes.protocols.udp:UdpInput.configure",
        "bridge.engine.bus.buses:Buses.configure",
    ],
)
def test_a_reload_that_fails_at_any_step_changes_nothing(bench, step):
    wall, bar = bench.board.bus("spi0", "bd2808", [0, 1]), bench.board.bus("spi1", "thl3502", [1])
    code = f"""
        import importlib, pathlib
        module, _, path = "{step}".partition(":")
        owner, name = path.split(".")
        owner = getattr(importlib.import_module(module), owner)
        real, trap = getattr(owner, name), pathlib.Path("{bench.folder}/trap")
        def fail_once(*arguments):
            if not trap.exists():
                return real(*arguments)
            trap.unlink()
            if owner.__name__ != "Buses":
                real(*arguments)
            raise MemoryError("sabotage")
        setattr(owner, name, fail_once)"""
    bridge = sabotaged(bench, TWO_CHIPS, code)
    bridge.send("artnet", packets.art_dmx(0, LOOK))
    shows(wall, LOOK)
    wall.history = []
    other = SECOND_BUS.replace("sacn = 2", 'sacn = 2\nartnet = 5\ndmx = "absent"')
    bench.write("", "trap")
    bridge.reload(on_loopback(other), expect="the old one runs on")
    bridge.send("artnet", packets.art_dmx(0, [200, 7]))
    shows(wall, [200, 7])
    assert {round(levels[0]) for levels in wall.history} == {199}
    assert bar.frames() == []
    bridge.reload(on_loopback(other))
    bridge.sacn(2, [9])
    shows(bar, [9])
    shows(wall, [])


def test_every_rig_but_the_running_one_is_freed(bench):
    wall = bench.board.bus("spi0", "bd2808", [0, 1])
    code = """
        import signal, weakref
        from drivers.bank import Bank
        from bridge.rig.control_index import ControlIndex
        from bridge.rig.rig import Rig
        alive = weakref.WeakSet()
        for kind in Bank, Rig, ControlIndex:
            kind.__init__ = lambda self, *a, init=kind.__init__, **k: (
                alive.add(self) or init(self, *a, **k)
            )
        signal.signal(signal.SIGUSR1, lambda *_: print("alive:", len(alive), flush=True))"""
    bridge = sabotaged(bench, TWO_CHIPS, code)
    for level in range(10, 50, 10):
        bridge.api("rig"), bridge.api("status")
        bridge.reload(on_loopback(TWO_CHIPS + "nonsense = 1\n"), expect="the old one runs on")
        bridge.reload(on_loopback(TWO_CHIPS))
        bridge.sacn(1, [level])
        shows(wall, [level])
    bridge.api("rig"), bridge.api("status")
    bridge.process.send_signal(signal.SIGUSR1)
    bridge.await_log("alive:")
    assert "alive: 3\n" in bridge.log


def test_a_port_can_go_from_one_protocol_to_another_and_stays_if_that_is_refused(bench):
    with socket.socket(type=socket.SOCK_DGRAM) as free, socket.socket(type=free.type) as busy:
        for probe in free, busy:
            probe.bind(("127.0.0.1", 0))
        port, busy_port = free.getsockname()[1], busy.getsockname()[1]
        free.close()

        def rig(**ports):
            text = on_loopback(ONE_BUS.replace("sacn = 1", "sacn = 1\nddp = 0"))
            for name, number in ports.items():
                text = text.replace(f"{name}]\nport = 0", f"{name}]\nport = {number}")
            return text

        wall = bench.board.bus("spi0", "bd2808", [0])
        bridge = bench.start(rig(sacn=port)).await_ready()
        bridge.reload(rig(artnet=port, ddp=busy_port), expect="the old one runs on")
    bridge.sacn(1, [9])
    shows(wall, [9])
    bridge.reload(rig(artnet=port))
    bridge.socket.sendto(packets.art_dmx(0, [70]), ("127.0.0.1", port))
    shows(wall, [70])
