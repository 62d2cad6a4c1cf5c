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
        self._is_lost = self._is_covered = False
        self._leaders: dict[Hashable, Source] = {}  # the last that were on stage

    @property
    def lacks_signal(self) -> bool:
        """A look that is recalled over a loss does not bring the console back."""
        return self._is_lost or self._is_covered

    def cover_loss(self) -> None:
        self._is_covered = True

    def note(self, move: Move, source: Source, ousted: Source | None = None) -> None:
        self.is_empty = False
        if move is Move.ARRIVED:
            self._is_covered = False
        self._turnovers.append(Turnover(move, self.universe, source, ousted))

    def follow(self, sources: Iterable[Source], is_lost: bool) -> None:
        """After each settlement."""
        if is_lost and not self._is_lost:
            self.losses += 1
        self._is_lost = is_lost
        if leaders := {source.key: source for source in sources if source.is_on_stage}:
            risen = [source for key, source in leaders.items() if key not in self._leaders]
            ousted = [source for key, source in self._leaders.items() if key not in leaders]
            if risen and ousted:
                self.note(Move.TOOK_OVER, risen[0], ousted[0])
            self._leaders = leaders
