"""The large load with a random fault every few seconds. Run as root."""

import argparse
import os
import random
import signal
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from benchmarks.load import LARGE, SLOTS, Console, resident_mb
from benchmarks.workshop import timed_bench
from tests.support import packets
from tests.support.bench import BRIDGE_IP, CONSOLE_IP
from tests.support.tap import bustap
from tests.support.tap.board import light_of, make_model

FAULT_SECONDS = 3


class Faults:
    def __init__(self, bridge, paths, sender):
        self._bridge, self._paths, self._sender = bridge, paths, sender
        self._rig = bridge.rig_path.read_text()
        self._dice = random.Random(1)
        self._editor = ThreadPoolExecutor(1)  # the console plays on meanwhile
        self.counts, self.answers = Counter(), Counter()

    def strike(self):
        kinds = [self.bus, self.junk, self.strangers, self.pause, self.reload, self.broken_rig]
        kinds += [self.other_universes, self.edit]
        fault = self._dice.choices(kinds, [6, 3, 3, 2, 1, 1, 1, 1])[0]
        self.counts[fault.__name__] += 1
        self.heal()
        fault()

    def heal(self):
        for path in self._paths:
            path.chmod(0o666)
            os.truncate(path, 0)

    def bus(self):
        for path in self._dice.sample(self._paths, 5):
            path.chmod(0o444)

    def _flood(self, datagrams):
        for datagram in datagrams:
            self._sender.sendto(datagram, (BRIDGE_IP, 5568))

    def junk(self):
        self._flood(self._dice.randbytes(self._dice.randrange(700)) for _ in range(2000))

    def strangers(self):
        pick = self._dice.randrange
        self._flood(
            packets.sacn(pick(1, 900), [9], cid=pick(2, 2**64), priority=1) for _ in range(2000)
        )

    def pause(self):
        self._bridge.process.send_signal(signal.SIGSTOP)
        time.sleep(0.3)
        self._bridge.process.send_signal(signal.SIGCONT)

    def reload(self, tail=""):
        self._bridge.rig_path.write_text(self._rig + tail)
        self._bridge.process.send_signal(signal.SIGHUP)

    def other_universes(self):
        """A run with a new name and new numbers takes the place of the last one."""
        turn = self.counts["other_universes"]
        self.reload(f"[universes.spare{turn}]\nsacn = {200 + 100 * (turn % 7)}\ncount = 100\n")

    def edit(self):
        text = self._rig.replace('to = "c1"', f'to = "c1"\nname = "Edit {self.counts["edit"]}"')
        self._editor.submit(self._put, text)

    def _put(self, text):
        self.answers[self._bridge.put("rig/file", text.encode())[0]] += 1

    def broken_rig(self):
        self.reload("nonsense = 1\n")


def wrong_outputs(paths, console):
    """Fresh models, fed only the last seconds of each bus, against the last frame sent."""
    wrong = 0
    for bus, path in enumerate(paths):
        model = make_model("bd2808", range(LARGE.universes_each * LARGE.chips))
        for frame in bustap.frames(path):
            model.spi(frame.data, frame.hz)
        universes = LARGE.universes[bus * LARGE.universes_each :][: LARGE.universes_each]
        sent = b"".join(map(console.levels, universes))
        wrong += sum(
            abs(255 * light - level) > 1 for light, level in zip(light_of(model), sent, strict=True)
        )
    return wrong


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=20)
    minutes = parser.parse_args().minutes
    with timed_bench() as bench:
        here, there = bench.two_hosts()
        paths = LARGE.make_devices(bench.folder)
        rig = f"[dashboard]\nedit = true\n{LARGE.rig()}"
        bridge, sender = bench.run_as_service(rig, here), there.udp(CONSOLE_IP)
        console = Console(bench.enter_context(sender), LARGE)
        faults = Faults(bridge, paths, sender)
        for minute in range(1, minutes + 1):
            memory = []
            for _ in range(60 // FAULT_SECONDS):
                faults.strike()
                console.play(FAULT_SECONDS, record=False)
                memory.append(resident_mb(bridge.process.pid))
            print(
                f"minute {minute}: {min(memory):.0f} to {max(memory):.0f} MB resident", flush=True
            )
        faults.heal()
        console.play(5, record=False)
        faults.heal()
        time.sleep(2)
        wrong = wrong_outputs(paths, console)
        print(f"faults: {dict(faults.counts)}; log lines: {len(bridge.log.splitlines())}")
        events = bridge.api("events")["events"]
        print(f"answers to edits: {dict(faults.answers)}; events: {len(events)}")
        print(f"outputs at a wrong level: {wrong} of {len(LARGE.universes) * SLOTS}")
        sys.exit(bool(wrong or bridge.stop()))


if __name__ == "__main__":
    main()
