"""The standard load: sACN at 44 Hz, 504 changing slots a universe, 21 BD2808 a universe."""

import random
import re
import time
from pathlib import Path

from tests.support import packets
from tests.support.tap import bustap

RATE, SLOTS, CHIPS = 44, 504, 21
STAMPS = 63  # levels 1 to 63 come out as codes of twice their value on a BD2808
FIRST_CHIP = re.compile(rb"\xff\xff([\x40\x55\x6a])\x06(..)", re.DOTALL)


def rig(buses, universes_each, first_universe=1):
    lines = []
    for bus in range(buses):
        lines.append(
            f'[buses.b{bus}]\ntype = "spi"\ndevice = "spidev{bus}.0"\nspeed_hz = 10_000_000'
        )
        for at in range(universes_each):
            number = first_universe + bus * universes_each + at
            lines += [
                f"[universes.u{number}]\nsacn = {number}",
                f'[chips.c{number}]\ntype = "bd2808"\nbus = "b{bus}"',
                f"address = {at * CHIPS}\ncount = {CHIPS}",
                f'[[patch]]\nuniverse = "u{number}"\nchannel = 1\nto = "c{number}"',
            ]
    return "\n".join(lines) + "\n"


def make_devices(folder, buses):
    paths = [folder / f"spidev{bus}.0" for bus in range(buses)]
    for path in paths:
        path.touch()
        path.chmod(0o666)
    return paths


class Console:
    """Sends every universe in one burst a tick. The first two slots say which tick it is."""

    def __init__(self, socket, universes, sync=0):
        self._socket, self._sync = socket, sync
        self._noise = random.Random(1).randbytes(1 << 16)
        self._heads = {n: packets.sacn(n, bytes(SLOTS), sync=sync)[:-SLOTS] for n in universes}
        self.tick = 0
        self.sent = {}  # nanoseconds, by universe and tick

    def levels(self, universe, tick):
        stamp = bytes([tick % STAMPS + 1, (tick + tick // STAMPS) % STAMPS + 1])
        at = (tick * 7919 + universe * 613) % (len(self._noise) - SLOTS)
        return stamp + self._noise[at : at + SLOTS - 2]

    def play(self, seconds, record=True):
        start = time.monotonic()
        for step in range(round(seconds * RATE)):
            self.tick += 1
            sequence = bytes([self.tick % 256])
            burst = [
                (n, head[:111] + sequence + head[112:] + self.levels(n, self.tick), _group(n))
                for n, head in self._heads.items()
            ]
            time.sleep(max(start + step / RATE - time.monotonic(), 0))
            for universe, packet, to in burst:
                if record:
                    self.sent[universe, self.tick] = time.monotonic_ns()
                self._socket.sendto(packet, to)
            if self._sync:
                self._socket.sendto(packets.sacn_sync(self._sync, self.tick), _group(self._sync))
            time.sleep(0.3 / RATE)  # preparing the next burst must not take a core from this one


def _group(universe):
    return f"239.255.{universe >> 8}.{universe & 255}", 5568


def _tick(first, second):
    return (second - first) % STAMPS * STAMPS + first - 1


def chiplight_ticks(data):
    """(universe's place on the bus, tick) for each stamp in one bus call."""
    for device, (first, second) in FIRST_CHIP.findall(data):
        yield (device[0] - 0x40) // CHIPS, _tick(first // 2, second // 2)


def olad_ticks(data):
    for place, at in enumerate(range(0, len(data), SLOTS)):
        yield place, _tick(data[at], data[at + 1])


def first_writes(paths, universes_each, ticks_in):
    """When each (universe, tick) first reached its bus, in nanoseconds."""
    written = {}
    for bus, path in enumerate(paths):
        for frame in bustap.frames(path):
            for place, tick in ticks_in(frame.data):
                written.setdefault((1 + bus * universes_each + place, tick), frame.ns)
    return written


def cpu_seconds(pid):
    tasks = Path(f"/proc/{pid}/task").iterdir()
    return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e9


def resident_mb(pid):
    return (
        int(re.search(r"VmRSS:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) * 1024 / 1e6
    )


def percentile(values, share):
    return sorted(values)[min(int(len(values) * share), len(values) - 1)]
