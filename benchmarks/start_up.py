"""From the command to `ready`, for a full board of six buses and for ten times that."""

import statistics
import time

from benchmarks import load
from benchmarks.workshop import timed_bench


def measure(buses):
    with timed_bench() as bench:
        load.make_devices(bench.folder, buses)
        start = time.monotonic()
        bench.run(load.rig(buses, 3))
        return time.monotonic() - start


def main():
    for buses in 6, 60:
        seconds = statistics.median(measure(buses) for _ in range(3))
        print(f"{buses} buses, {buses * 3 * load.SLOTS} outputs: {seconds:.2f} s")


if __name__ == "__main__":
    main()
