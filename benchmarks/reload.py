"""Reloads of the large rig: the longest gap on an unchanged bus, and memory. Run as root."""

import argparse
import signal
import threading
import time
from itertools import pairwise

from benchmarks.load import LARGE, Console, resident_mb
from benchmarks.workshop import timed_bench
from tests.support.bench import CONSOLE_IP
from tests.support.waiting import until

SECONDS_EACH = 4


def reload(bridge, number):
    """With another curve on the first bus. The log would hold back so many like lines."""
    rig = LARGE.rig().replace('to = "c1"', f'to = "c1"\ncurve = {1 + number % 9 / 10}')
    bridge.rig_path.write_text(rig)
    bridge.process.send_signal(signal.SIGHUP)


def revision(bridge):
    return bridge.api("status")["revision"]


def longest_gap(reloads):
    with timed_bench() as bench:
        here, there = bench.two_hosts()
        paths = LARGE.make_devices(bench.folder)
        bridge = bench.run(LARGE.rig(), here)
        console = Console(bench.enter_context(there.udp(CONSOLE_IP)), LARGE)
        console.play(2, record=False)
        (show := threading.Thread(target=console.play, args=[1 + reloads * SECONDS_EACH])).start()
        for number in range(1, 1 + reloads):
            reload(bridge, number)
            time.sleep(SECONDS_EACH)
        show.join()
        assert revision(bridge) == 1 + reloads
        written = console.first_writes(paths, LARGE.stamps_on_chips)
    times = {}
    for (universe, _), ns in written.items():
        times.setdefault(universe, []).append(ns)
    unchanged = (times[universe] for universe in LARGE.universes[LARGE.universes_each :])
    return max(b - a for moments in unchanged for a, b in pairwise(sorted(moments))) / 1e6


def memory(reloads):
    with timed_bench() as bench:
        paths = LARGE.make_devices(bench.folder)
        bridge = bench.run(LARGE.rig(), bench.host())
        yield 0, resident_mb(bridge.process.pid)
        for number in range(1, 1 + reloads):
            reload(bridge, number)
            until(lambda count=number: time.sleep(0.2) or revision(bridge) == 1 + count)
            for path in paths:
                path.write_bytes(b"")
            if number in (1, 10) or number % 25 == 0:
                time.sleep(1)
                yield number, resident_mb(bridge.process.pid)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--timed", type=int, default=5, help="reloads under load")
    parser.add_argument("--counted", type=int, default=200, help="reloads for the memory")
    options = parser.parse_args()
    if options.timed:
        print(f"longest gap between new frames: {longest_gap(options.timed):.1f} ms", flush=True)
    for number, megabytes in memory(options.counted) if options.counted else ():
        print(f"after {number} reloads: {megabytes:.1f} MB resident", flush=True)


if __name__ == "__main__":
    main()
