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

# Three fixtures in a row, on chips of their own.
TRIO = """
[universes.stage]
sacn = 1

[buses.main]
type = "sim"

[buses.main3]
type = "sim"

[chips.left]
type = "ws2801"
bus = "main"
count = 2

[chips.middle]
type = "ws2801"
bus = "main"
count = 2

[chips.right]
type = "ws2801"
bus = "main3"
count = 2
"""
TRIO_BLOCKS = "".join(
    f'\n[[patch]]\nname = "{to.title()}"\nuniverse = "stage"\nchannel = {channel}\nto = "{to}"\n'
    for to, channel in (("left", 1), ("middle", 7), ("right", 13))
)
TRIO_SHEET = (
    "name,universe,channel,to\nLeft,stage,1,left\nMiddle,stage,7,middle\nRight,stage,13,right\n"
)
TRIO_LOOK = '\n[looks.warm]\nLeft = "#ff0000"\nMiddle = "#00ff00"\nRight = "#0000ff"\n'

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
