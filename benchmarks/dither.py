"""Six buses of 21 BD2808 with every output dithering: CPU, and how well the pace is kept."""

import statistics
import time
from itertools import pairwise

from benchmarks.load import Console, Load, cpu_seconds, percentile
from benchmarks.workshop import timed_bench
from tests.support.bench import CONSOLE_IP
from tests.support.tap import bustap

SECONDS = 10
LOAD = Load(bus_keys="dither = true", patch_keys="curve = 2.2")


def measure(load, is_moving):
    with timed_bench() as bench:
        here, there = bench.two_hosts()
        paths = load.make_devices(bench.folder)
        pid = bench.run(load.rig(), here).process.pid
        console = Console(bench.enter_context(there.udp(CONSOLE_IP)), load)
        console.play(1)
        cpu, began = cpu_seconds(pid), time.monotonic_ns()
        console.play(SECONDS) if is_moving else time.sleep(SECONDS)
        share = (cpu_seconds(pid) - cpu) / (time.monotonic_ns() - began) * 1e9
        times = [[frame.ns for frame in bustap.frames(path) if frame.ns > began] for path in paths]
    gaps = [(b - a) / 1e6 for moments in times for a, b in pairwise(moments)]
    return 100 * share, 1000 / statistics.mean(gaps), percentile(gaps, 0.99)


def main():
    print("| look | CPU % | frames a second | 99th gap ms |\n|---|---|---|---|")
    for name, is_moving in ("held", False), ("changing at 44 Hz", True):
        runs = [measure(LOAD, is_moving) for _ in range(3)]
        medians = (f"{statistics.median(figures):.1f}" for figures in zip(*runs, strict=True))
        print(f"| {name} | {' | '.join(medians)} |", flush=True)


if __name__ == "__main__":
    main()
