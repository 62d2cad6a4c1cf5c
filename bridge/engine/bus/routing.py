"""Which buses each universe feeds, and when a bus has had enough of a burst to be woken."""

import math
from collections.abc import Iterable

from bridge.engine.bus.pump import Pump
from hotpath.shortlist import Shortlist
from universes.merging.universe import Universe

NEVER = math.inf
GATHER_SECONDS = 0.001


class Gathering:
    """One bus's share of a burst. Written early, its first universe would hold up the others."""

    def __init__(self, pump: Pump, universes: int) -> None:
        self.pump, self._universes = pump, universes
        self.is_listed = False
        self.ends_at = -NEVER
        self._count = self._expected = 0

    def note(self, now: float) -> None:
        """One of its universes has changed. As many are expected as did in the last burst."""
        if now >= self.ends_at and not self.is_listed:
            self._expected, self._count = min(self._count, self._universes), 0
            self.ends_at = now + GATHER_SECONDS
        self._count += 1

    def is_over(self, now: float) -> bool:
        return self._count >= self._expected or now >= self.ends_at


class BusRouter:
    def __init__(self) -> None:
        self.next_time = NEVER  # when `show` next has work, if no universe changes
        self._gatherings_of: list[list[Gathering]] = []  # by the universe's place
        self._by_pump: dict[Pump, Gathering] = {}
        self._waiting = Shortlist()

    def configure(self, count: int, feeds: Iterable[tuple[Pump, list[Universe]]]) -> None:
        """`count` is the number of the rig's universes. Offer every bus its frames after this."""
        self._waiting.cut(0)
        self._gatherings_of, self._by_pump = [[] for _ in range(count)], {}
        for pump, universes in feeds:
            gathering = self._by_pump[pump] = Gathering(pump, len(universes))
            for universe in universes:
                self._gatherings_of[universe.bell.place].append(gathering)

    def show(self, changed: Shortlist, now: float) -> int:
        """Each bus gets all of these at once. Return how many buses were offered frames."""
        for at in range(changed.count):
            universe = changed.items[at]
            gatherings = self._gatherings_of[universe.bell.place]
            for gathering in gatherings:
                gathering.note(now)
                self._list(gathering)
        waiting = self._waiting.count
        self._offer_the_gathered(now)
        return waiting - self._waiting.count

    def include(self, pump: Pump) -> None:
        """In the next `show`, even if none of its universes has changed."""
        self._list(self._by_pump[pump])

    def _list(self, gathering: Gathering) -> None:
        if not gathering.is_listed:
            gathering.is_listed = True
            self._waiting.add(gathering)

    def _offer_the_gathered(self, now: float) -> None:
        self.next_time, kept = NEVER, 0
        for at in range(self._waiting.count):
            gathering = self._waiting.items[at]
            gathering.is_listed = not gathering.is_over(now)
            if gathering.is_listed:
                self.next_time = min(self.next_time, gathering.ends_at)
                self._waiting.items[kept] = gathering
                kept += 1
            else:
                gathering.pump.offer_frames()
        self._waiting.cut(kept)
