"""The schedule's entries, when each falls due, and what it then lays claim to."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from bridge.features.site.days import Days
from bridge.features.site.section import Site
from bridge.features.site.times import DAY, TimeOfDay
from bridge.features.triggers.effects import EffectTable
from universes.playback.zones import ONCE
from universes.spec import REST


class Setting(NamedTuple):
    """One thing that entries set. The latest entry for each applies by itself."""

    action: str  # one of an entry's keys
    of: str = REST  # a zone, or for a mode a fixture


class Claim(NamedTuple):
    setting: Setting
    holder: Hashable = None  # if it passes, and what lies beneath it comes back


@dataclass(frozen=True, eq=False)
class Entry:
    number: int  # from 1
    table: EffectTable
    at: TimeOfDay
    days: Days
    site: Site
    plays_once: bool
    # Those that undo it at the sun's next rising or setting, which an offset may bring before it.
    followers: tuple["Entry", ...] = ()

    def claims(self, moment: float = 0) -> Iterator[Claim]:
        """A look of the REST here stands for the look of every zone.

        The `moment` tells apart the holders of a timed entry on different days.
        """
        table = self.table
        holder = ("schedule", moment, table.effect) if table.for_seconds else None
        for action in table.actions:
            of = {"mode": table.fixture, "blackout": None}.get(action, table.zone) or REST
            is_once = action == "look" and self.plays_once
            yield Claim(Setting(action, of), holder or (ONCE if is_once else None))

    def due_on(self, day: date) -> "Due | None":
        """None if the sun leaves no room for it. The day need not be one of its own."""
        moment, happens = self.at.on(day, self.site)
        written = datetime.combine(day, time()) + self.at.offset
        put_off = 0 if self.at.event else (self.site.local(moment) - written).total_seconds()
        passes = self.plays_once or self.table.for_seconds is not None
        rank = -put_off, bool(self.days.dates), passes, self.table.zone is not None, self.number
        return Due(moment, rank, self) if happens and not self._is_overtaken(day, moment) else None

    def _is_overtaken(self, day: date, moment: float) -> bool:
        """Or after a day that is shorter than the offsets, a facade would stay dark all night."""
        day += DAY * self.at.is_by_evening_sun
        events = {own.at.event for own in self.followers}
        passages = {event: TimeOfDay(event, timedelta()).on(day, self.site) for event in events}
        for own in self.followers:
            passes_at, happens = passages[own.at.event]
            is_earlier = happens and passes_at + own.at.offset.total_seconds() <= moment
            if is_earlier and own.days.include(day):
                return True
        return False

    def latest(self, moment: float) -> "Due | None":
        days = self.days.onward(self.site.local(moment).date() + DAY, -1)
        return next((due for due in map(self.due_on, days) if due and due.time <= moment), None)

    def next(self, moment: float) -> "Due | None":
        days = self.days.onward(self.site.local(moment).date() - 2 * DAY, 1)
        return next((due for due in map(self.due_on, days) if due and due.time > moment), None)


class Due(NamedTuple):
    """An entry on one day. Of two, the greater takes the place of the other."""

    time: float
    rank: tuple[float, ...]
    entry: Entry

    @property
    def ends(self) -> float:
        return self.time + (self.entry.table.for_seconds or float("inf"))

    def value(self, setting: Setting) -> object:
        return getattr(self.entry.table, setting.action)

    def claims(self) -> Iterator[Claim]:
        return self.entry.claims(self.time)


@dataclass(frozen=True, eq=False)
class Schedule:
    entries: tuple[Entry, ...]
    site: Site

    def dues_on(self, day: date) -> list[Due]:
        """In their order. With the sun or an offset, one may lie beyond midnight."""
        dues = (entry.due_on(day) for entry in self.entries if entry.days.include(day))
        return sorted(filter(None, dues))


def with_followers(entries: Sequence[Entry]) -> Iterator[Entry]:
    claims = {own: set(own.claims()) for own in entries if own.at.event}
    for entry in entries:
        followers = (
            other
            for other in (claims if entry.at.event else ())
            if other.at.is_by_evening_sun != entry.at.is_by_evening_sun
            and claims[entry] <= claims[other]
        )
        yield replace(entry, followers=tuple(followers))


def replacements(dues: list[Due]) -> dict[Due, Due]:
    """Each that does nothing, with the one that falls due together with it and takes its place."""
    winners = {(due.time, claim): due for due in dues for claim in due.claims()}
    rivals = {due: [winners[due.time, claim] for claim in due.claims()] for due in dues}
    return {due: own[0] for due, own in rivals.items() if due not in own}
