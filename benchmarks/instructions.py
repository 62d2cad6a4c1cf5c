"""The instructions from one packet to its bus, under callgrind. Run as root."""

import argparse
import re
import shutil
import subprocess

from benchmarks.load import RATE, Console
from benchmarks.race import LOADS
from benchmarks.workshop import timed_bench
from tests.support.bench import CONSOLE_IP
from tests.support.process import CHIPLIGHT
from tests.support.waiting import until

SECONDS = 10


def measure(load, keep):
    """All that the process does is counted, its ticks and refreshes too, but not the tap."""
    with timed_bench() as bench:
        here, there = bench.two_hosts()
        load.make_devices(bench.folder)
        counts = bench.folder / "counts"
        callgrind = ["valgrind", "-q", "--tool=callgrind", "--instr-atstart=no", "--fair-sched=yes"]
        command = [*callgrind, f"--callgrind-out-file={counts}", *CHIPLIGHT]
        bridge = bench.start(load.rig(), here, command=command)
        until(lambda: "is ready" in bridge.log, lambda: bridge.log, patience=300)

        def control(order):
            command = ["callgrind_control", order, str(bridge.process.pid)]
            subprocess.run(command, check=True, capture_output=True)

        console = Console(bench.enter_context(there.udp(CONSOLE_IP)), load)
        control("--instr=on")
        console.play(4, record=False)
        control("--zero")
        console.play(SECONDS)
        control("--dump")
        dump = counts.with_suffix(".1")
        if keep:
            shutil.copy(dump, keep)
        command = ["callgrind_annotate", "--threshold=100", dump]
        table = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    rows = re.findall(r"(?m)^ *([\d,]+) \(.*\[(.*)\]$", table)
    total = sum(int(count.replace(",", "")) for count, library in rows if "bustap" not in library)
    return total / (SECONDS * RATE * len(load.universes) * load.consoles)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("loads", nargs="*", default=["bd2808"], help=", ".join(LOADS))
    parser.add_argument("--keep", help="a file for the last load's profile")
    options = parser.parse_args()
    for name in options.loads:
        print(
            f"{name}: {measure(LOADS[name], options.keep):,.0f} instructions a packet", flush=True
        )


if __name__ == "__main__":
    main()
