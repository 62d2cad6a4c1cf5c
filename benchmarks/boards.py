"""Three boards, each with its own rig, follow one multicast stream with sync. Run as root."""

import statistics
import time

from benchmarks.load import Console, Load, percentile
from benchmarks.workshop import timed_bench
from tests.support.bench import CONSOLE_IP

BOARDS, SECONDS = 3, 20
LOAD = Load(buses=BOARDS, sync=True)


def main():
    with timed_bench() as bench:
        switch = bench.host()
        switch.ip("link add lan type bridge mcast_snooping 0")
        switch.address("lan", CONSOLE_IP)
        paths = LOAD.make_devices(bench.folder)
        for number in range(BOARDS):
            board = bench.host()
            switch.cable(f"port{number}", board, "eth0")
            switch.ip(f"link set port{number} master lan up")
            board.address("eth0", f"10.77.0.{10 + number}")
            rig = Load(buses=1).rig(number + 1).replace("spidev0", f"spidev{number}")
            bench.start(rig, board, f"rig{number}.toml").await_ready()
        console = Console(bench.enter_context(switch.udp(CONSOLE_IP)), LOAD)
        console.play(3, record=False)
        console.play(SECONDS)
        time.sleep(0.3)
        written = console.first_writes(paths, LOAD.stamps_on_chips)
    ticks = {tick for _, tick in console.sent}
    landings = [[written.get((universe, tick)) for universe in LOAD.universes] for tick in ticks]
    spreads = [(max(moments) - min(moments)) / 1e6 for moments in landings if all(moments)]
    print(f"{len(spreads)} of {len(ticks)} frames reached all {BOARDS} boards")
    median, high = statistics.median(spreads), percentile(spreads, 0.99)
    print(f"first to last write: median {median:.2f} ms, 99th {high:.2f}, most {max(spreads):.2f}")


if __name__ == "__main__":
    main()
