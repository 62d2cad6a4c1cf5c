"""How a universe's stage tells the pacer and the engine that something has happened.

Neither end holds the other, as a cycle would keep a universe that has left the rig.
"""

from array import array
from collections import deque

from universes.merging.turnover import Turnover

MOST_TURNOVERS = 16_384  # between two ticks


class News:
    """One for all of a rig's universes."""

    def __init__(self) -> None:
        self.places = array("i")  # of the universes that have been touched, up to `count`
        self.count = 0
        self.round = 0  # of reading, which ends when nothing more is waiting
        self.is_behind = False  # a source has sent twice in this round, so there is a backlog
        self.is_stirred = False  # the rules have had something to decide since the last tick
        self.turnovers: deque[Turnover] = deque(maxlen=MOST_TURNOVERS)

    def start_over(self, universes: int) -> None:
        self.places, self.count = array("i", [0]) * universes, 0

    def end_round(self) -> None:
        self.round += 1
        self.is_behind = False


class Bell:
    """One universe's."""

    def __init__(self, news: News) -> None:
        self.news = news
        self.place = 0
        self.has_rung = True  # so it is silent until it has a place, and again after it has left

    def move_to(self, place: int) -> None:
        self.place, self.has_rung = place, False
        self.ring()

    def silence(self) -> None:
        self.has_rung = True

    def ring(self) -> None:
        if not self.has_rung:
            self.has_rung = True
            self.news.places[self.news.count] = self.place
            self.news.count += 1
