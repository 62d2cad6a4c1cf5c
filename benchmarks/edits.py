"""Costly requests beside a show: their time, the longest gap in its frames, and memory."""

import re
import socket
import threading
import time
from contextlib import ExitStack
from itertools import count, pairwise
from pathlib import Path
from urllib.parse import urlsplit

from benchmarks.load import RATE
from benchmarks.workshop import timed_bench
from tests.support.rigs import ONE_BUS
from tests.support.tap import bustap
from tests.support.workbooks import with_shared_texts


def strips(number, pixels):
    return "".join(
        f'[buses.s{at}]\ntype = "sim"\n[chips.s{at}]\ntype = "ws2801"\nbus = "s{at}"\n'
        f"count = {pixels}\n"
        for at in range(number)
    )


def blocks(number):
    rows = (
        f'[[patch]]\nname = "Block {at}"\nuniverse = "many"\nchannel = "next"\nto = "s0[{at}]"\n'
        for at in range(number)
    )
    return f"[universes.many]\nsacn = 100\ncount = 13\n{strips(1, number)}{''.join(rows)}"


def adding(text, query=""):
    return lambda bridge: bridge.put(
        f"rig/file{query}", bridge.rig_path.read_bytes() + text.encode()
    )[0]


def look_over_itself(bridge):
    return bridge.http("api/rig/look", {"name": "warm"})[0]


def run_renamed_and_moved(bridge):
    text = bridge.rig_path.read_text().replace("old]\nartnet = 1", "new]\nddp = 0")
    return bridge.put("rig/file", text.encode())[0]


def sheet_with_a_shared_note(bridge):
    note = " e\u0301\n" * 8000
    rows = [["many", "next", f"s{at % 2}[{at // 2}]", note] for at in range(19_999)]
    book = with_shared_texts([["universe", "channel", "to", "note"], *rows])
    return bridge.put("rig/sheet", book)[0]


def sixty_that_do_not_read(bridge):
    with ExitStack() as stack:
        for _ in range(60):
            link = stack.enter_context(
                socket.create_connection(("127.0.0.1", urlsplit(bridge.url).port))
            )
            link.sendall(b"GET /api/rig HTTP/1.1\r\nHost: localhost\r\n\r\n")
            status = link.recv(12)[-3:]
        return int(status)


def cases():
    """Each with what its rig has besides the show's own bus."""
    warm = "[looks.warm]\n" + "".join(f'"Block {at}" = "#ffb45a"\n' for at in range(500))
    lit = blocks(500).replace("count = 13", "count = 13\npower_on_look = 9")
    upper = "".join(f'"BLOCK {at}" = 9\n' for at in range(2000))
    looks = "".join(f"[looks.l{at}]\n{upper}" for at in range(20))
    many = "[universes.many]\nsacn = 100\ncount = 120\n"
    pile = "# a" + "\u0301\u0323" * 25_000
    yield "a look of 500 blocks over itself", lit + warm, look_over_itself
    yield "20 looks in another letter case", blocks(2000), adding(looks)
    yield (
        "1800 universes renamed and moved",
        "[universes.old]\nartnet = 1\ncount = 1800\n",
        run_renamed_and_moved,
    )
    yield "50,000 accents in a row", "", adding(pile)
    yield "a key of 10,000 parts", "", adding(".".join("a" * 10_000) + " = 1", "?check=true")
    yield "20,000 rows that share a note", many + strips(2, 10_000), sheet_with_a_shared_note
    yield "14 strips of 16,384, checked", "", adding(strips(14, 16_384), "?check=true")
    yield "60 clients that do not read", strips(4, 16_384), sixty_that_do_not_read


def peak_mb(bridge):
    status = Path(f"/proc/{bridge.process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s+(\d+)", status)[1]) * 1024 / 1e6


def measure(rest, act):
    with timed_bench() as bench:
        (device := bench.folder / "spi0").touch()
        bridge, done = bench.run_editable(ONE_BUS + rest), threading.Event()

        def play():
            for tick in count():
                bridge.sacn(1, [tick % 200 + 1])
                if done.wait(1 / RATE):
                    return

        (console := threading.Thread(target=play)).start()
        time.sleep(1)
        before, began = peak_mb(bridge), time.monotonic_ns()
        status, seconds = act(bridge), (time.monotonic_ns() - began) / 1e9
        time.sleep(1)
        done.set()
        console.join()
        times = [frame.ns for frame in bustap.frames(device) if frame.ns > began - 1e8]
        gap = max(later - earlier for earlier, later in pairwise(times)) / 1e6
        return f"{status} | {seconds:.1f} | {gap:.0f} | {peak_mb(bridge) - before:.0f}"


def main():
    print("| case | status | seconds | longest gap ms | bridge's peak grew by MB |")
    print("|---|---|---|---|---|")
    for name, rest, act in cases():
        print(f"| {name} | {measure(rest, act)} |", flush=True)


if __name__ == "__main__":
    main()
