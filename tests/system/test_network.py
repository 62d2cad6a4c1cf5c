"""Multicast and interfaces, between hosts of the test's own."""

from itertools import count

from tests.support import packets
from tests.support.bench import BRIDGE_IP, CONSOLE_IP
from tests.support.process import CHIPLIGHT
from tests.support.rigs import SECOND_BUS
from tests.support.waiting import shows, until


def console(bench, host):
    sender, sequence = bench.enter_context(host.udp(multicast_from=CONSOLE_IP)), count()

    def send(universe, levels, to=None, **fields):
        packet = packets.sacn(universe, levels, next(sequence), **fields)
        sender.sendto(packet, (to or f"239.255.{universe >> 8}.{universe & 255}", 5568))

    send.socket = sender
    return send


def test_far_more_than_twenty_groups_are_joined(bench):
    here, there = bench.two_hosts()
    bench.board.bus("spi1", "thl3502", [1])
    numbers = range(1000, 1600, 5)
    bridge = bench.run(
        SECOND_BUS + "".join(f"[universes.u{n}]\nsacn = {n}\n" for n in numbers), here
    )
    send = console(bench, there)

    def all_arrive():
        for number in numbers:
            send(number, [7])
        return all(each["levels"][0] == 7 for each in bridge.api("status")["universes"][1:])

    until(all_arrive)


def test_an_interface_that_comes_up_after_start_or_comes_back_is_joined(bench):
    here, there, bar = bench.host(), bench.host(), bench.board.bus("spi1", "thl3502", [1])
    bench.run(SECOND_BUS, here)
    for level in 10, 20:
        here.cable("eth0", there, "eth0")
        here.address("eth0", BRIDGE_IP)
        there.address("eth0", CONSOLE_IP)
        send = console(bench, there)
        shows(bar, [level], lambda send=send, level=level: send(2, [level], cid=level))
        here.ip("link delete eth0")


def test_a_chosen_interface_shuts_the_others_out(bench):
    here, there = bench.two_hosts()
    bar = bench.board.bus("spi1", "thl3502", [1])
    bridge = bench.run(SECOND_BUS + '[inputs.sacn]\ninterface = "eth0"', here)
    send = console(bench, there)
    bridge.sacn(2, [0, 99], cid=5)
    shows(bar, [5], lambda: send(2, [5]))
    assert [each["address"] for each in bridge.api("status")["universes"][0]["sources"]] == [
        CONSOLE_IP
    ]


def test_the_sync_address_is_joined_and_a_neighbouring_universe_is_noticed(bench):
    here, there = bench.two_hosts()
    bar, ticks = bench.board.bus("spi1", "thl3502", [1]), count()
    bridge, send = bench.run(SECOND_BUS, here), console(bench, there)

    def is_held():
        send.socket.sendto(packets.sacn_sync(300, tick := next(ticks)), ("239.255.1.44", 5568))
        send(2, [level := tick % 200 + 1], sync=300)
        send(3, [level])
        seen = bridge.api("status")
        noticed = [each["levels"] for each in seen["unpatched"]] == [[level]]
        return tick > 2 and noticed and seen["universes"][0]["levels"][0] == level - 1 and level

    level = until(is_held)
    send.socket.sendto(packets.sacn_sync(300, next(ticks)), ("239.255.1.44", 5568))
    shows(bar, [level])


def test_monitor_reads_a_running_bridges_api_and_opens_no_port(bench):
    host, bar = bench.host(), bench.board.bus("spi1", "thl3502", [1])
    bridge = bench.run(SECOND_BUS.replace("sacn = 2", "artnet = 2"), host)
    bridge.send("artnet", packets.art_dmx(2, [11, 22]))
    bridge.send("artnet", packets.art_dmx(3, [33]))
    shows(bar, [11, 22])
    printed = " ".join(bench.command("monitor", "--seconds", 0.1, host=host).stdout.split())
    assert "truss Art-Net 127.0.0.1 100 0/s 11 22 0" in printed
    assert "3 (not patched) Art-Net" in printed


def test_monitor_refuses_to_listen_beside_a_bridge_that_it_cannot_ask(bench):
    host = bench.host()
    bench.board.bus("spi1", "thl3502", [1])
    bench.run(SECOND_BUS + "[dashboard]\nenabled = false", host)
    result = bench.command("monitor", "--seconds", 0.1, host=host)
    assert (result.returncode, "would take its packets" in result.stderr) == (1, True)


def test_monitor_listens_by_itself_where_no_bridge_runs(bench):
    here, there = bench.two_hosts()
    send, output = console(bench, there), bench.folder / "output"
    with output.open("w") as file:
        bench.spawn([*here.prefix, *CHIPLIGHT, "monitor"], stdout=file)
    line = f"7 sACN {CONSOLE_IP} Main desk"
    until(lambda: send(7, [1], name=b"Main desk") or line in " ".join(output.read_text().split()))


def test_monitor_gives_each_source_of_one_address_a_row_with_its_own_levels(bench):
    bar = bench.board.bus("spi1", "thl3502", [1])
    bridge = bench.run(SECOND_BUS)
    for universe in 2, 9:
        bridge.sacn(universe, [11, 0], cid=1, name=b"Main")
        bridge.sacn(universe, [0, 22], cid=2, name=b"Main")
    shows(bar, [11, 22])
    printed = bench.command("monitor", "--url", bridge.url, "--seconds", 0).stdout
    rows = [" ".join(line.split()) for line in printed.splitlines()[2:7]]
    assert [row.partition(" 0 0")[0] for row in rows] == [
        "truss sACN 127.0.0.1 Main 100 0/s 11",
        "truss sACN 127.0.0.1 Main 100 0/s 0 22",
        "truss - merged 11 22",
        "9 (not patched) sACN 127.0.0.1 Main 1 in all 11 0",
        "9 (not patched) sACN 127.0.0.1 Main 1 in all 0 22",
    ]
