"""Who has come, gone or taken over, noted for whoever keeps a record."""

from collections import deque
from collections.abc import Hashable, Iterable
from enum import Enum, auto
from typing import NamedTuple

from universes.merging.source import Source


class Move(Enum):
    ARRIVED = auto()
    TOOK_OVER = auto()
    TIMED_OUT = auto()
    ENDED = auto()


class Turnover(NamedTuple):
    move: Move
    universe: str
    source: Source
    ousted: Source | None = None  # by a takeover


class Roll:
    """Notes one universe's turnovers, and whether it has lost its signal."""

    def __init__(self, universe: str, turnovers: deque[Turnover]) -> None:
        self.universe, self._turnovers = universe, turnovers
        self.is_empty = True  # no source has ever come
        self.losses = 0  # times that the loss rule has begun to apply
        self.lacks_signal = False  # even if a recalled look lies over the lost channels
        self._leaders: dict[Hashable, Source] = {}  # the last that were on stage

    def note(self, move: Move, source: Source, ousted: Source | None = None) -> None:
        self.is_empty = False
        self._turnovers.append(Turnover(move, self.universe, source, ousted))

    def follow(self, sources: Iterable[Source], lacks_signal: bool) -> None:
        """After each settlement."""
        if lacks_signal and not self.lacks_signal:
            self.losses += 1
        self.lacks_signal = lacks_signal
        if leaders := {source.key: source for source in sources if source.is_on_stage}:
            risen = [source for key, source in leaders.items() if key not in self._leaders]
            ousted = [source for key, source in self._leaders.items() if key not in leaders]
            if risen and ousted:
                self.note(Move.TOOK_OVER, risen[0], ousted[0])
            self._leaders = leaders
