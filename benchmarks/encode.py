"""The time from slots to bytes for a full bus of each chip, beside its time on the wire."""

import math
import random
import statistics
import time

from bridge.engine.bus.pump import Pump
from drivers.framing.frames import Link
from tests.support.offline import plan_of, rig_from
from universes.merging.buffers import Frame

FULL_BUSES = [
    ("bd2808", 64, "", 8),
    ("thl3502", 62, "", 8),
    ("lv52511", 56, "2-wire", 8),
    ("lv52511", 56, "3-wire", 8),
    ("lv52511", 48, "i2c", 8),
    ("mbi5045", 128, "", 8),
    ("mbi5045", 128, "", 16),
]


def measure(kind, count, interface, bits):
    names = [f"u{number}" for number in range(1, math.ceil(count * 24 * bits / 8 / 510) + 1)]
    rig = rig_from(
        "".join(f"[universes.{name}]\nsacn = {name[1:]}\n" for name in names)
        + f'[buses.b]\ntype = "sim"\n[chips.c]\ntype = "{kind}"\nbus = "b"\ncount = {count}\n'
        + f'interface = "{interface}"\n' * bool(interface)
        + f'[[patch]]\nuniverse = {names}\nto = "c"\nbits = {bits}'
    )
    plan, dice, times = plan_of(rig), random.Random(1), []
    pump, updater, encoded = Pump(), plan.updater, []
    updater.connect(Link(encoded.extend))
    frames = [Frame() for _ in plan.renderer.patch.universes]
    for _ in range(500):
        for frame in frames:
            frame.follow(Frame(dice.randbytes(512)))
        pump.offer(plan, frames)
        pump.take()
        encoded.clear()
        start = time.perf_counter()
        pump.write(plan.renderer, updater)
        times.append(time.perf_counter() - start)
    bus = plan.spec.bus
    return statistics.median(times), bus.wire_seconds(encoded), bus.speed_hz


def main():
    print("| bus | encode ms | wire ms | clock MHz |\n|---|---|---|---|")
    for kind, count, interface, bits in FULL_BUSES:
        encode, wire, hz = measure(kind, count, interface, bits)
        name = ", ".join(filter(None, [f"{count} {kind.upper()}", interface, f"{bits} bits"]))
        print(f"| {name} | {encode * 1000:.3f} | {wire * 1000:.2f} | {hz / 1e6:g} |")


if __name__ == "__main__":
    main()
