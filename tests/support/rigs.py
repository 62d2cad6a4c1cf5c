"""Rigs that several test modules run."""

from tests.support.offline import one_bus

SPI = 'type = "spi"\ndevice = "/dev/spidev0.0"\n'
I2C = 'type = "i2c"\ndevice = "/dev/i2c-1"\n'
GPIO = 'type = "gpio"\nclock = 17\ndata = 27\n'
ONE_BUS = """
[universes.stage]
sacn = 1
artnet = 0
osc = 0

[buses.wall]
type = "spi"
device = "spi0"

[chips.panel]
type = "bd2808"
bus = "wall"

[[patch]]
name = "Panel"
universe = "stage"
channel = 1
to = "panel"
"""

SECOND_BUS = """
[universes.truss]
sacn = 2

[buses.overhead]
type = "spi"
device = "spi1"

[chips.bar]
type = "thl3502"
bus = "overhead"

[[patch]]
name = "Bar"
universe = "truss"
channel = 1
to = "bar"
"""

DOORS = (
    ONE_BUS.replace('bus = "wall"\n', 'bus = "wall"\ncount = 2\n')
    + """model = "Door panel"
count = 2
modes.wash = { repeat = "all", master = true, strobe = true }
modes.pixel = { master = true }
"""
)


def on_bus(bus, chips, patch='to = "leds"'):
    """`one_bus`, with these keys in place of a simulated bus."""
    return one_bus(chips, patch).replace('type = "sim"', bus)
