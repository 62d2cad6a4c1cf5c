"""Turns the universes' turnover of sources into a few events."""

import logging
import math
from collections import Counter, deque
from weakref import WeakKeyDictionary

from bridge.wording import listed, source_name
from universes.merging.source import Source, SourceState
from universes.merging.turnover import Move, Turnover

log = logging.getLogger(__name__)

# What follows within a resting console's pause belongs to the same event.
QUIET_SECONDS, LONGEST_GATHERING = 1.2, 3.0
MOST_ARRIVALS, CALM_SECONDS = 8, 60.0  # in one universe; more are a flood
STAY_SECONDS = 10.0  # after this long, a source that came in a flood is a real one
KINDS = {
    Move.ARRIVED: ("arrived", logging.INFO, "{} arrived on {}"),
    Move.TIMED_OUT: ("lost", logging.WARNING, "lost {} on {}"),
    Move.ENDED: ("lost", logging.INFO, "{} signed off from {}"),
    Move.TOOK_OVER: ("takeover", logging.INFO, "{} on {}"),
}


class _Gathering:
    """Moves of one kind that will be told as one event."""

    def __init__(self, now: float) -> None:
        self.began = self.latest = now
        self.turnovers: list[Turnover] = []

    @property
    def due(self) -> float:
        return min(self.latest + QUIET_SECONDS, self.began + LONGEST_GATHERING)


class SourceEvents:
    """For the engine's thread."""

    def __init__(self, turnovers: deque[Turnover]) -> None:
        self._turnovers = turnovers
        self._gatherings: dict[Move, _Gathering] = {}
        self._arrivals, self._count_until = Counter[str](), -math.inf
        self._flood_ends = -math.inf
        self._strangers = WeakKeyDictionary[Source, str]()  # that came in a flood, and where

    def next_due(self) -> float:
        return min((gathering.due for gathering in self._gatherings.values()), default=math.inf)

    def poll(self, now: float) -> None:
        while self._turnovers:
            self._take(self._turnovers.popleft(), now)
        for source, universe in list(self._strangers.items()):
            if (
                source.state is not SourceState.GONE
                and source.last_heard > source.first_heard + STAY_SECONDS
            ):
                del self._strangers[source]
                self._gather(Turnover(Move.ARRIVED, universe, source), now)
        self._tell_the_due(now)

    def tell(self, now: float) -> None:
        """All that has been gathered, whether it is due or not."""
        for move in list(self._gatherings):
            self._tell(move, now)

    def _tell_the_due(self, now: float) -> None:
        """What began before any of those is told too, so that the events stay in order."""
        starts = [
            gathering.began for gathering in self._gatherings.values() if gathering.due <= now
        ]
        if not starts:
            return
        for move, gathering in list(self._gatherings.items()):
            if gathering.began <= max(starts):
                self._tell(move, now)

    def _take(self, turnover: Turnover, now: float) -> None:
        if turnover.move is Move.ARRIVED and self._is_flood(turnover, now):
            self._strangers[turnover.source] = turnover.universe
        elif not self._is_of_strangers(turnover):
            self._gather(turnover, now)

    def _is_of_strangers(self, turnover: Turnover) -> bool:
        """A real source that wins its channels back from a stranger is no news either."""
        _, _, source, ousted = turnover
        return source in self._strangers or (ousted is not None and ousted in self._strangers)

    def _is_flood(self, arrival: Turnover, now: float) -> bool:
        if now >= self._count_until:
            self._arrivals, self._count_until = Counter(), now + CALM_SECONDS
        self._arrivals[arrival.universe] += 1
        if now >= self._flood_ends:
            if self._arrivals[arrival.universe] <= MOST_ARRIVALS:
                return False
            self._begin_flood(arrival)
        self._flood_ends = now + CALM_SECONDS
        return True

    def _begin_flood(self, arrival: Turnover) -> None:
        if untold := self._gatherings.pop(Move.ARRIVED, None):
            for turnover in untold.turnovers:
                self._strangers[turnover.source] = turnover.universe
        for gathering in self._gatherings.values():
            gathering.turnovers = [
                turnover for turnover in gathering.turnovers if not self._is_of_strangers(turnover)
            ]
        log.warning(
            "senders keep coming and going on %s, such as %s. Only senders that stay are"
            " recorded, until no new sender has come for a minute.",
            arrival.universe,
            source_name(arrival.source),
            extra={"event": "flood"},
        )

    def _gather(self, turnover: Turnover, now: float) -> None:
        gathering = self._gatherings.setdefault(turnover.move, _Gathering(now))
        gathering.turnovers.append(turnover)
        gathering.latest = now

    def _tell(self, move: Move, now: float) -> None:
        gathering = self._gatherings.pop(move)
        turnovers = [turnover for turnover in gathering.turnovers if _subject(turnover)]
        if not turnovers:
            return
        subjects = list(dict.fromkeys(_subject(turnover) for turnover in turnovers))
        universes = list(dict.fromkeys(turnover.universe for turnover in turnovers))
        kind, level, words = KINDS[move]
        extra = {"event": kind, "seconds_ago": now - gathering.began}
        log.log(level, "%s", words.format(listed(subjects), listed(universes)), extra=extra)


def _subject(turnover: Turnover) -> str:
    """Empty for a console that only takes over from itself, as after a restart."""
    name = source_name(turnover.source)
    if turnover.ousted is None:
        return name
    ousted = source_name(turnover.ousted)
    return f"{name} took over from {ousted}" if name != ousted else ""
