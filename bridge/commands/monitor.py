"""`chiplight monitor`: what is on the network, from a bridge's API or from the ports themselves."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from bridge.commands.api import Api
from bridge.commands.terminal import Screen, columns, load_with_warnings
from bridge.dashboard.status import unpatched
from bridge.mistakes import printable
from bridge.schema import DashboardTable
from universes.inputs import Inputs
from universes.merging.hub import Hub
from universes.net.claim import PortError, claimed_ports
from universes.net.loop import Loop
from universes.protocols.registry import PROTOCOLS
from universes.spec import InputsSpec, UniverseSpec

LEVELS_SHOWN = 12
USUAL_INPUTS = InputsSpec((UniverseSpec("NAME", inputs={"osc": 0}),))
Status = dict[str, Any]
Watch = Callable[[float], Status]  # waits this many seconds, then reports


def monitor(path: Path | None, url: str | None, seconds: float | None) -> None:
    rig = load_with_warnings(path) if path else None
    api = Api(rig.dashboard if rig else DashboardTable(), url)
    try:
        _fetch(api)
    except OSError as error:
        if url:
            raise
        if claimed_ports():
            raise PortError(
                f"A chiplight is running here, and listening would take its packets. {error}"
                " Give that bridge's rig, or its dashboard's --url. If its dashboard is off,"
                " turn the dashboard on and reload."
            ) from None
        with _listening(rig.inputs if rig else USUAL_INPUTS) as watch:
            _show(watch, seconds)
    else:
        print(f"Reading the bridge at {api.address}.", flush=True)
        _show(lambda pause: _fetch(api, pause), seconds)


def _fetch(api: Api, pause: float = 0) -> Status:
    time.sleep(pause)
    return api.status("universes", "unpatched", "problems", "hints")


@contextmanager
def _listening(network: InputsSpec) -> Iterator[Watch]:
    loop, hub = Loop(), Hub()
    inputs = Inputs(hub, loop)

    def watch(pause: float) -> Status:
        deadline = time.monotonic() + pause
        while (now := time.monotonic()) < deadline:
            inputs.tick(now)
            loop.wait(min(deadline - now, 0.1))
        notes = {"problems": list(inputs.problems()), "hints": inputs.hints()}
        return {"universes": [], "unpatched": unpatched(hub, now), **notes}

    try:
        inputs.eavesdrop(network, time.monotonic())
        heard = dict(inputs.open_ports())
        *others, last = (protocol.label for name, protocol in PROTOCOLS.items() if name in heard)
        print(f"No bridge is running: listening for {', '.join(others)} and {last}.", flush=True)
        yield watch
    finally:
        inputs.close(time.monotonic())
        loop.close()


def _show(watch: Watch, seconds: float | None) -> None:
    screen = Screen()
    deadline = time.monotonic() + (math.inf if seconds is None else seconds)
    while True:
        pause = min(0.25 if screen.is_terminal else 1.0, max(deadline - time.monotonic(), 0))
        screen.draw([printable(line) for line in _lines(watch(pause))])
        if time.monotonic() >= deadline:
            return


def _lines(status: Status) -> list[str]:
    rows: list[tuple[object, ...]] = []
    for universe in status["universes"]:
        name, levels = universe["name"], _levels(universe["levels"])
        for source in universe["sources"]:
            sender, rate = f"{source['address']} {source['name']}", f"{source['rate']:.0f}/s"
            protocol = PROTOCOLS[source["protocol"]].label
            own = _levels(source["levels"])
            rows.append((name, protocol, sender, source["priority"], rate, own))
        if len(universe["sources"]) != 1:
            rows.append(
                (name, "-", "merged" if universe["sources"] else "no source", "", "", levels)
            )
    mark = " (not patched)" if status["universes"] else ""
    for sighting in status["unpatched"]:
        sender, protocol = (
            f"{sighting['address']} {sighting['name']}",
            PROTOCOLS[sighting["protocol"]].label,
        )
        count = f"{sighting['packets']} in all"
        rows.append(
            (sighting["what"] + mark, protocol, sender, "", count, _levels(sighting["levels"]))
        )
    heading = ("universe", "protocol", "sender", "priority", "packets", "first levels")
    table = columns([heading, *rows], indent="") if rows else ["Nothing is arriving."]
    problems = (f"problem: {problem}" for problem in status["problems"])
    return [*table, *problems, *(f"hint: {hint}" for hint in status["hints"]), ""]


def _levels(levels: list[int]) -> str:
    return " ".join(f"{level:3}" for level in levels[:LEVELS_SHOWN])
