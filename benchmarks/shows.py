"""Memory, CPU and timing while a recording of ten universes plays, and while one is made.

Also how long it takes to join a scheduled one near its end.

`python -m benchmarks.shows [--seconds N]`. The file of an hour takes 3 GB in the temporary folder.
"""

import argparse
import random
import statistics
import time

from benchmarks.load import cpu_seconds, percentile, resident_mb
from benchmarks.workshop import timed_bench
from tests.support.tap import bustap
from tests.support.waiting import until

UNIVERSES, PIXELS, WAIT_MS = range(1, 11), 170, 25
STAMP = 3  # bytes at the start of each frame, which count the frames
TABLES = """
[universes.u{0}]
sacn = {0}
power_on_look = "show"
[buses.b{0}]
type = "spi"
device = "spi{0}"
speed_hz = 10_000_000
[chips.c{0}]
type = "ws2801"
bus = "b{0}"
count = {1}
[[patch]]
universe = "u{0}"
to = "c{0}"
"""


def write_show(path, seconds):
    dice = random.Random(1)
    rests = [",".join(map(str, dice.randbytes(3 * PIXELS - STAMP))) for _ in range(97)]
    with path.open("w") as file:
        file.write("OLA Show\n")
        for count in range(seconds * 1000 // WAIT_MS):
            stamp = ",".join(map(str, (1 + count).to_bytes(STAMP)))
            frames = (f"{n} {stamp},{rests[(count + n) % len(rests)]}\n" for n in UNIVERSES)
            file.write("0\n".join(frames) + f"{WAIT_MS}\n")


def lateness_ms(device):
    """Of each frame's first write, counted from the most punctual."""
    written = {}
    for frame in bustap.frames(device):
        written.setdefault(int.from_bytes(frame.data[:STAMP]), frame.ns / 1e6)
    late = [ms - count * WAIT_MS for count, ms in written.items() if count > 1000 / WAIT_MS]
    return [ms - min(late) for ms in late], len(written) / max(written)


def show_on(bench, show_seconds):
    write_show(bench.folder / "show.ola", show_seconds)
    for number in UNIVERSES:
        (bench.folder / f"spi{number}").touch()
    rig = "".join(TABLES.format(number, PIXELS) for number in UNIVERSES)
    return f'{rig}[shows.show]\nfile = "show.ola"\n'


def join(show_seconds):
    """The seconds until the bridge is ready, and until it shows the frame that is due."""
    with timed_bench() as bench:
        rig, device = show_on(bench, show_seconds), bench.folder / "spi1"
        due = time.strftime("%H:%M:%S", time.localtime(time.time() - 0.9 * show_seconds))
        began = time.monotonic()
        bench.run(f'{rig}[[schedule]]\nat = "{due}"\nlook = "show"\n')
        ready = time.monotonic() - began

        def in_place():
            time.sleep(0.2)
            frames = bustap.frames(device)
            return next((own.ns for own in frames if int.from_bytes(own.data[:STAMP]) > 1), None)

        return ready, until(in_place, patience=200) / 1e9 - began


def measure(show_seconds, seconds, records):
    with timed_bench() as bench:
        bridge = bench.run_editable(show_on(bench, show_seconds))
        if records:
            bridge.api("record", {"name": "copy"})
        pid = bridge.process.pid
        cpu, began = cpu_seconds(pid), time.monotonic()
        time.sleep(seconds)
        share, memory = (cpu_seconds(pid) - cpu) / (time.monotonic() - began), resident_mb(pid)
        late, delivered = lateness_ms(bench.folder / "spi1")
    tenth = len(late) // 10
    drift = statistics.median(late[-tenth:]) - statistics.median(late[:tenth])
    return memory, 100 * share, min(100 * delivered, 100), percentile(late, 0.99), drift


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=50, help="of each run, up to 59")
    seconds = parser.parse_args().seconds
    print("| file | resident MB | CPU % | delivered % | 99th lateness ms | drift ms |")
    for name, length, records in (
        ("a minute", 60, False),
        ("an hour", 3600, False),
        ("a minute, while recording", 60, True),
    ):
        figures = (f"{figure:.1f}" for figure in measure(length, seconds, records))
        print(f"| {name} | {' | '.join(figures)} |", flush=True)
    print("| joined | ready s | in place s |")
    for name, length in ("a minute", 60), ("an hour", 3600):
        print(f"| {name} | {' | '.join(f'{own:.1f}' for own in join(length))} |", flush=True)


if __name__ == "__main__":
    main()
