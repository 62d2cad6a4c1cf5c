"""A block over several universes is shown as a whole, from senders that have no sync."""

import random

import pytest

from tests.support import packets
from tests.support.offline import Network

RIG = """
[universes.a]
sacn = 1
artnet = 1
count = 5
{}
[buses.wall]
type = "sim"
[chips.leds]
type = "ws2801"
bus = "wall"
count = 800
[[patch]]
universe = "a"
to = "leds"
"""
ALL = [1, 2, 3, 4, 5]


class Wall(Network):
    def __init__(self, keys=""):
        self.pictures, self._sequence = [], 0
        super().__init__(RIG.format(keys))

    def _render(self):
        super()._render()
        picture = [universe.whole_frame.as_bytes()[0] for universe in self.hub.universes.values()]
        if not self.pictures or picture != self.pictures[-1][1]:
            self.pictures.append((self.now, picture))

    def play(self, level, universes=ALL, pause=0.02, packet=packets.sacn, **fields):
        self._sequence += 1
        for number in universes:
            self.receive(packet(number, [level], self._sequence, **fields))
            self.wait(0.001)
        self.wait(pause)

    def warm_up(self, **options):
        for _ in range(2):
            self.play(0, **options)
        self.pictures.clear()

    @property
    def levels_shown(self):
        return [picture for _, picture in self.pictures if any(picture)]


@pytest.mark.parametrize("packet", [packets.sacn, packets.art_dmx])
def test_each_picture_is_shown_once_as_its_last_universe_arrives_in_any_order(packet):
    wall, dice = Wall(), random.Random(1)
    wall.warm_up(packet=packet)
    for level in range(1, 81):
        began = wall.now
        wall.play(level, dice.sample(ALL, 5), packet=packet)
        assert wall.pictures[-1][0] - began == pytest.approx(0.004)
    assert wall.levels_shown == [[level] * 5 for level in range(1, 81)]


@pytest.mark.parametrize("keys", ["max_rate = 30", "max_rate = 17"])
def test_a_rate_limit_skips_whole_pictures(keys):
    wall = Wall(keys)
    wall.warm_up()
    for level in range(1, 81):
        wall.play(level, pause=0.007)
    wall.wait(0.1)
    assert all(len(set(picture)) == 1 for picture in wall.levels_shown)
    assert (len(wall.levels_shown) > 12, wall.levels_shown[-1]) == (True, [80] * 5)


def test_a_sender_of_changed_universes_waits_less_than_10_ms():
    wall = Wall()
    wall.warm_up()
    began = wall.now
    wall.play(9, [2, 4])
    shown_at, picture = wall.pictures[-1]
    assert (picture, 0.004 < shown_at - began < 0.009) == ([0, 9, 0, 9, 0], True)


def test_universes_that_the_sender_never_sends_are_not_awaited():
    wall = Wall()
    wall.warm_up(universes=[1, 2])
    began = wall.now
    wall.play(9, [1, 2])
    assert wall.pictures[-1][0] - began == pytest.approx(0.001)


def test_it_finds_where_a_fast_senders_pictures_begin_after_a_lost_packet():
    wall = Wall()
    wall.warm_up(pause=0.002)
    wall.play(0, ALL[2:], pause=0.002)
    for level in range(1, 20):
        wall.play(level, pause=0.002)
    assert wall.levels_shown[-15:] == [[level] * 5 for level in range(5, 20)]


def test_a_backup_that_is_midway_holds_nothing_back():
    wall = Wall()
    for _ in range(80):
        wall.play(0, pause=0.005)
        wall.play(7, pause=0.005, cid=2, priority=50)
    wall.play(7, [1], pause=0, cid=2, priority=50)
    began = wall.now
    wall.play(9)
    assert wall.pictures[-1] == (pytest.approx(began + 0.004), [9] * 5)


def test_real_sync_decides():
    wall = Wall()
    for level, universes in (0, ALL), (0, ALL), (9, [1, 2]):
        wall.play(level, universes, pause=0.05, sync=7)
        assert wall.levels_shown == []
        wall.receive(packets.sacn_sync(7, wall._sequence))
    assert wall.pictures[-1] == (wall.now, [9, 9, 0, 0, 0])
