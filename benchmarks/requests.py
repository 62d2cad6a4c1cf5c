"""Each kind of request to a large rig during a show, and the longest wait of a frame meanwhile.

Run as root, so that the bridge has real-time priority. A virtual machine's host stops its cores now
and then. A witness on each core notes those times, and they are taken off the waits.
"""

import argparse
import json
import multiprocessing
import os
import time
from bisect import bisect_left

from benchmarks.load import LARGE, Console
from benchmarks.workshop import timed_bench
from bridge.dashboard.views.state import VIEWS
from bridge.exports import FORMATS
from tests.support.bench import CONSOLE_IP
from tests.support.tap import bustap

COPIES = LARGE.universes_each * LARGE.chips
CONSOLE_PRIORITY = 20  # above the bridge's, as a console is a machine of its own
SETTLING_SECONDS = 0.7
WITNESS_SECONDS, SHORTEST_STOP_NS = 0.002, 5_000_000
FIXTURE = "c0.1"


def rig():
    """60 buses, each with one block of 63 copies that have two modes. Each is a zone."""
    text = "[dashboard]\nedit = true\n[looks.warm]\n"
    text += "".join(f'P{bus} = "#ffb45a"\n' for bus in range(LARGE.buses))
    for bus in range(LARGE.buses):
        text += f"""
[universes.u{bus}]
sacn = {1 + bus * LARGE.universes_each}
count = {LARGE.universes_each}
[buses.b{bus}]
type = "spi"
device = "spidev{bus}.0"
speed_hz = {LARGE.speed_hz}
[chips.c{bus}]
type = "bd2808"
bus = "b{bus}"
count = {COPIES}
[[patch]]
name = "P{bus}"
universe = "u{bus}"
to = "c{bus}"
count = {COPIES}
modes.pixel = {{}}
modes.wash = {{ repeat = "all", master = true }}
[zones.z{bus}]
blocks = ["P{bus}"]
[[trigger]]
osc = "/door/{bus}"
look = "warm"
zone = "z{bus}"
for_seconds = 0.3
"""
    return text


def requests(text):
    """The method, the path and the body of each. A pattern would leave no frames to time."""
    names = {"fixture": FIXTURE, "universe": "u0-1", "bus": "b0"}
    for path in "api/status", "api/health", "api/events", "api/rig", "metrics":
        yield "GET", path, None
    for format_ in FORMATS:
        yield "GET", f"api/export/{format_}", None
    for view in VIEWS:
        yield "GET", f"page/state?view={view}&name={names.get(view, '')}", None
    yield "GET", "page/state?view=fixtures&search=p59", None
    yield "POST", "api/colour", {"fixture": FIXTURE, "colour": "#ffb45a"}
    yield "POST", "api/dimmer", {"fixture": FIXTURE, "percent": 40}
    yield "POST", "api/identify", {"fixture": FIXTURE}
    yield "POST", "api/release", {}
    yield "POST", "api/master", {"percent": 50, "fade_seconds": 0.5}
    yield "POST", "api/trigger", {"trigger": 1}
    yield "POST", "api/look", {"look": "warm"}
    yield "POST", "api/mode", {"fixture": FIXTURE, "mode": "wash"}
    yield "POST", "api/trim", {"to": "c0[0]", "percent": 50}
    yield "DELETE", "api/trim", None
    for path in "api/rig/file", "api/rig/download", "page/tables", "page/form?kind=patch&name=0":
        yield "GET", path, None
    yield "PUT", "api/rig/file?check=true", text.encode()
    yield "PUT", "api/rig/file", text.replace('"P0"', '"P0"\ncurve = 2.2', 1).encode()
    yield "POST", "api/rig/look", {"name": "stage"}
    yield "GET", "page/versions", None


def play(socket, is_over, results):
    """In a process of its own. It gives the time at which each burst began."""
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(CONSOLE_PRIORITY))
    console, bursts = Console(socket, LARGE), []
    while not is_over.is_set():
        console.play(0.5)
        bursts += [ns for (universe, _), ns in console.sent.items() if universe == 1]
        console.sent.clear()  # to grow a large table would stop the console in mid-burst
    results.put(bursts)


def witness(core, is_over, results):
    """In a process of its own. It gives the spans in which even it could not run."""
    os.sched_setaffinity(0, {core})
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(CONSOLE_PRIORITY + 1))
    stops = []
    while not is_over.is_set():
        due = time.monotonic_ns() + WITNESS_SECONDS * 1e9
        time.sleep(WITNESS_SECONDS)
        if (now := time.monotonic_ns()) > due + SHORTEST_STOP_NS:
            stops.append((due, now))
    results.put(stops)


def longest_wait_ms(bursts, writes_by_bus, stops_by_core):
    """From a burst to the next write, on the bus that waits longest."""

    def wait(sent):
        written = max(writes[bisect_left(writes, sent)] for writes in writes_by_bus)
        stopped = (
            sum(max(min(end, written) - max(start, sent), 0) for start, end in stops)
            for stops in stops_by_core
        )
        return written - sent - max(stopped)

    return max(map(wait, bursts)) / 1e6


def started(work, *arguments):
    """The queue in which a new process leaves its result."""
    results = multiprocessing.Queue()
    multiprocessing.Process(target=work, args=(*arguments, results), daemon=True).start()
    return results


def measure(only):
    # On a disk, the tap's records would make a bus wait while the kernel writes them back.
    with timed_bench(records_in="/dev/shm") as bench:
        here, there = bench.two_hosts()
        devices = LARGE.make_devices(bench.folder)
        bridge = bench.run(rig(), here)
        is_over = multiprocessing.Event()
        console = started(play, bench.enter_context(there.udp(CONSOLE_IP)), is_over)
        witnesses = [started(witness, core, is_over) for core in os.sched_getaffinity(0)]
        time.sleep(3)
        spans = []
        for method, path, body in requests(rig()):
            if any(part in path for part in only):
                began = time.monotonic_ns()
                status, reply = bridge.http(path, body, {"If-Match": "*"}, method)
                assert status == 200, (path, json.loads(reply))
                seconds = (time.monotonic_ns() - began) / 1e9
                time.sleep(SETTLING_SECONDS)
                spans.append((f"{method} /{path}", seconds, began, time.monotonic_ns()))
        time.sleep(SETTLING_SECONDS)
        is_over.set()
        bursts, stops = console.get(), [results.get() for results in witnesses]
        bridge.stop()
        writes = [[frame.ns for frame in bustap.frames(device)] for device in devices]
    for request, seconds, began, ended in spans:
        own = [sent for sent in bursts if began < sent < ended]
        yield request, seconds, longest_wait_ms(own, writes, stops)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", default=[""], help="parts of the paths to ask for")
    print("| request | seconds | longest wait ms |\n|---|---|---|")
    for request, seconds, wait in measure(parser.parse_args().only):
        print(f"| `{request}` | {seconds:.1f} | {wait:.0f} |")


if __name__ == "__main__":
    main()
