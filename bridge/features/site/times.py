"""Times of day as a rig writes them, by the clock or by the sun."""

import re
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from bridge.features.site.days import Days
from bridge.features.site.section import Site
from bridge.features.site.sun import EVENTS, Passage
from bridge.mistakes import Mistake, nearest, quoted

DAY, NOON = timedelta(days=1), timedelta(hours=12)
EARLIEST_MORNING = timedelta(hours=3)
CLOCK = r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?"
SUN = rf"({'|'.join(EVENTS)})(?:\s*([-+\u2013\u2212])\s*{CLOCK})?"
TWO_TIMES = re.compile(
    rf"(?P<first>{CLOCK}|{SUN})(?:\s+to\s+|\.\.|[-\u2013,\s]+)(?P<last>24:00|{CLOCK}|{SUN})",
    re.ASCII | re.IGNORECASE,
)


class TimeOfDay(NamedTuple):
    event: str | None  # of the sun
    offset: timedelta  # from that, or else from midnight

    def __str__(self) -> str:
        clock = clock_text(datetime.min + abs(self.offset))
        if self.event is None:
            return "24:00" if self.offset == DAY else clock
        sign = "-" if self.offset < timedelta() else "+"
        return f"{self.event}{sign}{clock}" if self.offset else self.event

    def on(self, day: date, site: Site) -> Passage:
        """A sunset after midnight belongs to the day that it ends."""
        midnight = datetime.combine(day, time())
        if self.event is None or site.spot is None:
            return Passage(site.moment_of(midnight + self.offset), True)
        moment, happens = site.spot.passage(EVENTS[self.event], site.moment_of(midnight + NOON))
        return Passage(moment + self.offset.total_seconds(), happens)

    @property
    def is_by_evening_sun(self) -> bool:
        return self.event is not None and EVENTS[self.event].is_in_the_evening

    @property
    def span(self) -> tuple[timedelta, timedelta]:
        """The earliest and the latest time that is usually meant by it."""
        if self.event is None:
            return self.offset, self.offset
        return (NOON, DAY) if self.is_by_evening_sun else (EARLIEST_MORNING, NOON)


MIDNIGHT, END_OF_DAY = TimeOfDay(None, timedelta()), TimeOfDay(None, DAY)


class Hours(NamedTuple):
    """Hours that pass midnight belong to the day on which they begin."""

    days: Days
    start: TimeOfDay = MIDNIGHT
    end: TimeOfDay = END_OF_DAY

    def __str__(self) -> str:
        is_all_day = (self.start, self.end) == (MIDNIGHT, END_OF_DAY)
        return str(self.days) if is_all_day else f"{self.start} to {self.end}, {self.days}"

    def include(self, moment: float, site: Site) -> bool:
        # This does not go by the day's own times: "sunset" to "21:00" is no hours in high summer.
        passes_midnight = self.end.span[1] <= self.start.span[0]
        today = site.local(moment).date()
        return any(
            self.start.on(day, site).time
            <= moment
            < self.end.on(day + DAY * passes_midnight, site).time
            for day in (today + DAY * offset for offset in (0, -1, -2, 1))
            if self.days.include(day)
        )


def clock_text(local: datetime) -> str:
    return local.strftime("%H:%M:%S" if local.second else "%H:%M")


def time_of_day(text: str, site: Site, key: str) -> TimeOfDay:
    words = text.strip().lower()
    if match := re.fullmatch(CLOCK, words, re.ASCII):
        return TimeOfDay(None, _length(*match.groups()))
    if not (match := re.fullmatch(SUN, words, re.ASCII)):
        if event := nearest(re.split(r"[^a-z]", words)[0], EVENTS):
            cure = f'write "{event}", or with hours and minutes "{event}-00:30"'
        else:
            cure = f'use "00:00" to "23:59", or one of {", ".join(EVENTS)}'
        raise Mistake(f"{quoted(text)} is not a time of day", cure, key)
    event, sign, *clock = match.groups()
    if site.spot is None:
        cure = "add a [site] table with latitude and longitude"
        raise Mistake(f"the time of {event} depends on where the rig stands", cure, key)
    if (offset := _length(*clock)) > NOON:
        raise Mistake(f"{quoted(text)} is too far from {event}", "use at most 12:00", key)
    return TimeOfDay(event, offset if sign == "+" else -offset)


def _length(*clock: str | None) -> timedelta:
    hours, minutes, seconds = (int(part or 0) for part in clock)
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


def hours_between(given: str | list[str], days: Days, site: Site) -> Hours:
    if isinstance(given, list):
        first, last = given
    elif match := TWO_TIMES.fullmatch(given.strip()):
        first, last = match["first"], match["last"]
    else:
        cure = "write 09:00-18:00, or sunset, 23:00"
        raise Mistake(f"{quoted(given)} is not two times of day", cure, "between")
    start = time_of_day(first, site, "between")
    end = END_OF_DAY if last.strip() == "24:00" else time_of_day(last, site, "between")
    if start == end:
        raise Mistake("both times are the same", "for the whole day, remove the key", "between")
    return Hours(days, start, end)


def with_times_as_text(table: object) -> object:
    """TOML has times and dates of its own, such as 09:00:00 or 2027-03-26 without quotes."""
    if not isinstance(table, dict):
        return table
    return {
        key: [*map(_as_text, given)] if isinstance(given, list) else _as_text(given)
        for key, given in table.items()
    }


def _as_text(value: object) -> object:
    return value.isoformat() if isinstance(value, time | date) else value
