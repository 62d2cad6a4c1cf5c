"""Rigs that several test modules run."""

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
