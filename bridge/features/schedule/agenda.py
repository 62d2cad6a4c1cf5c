"""Which entries are in force at a time. It reads no clock."""

import math
from collections.abc import Collection, Iterable
from functools import lru_cache

from bridge.features.schedule.entries import Claim, Due, Entry, Schedule, Setting
from universes.playback.zones import ONCE
from universes.spec import REST

WHOLE_RIGS_LOOK = Setting("look", REST)


class Agenda:
    def __init__(self, schedule: Schedule, moment: float) -> None:
        self.schedule = schedule
        self._latest: dict[Entry, Due | None] = {}
        self._next: dict[Entry, Due | None] = {}
        self._previous = lru_cache(4096)(lambda due: due.entry.latest(due.time - 0.5))
        self._renew(schedule.entries, moment)

    def advance(self, moment: float) -> None:
        """Time only goes forwards for it."""
        self._renew([own for own, due in self._next.items() if due and due.time <= moment], moment)

    def _renew(self, entries: Iterable[Entry], moment: float) -> None:
        for entry in entries:
            self._latest[entry], self._next[entry] = entry.latest(moment), entry.next(moment)
        self._moment, coming = moment, list(filter(None, self._next.values()))
        first = min((due.time for due in coming), default=math.inf)
        self.next = max((due for due in coming if due.time == first), default=None)
        ends = (due.ends for due in self._latest.values() if due and due.ends > moment)
        self.changes_at = min(first, min(ends, default=math.inf))

    def in_force(self, zones: Collection[str]) -> dict[Claim, Due]:
        """`zones` are all that have a look of their own, with the REST."""
        dues = (due for due in self._latest.values() if due and due.ends > self._moment)
        return _winners(dues, zones)

    def before(self, moment: float, zones: Collection[str]) -> dict[Claim, Due]:
        """What was in force until then. Only the lasting claims are of use."""
        dues = []
        for due in self._latest.values():
            while due and due.time >= moment:
                due = self._previous(due)
            dues.append(due)
        return _winners(filter(None, dues), zones)


def _winners(dues: Iterable[Due], zones: Collection[str]) -> dict[Claim, Due]:
    """In the order in which they fell due."""
    latest = {claim: due for due in sorted(dues) for claim in due.claims()}
    winners: dict[Claim, Due] = {}
    for claim, due in sorted(latest.items(), key=lambda pair: pair[1]):
        is_everywhere = claim.setting == WHOLE_RIGS_LOOK
        for setting in (
            [Setting("look", own) for own in zones] if is_everywhere else [claim.setting]
        ):
            if claim.holder is None:
                winners.pop(Claim(setting, ONCE), None)  # a new look ends such a show
            winners.pop(Claim(setting, claim.holder), None)
            winners[Claim(setting, claim.holder)] = due
    return winners
