"""Loads: every universe in one burst at 44 Hz, with 504 slots of noise behind a stamp."""

import os
import random
import re
import time
from dataclasses import dataclass
from pathlib import Path

from drivers.chips import CHIP_TYPES
from tests.support import packets
from tests.support.bench import BRIDGE_IP
from tests.support.tap import bustap
from tests.support.tap.board import make_model

RATE, SLOTS = 44, 504
STAMP_BITS = 8  # the first pixels, each off or at full, count the ticks
SYNC_ADDRESS = 999


@dataclass(frozen=True)
class Load:
    buses: int = 6
    universes_each: int = 1
    chip: str = "bd2808"
    chips: int = 21  # for each universe
    speed_hz: int = 10_000_000
    universe_keys: str = ""
    bus_keys: str = ""
    chip_keys: str = ""
    patch_keys: str = ""
    masters: int = 0  # slots before the first pixel
    pixel_slots: int = 3
    protocol: str = "sacn"
    sync: bool = False
    consoles: int = 1
    slot_priorities: bool = False

    @property
    def universes(self):
        return range(1, 1 + self.buses * self.universes_each)

    def address(self, place):
        """Of the first chip of the bus's universe in this place."""
        addresses = CHIP_TYPES[self.chip].addresses
        return addresses and addresses[place * self.chips]

    def rig(self, first_universe=1):
        lines = []
        for bus in range(self.buses):
            lines += [f'[buses.b{bus}]\ntype = "spi"\ndevice = "spidev{bus}.0"']
            lines += [f"speed_hz = {self.speed_hz}", self.bus_keys]
            for place in range(self.universes_each):
                number, address = first_universe + bus * self.universes_each + place, ""
                if self.address(place) is not None:
                    address = f"address = {self.address(place)}"
                lines += [
                    f"[universes.u{number}]\n{self.protocol} = {number}\n{self.universe_keys}",
                    f'[chips.c{number}]\ntype = "{self.chip}"\nbus = "b{bus}"',
                    f"{address}\ncount = {self.chips}\n{self.chip_keys}",
                    f'[[patch]]\nuniverse = "u{number}"\nto = "c{number}"\n{self.patch_keys}',
                ]
        return "\n".join(lines) + "\n"

    def make_devices(self, folder):
        paths = [folder / f"spidev{bus}.0" for bus in range(self.buses)]
        for path in paths:
            path.touch()
            path.chmod(0o666)
        return paths

    def stamp(self, tick):
        bits = [tick >> bit & 1 for bit in range(STAMP_BITS)]
        pixels = bytes(255 * bit for bit in bits for _ in range(self.pixel_slots))
        return b"\xff" * self.masters + pixels

    def stamps_on_chips(self, frames):
        """(time, universe's place on the bus, stamp) after each frame, as the models show them."""
        places = range(self.universes_each)
        is_chain = self.address(0) is None
        seats = self.chips if is_chain else [self.address(place) for place in places]
        wiring = CHIP_TYPES[self.chip]("", 0, 0, CHIP_TYPES[self.chip].settings_type()).wiring(
            "spi"
        )
        model = make_model(self.chip, seats, wiring.name)
        for frame in frames:
            model.spi(frame.data, frame.hz, wiring.select_high)
            for place in places:
                duties, chip = [], place
                while len(duties) < 3 * STAMP_BITS:
                    duties, chip = duties + model.duty(chip), chip + 1
                yield frame.ns, place, _number(duties[::3], 0.5)

    def stamps_in_slots(self, frames):
        """The same, where the bytes on the wire are the slots."""
        for frame in frames:
            for place, at in enumerate(range(self.masters, len(frame.data), SLOTS)):
                yield frame.ns, place, _number(frame.data[at : at + SLOTS : self.pixel_slots], 128)


def _number(pixels, threshold):
    return sum((pixels[bit] >= threshold) << bit for bit in range(STAMP_BITS))


@dataclass(frozen=True)
class Wall(Load):
    """One picture with a strip for each row, a map, and a trim for every pixel."""

    chip: str = "ws2801"
    chips: int = SLOTS // 3

    def rig(self):
        lines = [f"[universes.wall]\nsacn = 1\ncount = {self.buses}"]
        for bus in range(self.buses):
            lines += [
                f'[buses.b{bus}]\ntype = "spi"\ndevice = "spidev{bus}.0"',
                f"speed_hz = {self.speed_hz}",
                f'[chips.c{bus}]\ntype = "{self.chip}"\nbus = "b{bus}"\ncount = {self.chips}',
                *(
                    f'[[trim]]\nto = "c{bus}[{pixel}]"\npercent = [100, {80 + pixel % 20}, 95]'
                    for pixel in range(self.chips)
                ),
            ]
        # A universe has room for 170 pixels, so each row ends in two holes.
        numbers = (
            range(1 + bus * self.chips, 1 + (bus + 1) * self.chips) for bus in range(self.buses)
        )
        grid = "\n".join(" ".join([*map(str, row), "-", "-"]) for row in numbers)
        targets = [f"c{bus}" for bus in range(self.buses)]
        return "\n".join(
            [*lines, f'[[patch]]\nuniverse = "wall"\nto = {targets}\nmap = """{grid}"""\n']
        )


LARGE = Load(buses=60, universes_each=3)


class Console:
    """With `load.consoles` at 2, the second sends half a tick later and leaves the stamp alone."""

    def __init__(self, socket, load, universes=None):
        self._socket, self._load = socket, load
        self._universes = load.universes if universes is None else universes
        self._noise = random.Random(1).randbytes(1 << 16)
        self._sync = SYNC_ADDRESS * load.sync
        self._heads = {
            (number, cid): packets.sacn(number, bytes(SLOTS), cid=cid, sync=self._sync)[:-SLOTS]
            for number in self._universes
            for cid in (1, 2)
        }
        self._priorities = {
            number: packets.sacn(number, bytes([100]) * SLOTS, start=0xDD)
            for number in self._universes
        }
        self.tick = 0
        self.sent = {}  # nanoseconds, by universe and tick

    def levels(self, universe, cid=1):
        stamp = self._load.stamp(self.tick if cid == 1 else 0)
        at = (self.tick * 7919 + universe * 613 + cid * 20011) % (len(self._noise) - SLOTS)
        return stamp + self._noise[at : at + SLOTS - len(stamp)]

    def _packet(self, universe, cid):
        levels, head = self.levels(universe, cid), self._heads[universe, cid]
        if self._load.protocol == "artnet":
            return packets.art_dmx(universe, levels, self.tick % 255 + 1), (BRIDGE_IP, 6454)
        return self._numbered(head, 0) + levels, _group(universe)

    def _numbered(self, packet, place):
        """A tick has one packet for each universe, or with slot priorities two."""
        sequence = self.tick * (2 if self._load.slot_priorities else 1) + place
        return packet[:111] + bytes([sequence % 256]) + packet[112:]

    def play(self, seconds, record=True):
        start, consoles = time.monotonic(), self._load.consoles
        for step in range(round(seconds * RATE)):
            self.tick += 1
            for cid in range(1, 1 + consoles):
                burst = [(number, *self._packet(number, cid)) for number in self._universes]
                sync = packets.sacn_sync(self._sync, self.tick), _group(self._sync)
                time.sleep(max(start + (step + (cid - 1) / consoles) / RATE - time.monotonic(), 0))
                for universe, packet, to in burst:
                    if record and cid == 1:
                        self.sent[universe, self.tick] = time.monotonic_ns()
                    self._socket.sendto(packet, to)
                if self._sync:
                    self._socket.sendto(*sync)
                # Consoles repeat their slot priorities about once a second.
                for universe in (
                    self._universes if self._load.slot_priorities and step % RATE == 0 else ()
                ):
                    self._socket.sendto(
                        self._numbered(self._priorities[universe], 1), _group(universe)
                    )
                time.sleep(0.3 / RATE)  # preparing the next burst must not disturb this one
        # Or the next call's first burst would come early, and `max_rate` would rightly hold it.
        time.sleep(max(start + round(seconds * RATE) / RATE - time.monotonic(), 0))

    def first_writes(self, paths, stamps_in):
        """When each recorded (universe, tick) first reached its bus, in nanoseconds."""
        ticks_by_stamp, written = {}, {}
        for universe, tick in reversed(self.sent):
            ticks_by_stamp.setdefault((universe, tick % (1 << STAMP_BITS)), []).append(tick)
        for bus, path in enumerate(paths):
            for ns, place, stamp in stamps_in(bustap.frames(path)):
                universe = 1 + bus * self._load.universes_each + place
                ticks = ticks_by_stamp.get((universe, stamp), ())
                tick = next(
                    (earlier for earlier in ticks if self.sent[universe, earlier] < ns), None
                )
                if tick and ns - self.sent[universe, tick] < 2e9:  # or it is of an unrecorded tick
                    written.setdefault((universe, tick), ns)
        return written


def _group(universe):
    return f"239.255.{universe >> 8}.{universe & 255}", 5568


def cpu_seconds(pid):
    tasks = Path(f"/proc/{pid}/task").iterdir()
    return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e9


def stolen_seconds():
    """For which a virtual machine's host has kept its cores waiting."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def resident_mb(pid):
    return (
        int(re.search(r"VmRSS:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) * 1024 / 1e6
    )


def percentile(values, share):
    return sorted(values)[min(int(len(values) * share), len(values) - 1)]
