import random

import pytest

from bridge.mistakes import RigError
from tests.support.offline import Panel, one_bus, rig_from
from tests.support.programs import need_module
from tests.support.tap.board import light_of, make_model

TWO = 'type = "tlc59711"\ncount = 2'
WITH_CURRENTS = 'to = ["leds.current_r", "leds.current_g", "leds.current_b", "leds"]\nbits = 16'


def test_the_farthest_chip_goes_first_and_from_outb3_down():
    panel = Panel(one_bus(TWO, 'to = ["leds[0].OUTR0", "leds[1].OUTB3"]\nbits = 16'))
    head, dark = "96 DF FF FF", " 00 00" * 11
    assert panel.show([0x12, 0x34, 0xAB, 0xCD]) == [f"{head} AB CD{dark} {head}{dark} 12 34"]


class Spi:
    frequency = 1_000_000

    def __init__(self):
        self.sent = b""

    def try_lock(self):
        return True

    def configure(self, **_):
        pass

    unlock = configure

    def write(self, data):
        self.sent = bytes(data)


def test_adafruits_driver_sends_the_same_bytes_and_gives_the_model_the_same_light():
    spi, dice = Spi(), random.Random(1)
    theirs = need_module("adafruit_tlc59711").TLC59711(spi, pixel_count=8)
    colours = [[dice.randrange(0x10000) for _ in "RGB"] for _ in range(8)]
    for pixel, colour in enumerate(reversed(colours)):  # it counts from the farthest
        theirs[pixel] = colour
    theirs.bcr, theirs.bcg, theirs.bcb = 127, 64, 5
    theirs.update_BCData()
    theirs.show()
    (model := make_model("tlc59711", 2)).spi(spi.sent, spi.frequency)
    shares = [127 / 127, 64 / 127, 5 / 127]
    expected = [level / 0xFFFF * shares[at] for each in colours for at, level in enumerate(each)]
    assert light_of(model) == pytest.approx(expected)
    levels = b"".join(level.to_bytes(2) for colour in colours for level in colour)
    ours = Panel(one_bus(TWO, WITH_CURRENTS)).show(bytes([255, 128, 10]) + levels)
    assert ours == [spi.sent.hex(" ").upper()]


def test_a_resistor_that_sets_too_much_current_is_refused():
    assert rig_from(one_bus(f"{TWO}\nresistor_ohms = 827")).buses["wall"].bank.milliamps[0] < 60
    with pytest.raises(RigError, match="827 ohms or more"):
        rig_from(one_bus(f"{TWO}\nresistor_ohms = 820"))
