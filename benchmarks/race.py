"""chiplight against olad's SPI plugin, under one load on the tap. Run as root."""

import argparse
import http.client
import os
import shutil
import socket
import statistics
import subprocess
import sys
import threading
import time
from dataclasses import replace

from benchmarks.load import (
    LARGE,
    SLOTS,
    Console,
    Load,
    Wall,
    cpu_seconds,
    percentile,
    resident_mb,
    stolen_seconds,
)
from benchmarks.workshop import timed_bench
from tests.support import browser
from tests.support.bench import BRIDGE_IP, CONSOLE_IP

MATRIX = 'order = "GRB"\nwidth = 16\nserpentine = true\ncurve = 2.2\nmaster = true'
LOADS = {
    "bd2808": Load(),
    "artnet": Load(protocol="artnet"),
    "sync": Load(sync=True),
    "mbi5045": Load(chip="mbi5045", chips=15, patch_keys="bits = 16", pixel_slots=6),
    "thl3502": Load(chip="thl3502"),
    "matrix": Load(chips=20, patch_keys=MATRIX, masters=1),
    "lv52511": Load(chip="lv52511", speed_hz=5_000_000),
    "ws2801": Load(chip="ws2801", chips=168),
    "merge": Load(consoles=2),
    "max-rate": Load(universe_keys="max_rate = 60"),
    "ltp": Load(universe_keys='merge = "ltp"', consoles=2),
    "0xdd": Load(slot_priorities=True),
    "wall": Wall(),
    "large": LARGE,
    "idle": Load(),
    "phone": Load(),
    "browser": Load(),
}
COLUMNS = ("median ms", "99th ms", "burst ms", "delivered %", "CPU %", "resident MB", "stolen %")
WARM_UP_SECONDS = 2
# On a shared core, a program that delays the sender would look quicker than it is.
SENDER_CORE, PROGRAM_CORE = min(os.sched_getaffinity(0)), max(os.sched_getaffinity(0))


def start_chiplight(bench, host, load):
    return bench.run(load.rig(), host).process.pid, load, load.stamps_on_chips


def start_olad(bench, host, load):
    """It always gets sACN, as it has only four Art-Net inputs."""
    buses, universes_each = load.buses, load.universes_each
    spi = ""
    for device in (f"spidev{bus}.0" for bus in range(buses)):
        settings = ["backend = software", f"ports = {universes_each}", "sync-port = -2"]
        settings.append("spi-speed = 10000000")
        for port in range(universes_each):
            settings += [f"{port}-personality = 1", f"{port}-pixel-count = {SLOTS // 3}"]
        spi += "".join(f"{device}-{setting}\n" for setting in settings)
    e131 = f"ip = {BRIDGE_IP}\ninput_ports = {buses * universes_each}\noutput_ports = 0"
    host.run("sh", "-c", "echo 1000 > /proc/sys/net/ipv4/igmp_max_memberships")
    olad = bench.olad_on_the_tap(host, spi=spi, e131=e131)
    inputs = olad.start().device("E1.31")
    for bus in range(buses):
        outputs = olad.device(f"spidev{bus}.0")
        for port in range(universes_each):
            number = bus * universes_each + port
            olad.tool("ola_patch", "-d", inputs, "-i", "-p", number, "-u", number + 1)
            olad.tool("ola_patch", "-d", outputs, "-p", port, "-u", number + 1)
    return olad.process.pid, replace(load, protocol="sacn"), load.stamps_in_slots


def open_dashboard(bench, host):
    """At the lowest priority, since a real one draws on another machine's cores."""
    flags = [*browser.FLAGS.split(), "--no-sandbox", "--remote-debugging-port=0"]
    profile = f"--user-data-dir={bench.folder / 'chromium'}"
    command = ["chrt", "--idle", "0", "chromium", *flags, profile, "http://127.0.0.1:8080/"]
    bench.callback(time.sleep, 1)  # for its children to leave the folder
    bench.spawn([*host.prefix, *command], stderr=subprocess.DEVNULL)
    time.sleep(6)


def poll_as_the_page_does(bench, host):
    """The dashboard's work alone, as with a browser on another machine."""
    link = host.call(lambda: socket.create_connection(("127.0.0.1", 8080)))
    connection, done = http.client.HTTPConnection("127.0.0.1", 8080), threading.Event()
    connection.sock = bench.enter_context(link)

    def poll():
        while not done.wait(0.4):
            connection.request("GET", "/page/state?view=overview")
            connection.getresponse().read()

    (poller := threading.Thread(target=poll)).start()
    bench.callback(lambda: (done.set(), poller.join()))


WATCHERS = {"browser": open_dashboard, "phone": poll_as_the_page_does}


def measure(start, name, options):
    with timed_bench() as bench:
        here, there = bench.two_hosts()
        paths = LOADS[name].make_devices(bench.folder)
        os.sched_setaffinity(0, {PROGRAM_CORE})  # for what is started now
        pid, load, stamps_in = start(bench, here, LOADS[name])
        for _ in range(options.busy):
            bench.spawn([sys.executable, "-c", "while True: pass"])
        os.sched_setaffinity(0, {SENDER_CORE})
        if name in WATCHERS:
            WATCHERS[name](bench, here)
        sender = bench.enter_context(there.udp(CONSOLE_IP))
        console = Console(sender, load, () if name == "idle" else None)
        console.play(WARM_UP_SECONDS, record=False)
        cpu, stolen, began = cpu_seconds(pid), stolen_seconds(), time.monotonic()
        console.play(options.seconds)
        share = (cpu_seconds(pid) - cpu) / (time.monotonic() - began)
        stolen = (stolen_seconds() - stolen) / (time.monotonic() - began)
        memory = resident_mb(pid)
        time.sleep(0.3)
        written = console.first_writes(paths, stamps_in)
    delays = [(written[key] - sent) / 1e6 for key, sent in console.sent.items() if key in written]
    timing = [float("nan")] * 4
    if delays:
        delivered = 100 * len(delays) / len(console.sent)
        timing = [
            statistics.median(delays),
            percentile(delays, 0.99),
            _burst_ms(console.sent, written),
            delivered,
        ]
    return *timing, 100 * share, memory, 100 * stolen


def _burst_ms(sent, written):
    """The median time from a burst's first packet to its last write."""
    firsts, lasts = {}, {}
    for (universe, tick), ns in sent.items():
        firsts.setdefault(tick, ns)
        lasts[tick] = max(lasts.get(tick, 0), written.get((universe, tick), 0))
    return statistics.median((lasts[tick] - firsts[tick]) / 1e6 for tick in firsts if lasts[tick])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("loads", nargs="*", default=list(LOADS), help=", ".join(LOADS))
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=6)
    parser.add_argument("--busy", type=int, default=0, help="busy programs on the same core")
    options = parser.parse_args()
    if os.getuid() or not shutil.which("olad"):
        parser.error("this needs root and olad")
    print(f"| load | program | {' | '.join(COLUMNS)} |\n|{'---|' * (2 + len(COLUMNS))}")
    for name in options.loads:
        rivals = {"chiplight": start_chiplight} | ({} if name in WATCHERS else {"olad": start_olad})
        runs = [
            [measure(rival, name, options) for rival in rivals.values()]
            for _ in range(options.runs)
        ]
        for program, results in zip(rivals, zip(*runs, strict=True), strict=True):
            medians = (f"{statistics.median(column):.3g}" for column in zip(*results, strict=True))
            print(f"| {name} | {program} | {' | '.join(medians).replace('nan', '-')} |", flush=True)


if __name__ == "__main__":
    main()
