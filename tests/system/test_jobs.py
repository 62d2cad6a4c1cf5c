"""The jobs in the manual, each on its own rig from configs/.

test_qlcplus.py runs the QLC+ show, and test_walls.py the TouchDesigner wall.
"""

from datetime import UTC, datetime
from pathlib import Path

from tests.support import packets
from tests.support.waiting import shows, until

CONFIGS = Path(__file__).parents[2] / "configs"
OPEN_TO_EDITS = "[dashboard]\nedit = true\n"


def rig(name):
    return (CONFIGS / f"{name}.toml").read_text().replace("/dev/spidev0.0", "spi0")


def test_a_set_piece_on_a_console(bench):
    host, doors = bench.host(), bench.board.bus("spi0", "bd2808", range(6))
    bridge = bench.run(rig("set-piece"), host)
    until(lambda: all(doors.light()))
    assert bench.command("export", "rig.toml", "--format=mvr", "--output=out").stderr == ""

    def send(levels, **fields):
        return lambda: bridge.sacn(1, levels, **fields)

    second_door_red = [*[0] * 25, 255, 0, 255, 0, 0]
    shows(doors, [*[0] * 24, *[255, 0, 0] * 8], send(second_door_red, priority=150, cid=1))
    shows(doors, [0, 0, 255] * 8, send([255, 0, 0, 0, 255], priority=100, cid=2))
    bridge.api("mode", {"fixture": "panel.1", "mode": "pixel"})
    shows(doors, [0, 0, 0, 255], send([255, 0, 0, 0, 255], priority=100, cid=2))
    bridge.api("mode", {"fixture": "panel.1", "mode": "wash"})
    all_white = send([255, 0, 255, 255, 255, *[0] * 20] * 6, priority=100, cid=2)
    until(lambda: all_white() or all(doors.light()))
    assert 2400 < sum(doors.light()) * 2560 / 130 <= 2500


def test_an_ola_system(bench):
    host, strip = bench.host(), bench.board.bus("spi0", "ws2801", 30)
    olad = bench.olad_for_ports(host)
    bench.run(rig("ola"), host)
    olad.start().patch("chiplight - cove", 1)
    shows(strip, [255], lambda: olad.tool("ola_set_dmx", "--universe", 1, "--dmx", "255,0,0"))

    def discover():
        uids = olad.tool("ola_rdm_discover", "--universe", 1, "--full").split()
        return len(uids) == 3 and uids

    for uid in until(discover):
        olad.tool("ola_rdm_set", "--universe", 1, "--uid", uid, "dmx_start_address", 101)
    shows(strip, [9, *[0] * 29] * 3, lambda: olad.send(1, [*[0] * 100, 9]))
    olad.stop()
    shows(strip, [])


def test_an_unattended_installation(bench):
    host, strip = bench.host(), bench.board.bus("spi0", "apa102", 60)
    bench.environment["TZ"] = "UTC"
    (clock := bench.fake_clock()).set_to(datetime(2027, 12, 24, 12, tzinfo=UTC))  # an hour behind
    # The bench's controller is not in /dev, and the test need not wait for ten seconds.
    text = rig("installation").replace("= 10\n", '= 1\ngpio_chip = "gpiochip0"\n')
    bridge = bench.run_as_service(text + OPEN_TO_EDITS, host)
    # A pixel has blue first.
    closed, green, evening, dark = [16, 0, 0] * 30, [0, 255, 0] * 30, [5, 58, 255] * 30, [0] * 90
    bench.board.gpio.hold(17, False)
    shows(strip, green)
    clock.set_to(datetime(2027, 12, 24, 19, tzinfo=UTC))  # a button that sticks is disarmed too
    shows(strip, closed + evening)
    clock.set_to(datetime(2027, 12, 25, 12, tzinfo=UTC))
    shows(strip, closed + dark)
    assert not bridge.api("status")["triggers"][0]["armed"]

    with bridge.streaming(1, [255]):
        shows(strip, [0, 0, 255])
        bridge.api("record", {"name": "day", "seconds": 0.2})
        until(lambda: not bridge.api("status")["recording"]["running"])
    bridge.sacn(1, [255], options=packets.TERMINATED)
    shows(strip, closed + dark)
    assert bridge.http("api/health")[0] == 200

    bridge.process.kill()
    bridge.process.wait()
    strip.brown_out()
    bridge = bench.run_as_service(None, host)
    shows(strip, closed + dark)
    clock.set_to(datetime(2027, 12, 27, 9, tzinfo=UTC))  # the network sets the clock
    shows(strip, [0, 0, 255])
    assert bridge.http("api/health")[0] == 200
