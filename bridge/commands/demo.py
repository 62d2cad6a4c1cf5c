"""`chiplight demo`: a show sent as real packets, and the light that the chip models give."""

import math
import threading
import time
from pathlib import Path

from bridge.commands.demo_show import LOW_FADE_BUSES, LOW_FADE_TOP, RIG, DemoShow
from bridge.commands.log import logging_to_stderr
from bridge.commands.run import SERVICES, running
from bridge.commands.terminal import Screen
from bridge.dashboard.server import Dashboard
from bridge.engine.engine import Engine
from bridge.rig.load import parse_rig
from bridge.screen import screen_levels
from drivers.buses.sim import SimBus
from universes.protocols.registry import PROTOCOLS

FRAME_SECONDS = 1 / 30
PLAIN_SECONDS = 1.0
SETTLE_SECONDS = 0.2


def demo(seconds: float | None, dashboard_port: int) -> None:
    rig = parse_rig(RIG.format(dashboard_port=dashboard_port), Path("demo.toml"))
    engine = Engine(rig)
    engine.add(*SERVICES, Dashboard)
    done, players = threading.Event(), list[threading.Thread]()

    def begin(engine: Engine) -> None:
        dashboard = engine.service(Dashboard)
        where = f" Dashboard: {dashboard.url}" if dashboard.url else ""
        try:
            print(
                f"chiplight demo is ready, on simulated chips.{where}  Ctrl-C stops.\n", flush=True
            )
        except BrokenPipeError:
            engine.stop()
            return
        limit = math.inf if seconds is None else seconds
        players.append(threading.Thread(target=_play, args=(engine, limit, done), name="show"))
        players[0].start()

    with logging_to_stderr(engine.history), running(engine, begin):
        try:
            engine.run()
        finally:
            done.set()
            for player in players:
                player.join()


def _play(engine: Engine, seconds: float, done: threading.Event) -> None:
    ports = dict(engine.inputs.open_ports())
    screen = Screen()
    start = time.monotonic()
    next_plain = min(SETTLE_SECONDS, seconds / 2)
    try:
        with DemoShow(ports) as show:
            while not done.wait(FRAME_SECONDS) and (elapsed := time.monotonic() - start) < seconds:
                show.send(elapsed)
                if screen.is_terminal or elapsed >= next_plain:
                    next_plain += PLAIN_SECONDS
                    screen.draw(_lines(engine, screen.is_terminal))
    except BrokenPipeError:
        pass
    finally:
        engine.stop()


def _lines(engine: Engine, in_colour: bool) -> list[str]:
    lines = []
    for bus in engine.buses.running.values():
        driver, chips = bus.driver, bus.spec.bank.chips
        if isinstance(driver.bus, SimBus):
            light = [share for at in range(len(chips)) for share in driver.bus.model.light(at)]
            # A screen's values are perceived brightness, not light.
            top = LOW_FADE_TOP if (is_low := bus.spec.name in LOW_FADE_BUSES) else 1
            shown = screen_levels(light, top).tolist()
            pixels = list(zip(shown[::3], shown[1::3], shown[2::3], strict=True))
            if in_colour:
                leds = " ".join(
                    "\x1b[38;2;{};{};{}m\u2588\u2588".format(*pixel) for pixel in pixels
                )
            else:
                leds = " ".join(bytes(pixel).hex() for pixel in pixels[::2])
            protocols = {sender.protocol for sender in list(bus.universes[0].sources.values())}
            source = ", ".join(PROTOCOLS[name].label for name in sorted(protocols))
            label = f"{chips[0].type_name.upper():8} {source:8}"
            if is_low:
                label = f"low fade {bus.spec.name:8}"
            lines += [f"{label} {leds}\x1b[0m", ""] if in_colour else [f"{label} {leds}"]
    return lines
