"""The days on which something applies, by the week and by the calendar."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from typing import Annotated, NamedTuple

from pydantic import Field

from bridge.mistakes import Mistake, quoted
from universes.protocols.record import Text

DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
SHORT_NAMES = [name[:3] for name in DAY_NAMES]
EVERY_DAY = frozenset(range(7))
SETS_OF_DAYS = {"weekdays": "mon-fri", "weekends": "sat-sun"}
CYCLE = 28  # years, after which every date has met every day of the week
LEAP_YEAR, YEARS = 2028, range(2000, 2200)
MOST_DATES = 400
DATE = re.compile(r"(?:(\d{4})-)?(\d\d?)-(\d\d?)", re.ASCII)

Weekdays = Text | Annotated[list[Text], Field(min_length=1, max_length=7)]
Dates = Text | Annotated[list[Text], Field(min_length=1, max_length=MOST_DATES)]


class Span(NamedTuple):
    first: date
    last: date
    is_yearly: bool  # then its dates are of the LEAP_YEAR, and it may pass the new year

    def __str__(self) -> str:
        ends = (day.isoformat()[5 * self.is_yearly :] for day in (self.first, self.last))
        return "..".join(dict.fromkeys(ends))

    def numbers_in(self, year: int) -> list[int]:
        """The ordinals of its days."""
        start, end = date(year, 1, 1).toordinal(), date(year + 1, 1, 1).toordinal()
        if not self.is_yearly:
            return [*range(max(start, self.first.toordinal()), min(end, self.last.toordinal() + 1))]
        first, after = _in_year(self.first, year), _in_year(self.last + timedelta(1), year)
        if self.last.year != (self.last + timedelta(1)).year:
            after = end
        if self.first <= self.last:
            return [*range(first, after)]
        return [*range(start, after), *range(first, end)]


def _in_year(day: date, year: int) -> int:
    """A 29 February that the year lacks becomes 1 March."""
    return date(year, day.month, 1).toordinal() + day.day - 1


class Days(NamedTuple):
    weekdays: frozenset[int] = EVERY_DAY  # Monday is 0
    dates: tuple[Span, ...] = ()  # none is all
    not_on: tuple[Span, ...] = ()

    def __str__(self) -> str:
        parts = (
            []
            if self.weekdays == EVERY_DAY
            else [SHORT_NAMES[own] for own in sorted(self.weekdays)]
        )
        words = ", ".join([*parts, *map(str, self.dates)]) or "every day"
        return f"{words}, but not {', '.join(map(str, self.not_on))}" if self.not_on else words

    def include(self, day: date) -> bool:
        numbers = numbers_in(self, day.year)
        return bisect_left(numbers, day.toordinal()) < bisect_right(numbers, day.toordinal())

    def onward(self, day: date, step: int) -> Iterator[date]:
        """From that day on, forwards with a `step` of 1 and backwards with -1."""
        for year in range(day.year, day.year + step * (CYCLE + 1), step):
            for number in numbers_in(self, year)[::step]:
                if (number - day.toordinal()) * step >= 0:
                    yield date.fromordinal(number)

    @property
    def named_years(self) -> set[int]:
        spans = (span for span in self.dates if not span.is_yearly)
        return {day.year for span in spans for day in (span.first, span.last)}

    @property
    def is_never(self) -> bool:
        years = *self.named_years, *range(LEAP_YEAR, LEAP_YEAR + CYCLE)
        return not any(numbers_in(self, year) for year in years)


ALL_YEAR = Span(date(LEAP_YEAR, 1, 1), date(LEAP_YEAR, 12, 31), is_yearly=True)


@lru_cache(256)
def numbers_in(days: Days, year: int) -> Sequence[int]:
    """The ordinals of its days in that year, in order."""
    numbers = {own for span in days.dates or [ALL_YEAR] for own in span.numbers_in(year)}
    if numbers:
        numbers.difference_update(*(span.numbers_in(year) for span in days.not_on))
    return sorted(own for own in numbers if (own - 1) % 7 in days.weekdays)


def read_days(weekdays: Weekdays | None, dates: Dates | None, not_on: Dates | None) -> Days:
    numbers = {own for word in _words(weekdays, "days") for own in _weekdays(word)}
    return Days(
        frozenset(numbers) or EVERY_DAY,
        tuple(_span(word, "dates") for word in _words(dates, "dates")),
        tuple(_span(word, "not_on") for word in _words(not_on, "not_on")),
    )


def _words(given: str | list[str] | None, key: str) -> list[str]:
    if given is None:
        return []
    text = (given if isinstance(given, str) else ",".join(given)).replace("\u2013", "-")
    joined = re.sub(r" ?(-|\.\.) ?", r"\1", " ".join(text.split()))
    if len(words := re.findall(r"[^,; ]+", joined)) > MOST_DATES:
        raise Mistake(f"it has over {MOST_DATES} entries", "use fewer", key)
    return words or [text]


def _weekdays(word: str) -> list[int]:
    """A range may pass Sunday, as fri-mon does."""
    ends = re.split(r"-|\.\.", SETS_OF_DAYS.get(word.lower(), word.lower()))
    if len(ends) > 2 or not set(ends) <= {*DAY_NAMES, *SHORT_NAMES}:
        cure = f"use {', '.join(SHORT_NAMES)}, a range such as mon-fri, weekdays or weekends"
        raise Mistake(f"{quoted(word)} is not a day", cure, "days")
    first, last = SHORT_NAMES.index(ends[0][:3]), SHORT_NAMES.index(ends[-1][:3])
    return [(first + offset) % 7 for offset in range((last - first) % 7 + 1)]


def _span(word: str, key: str) -> Span:
    start, dots, end = word.partition("..")
    (first, is_yearly), (last, is_yearly_too) = (
        _date(start, key),
        _date(end if dots else start, key),
    )
    if is_yearly != is_yearly_too:
        cure = "give a year at both ends, or for every year at neither"
        raise Mistake(f"only one end of {quoted(word)} has a year", cure, key)
    if first > last and not is_yearly:
        raise Mistake(f"{quoted(word)} runs backwards", "put the earlier date first", key)
    return Span(first, last, is_yearly)


def _date(text: str, key: str) -> tuple[date, bool]:
    """With whether it is for every year."""
    if match := DATE.fullmatch(text):
        with suppress(ValueError):
            day = date(int(match[1] or LEAP_YEAR), int(match[2]), int(match[3]))
            if day.year in YEARS:
                return day, match[1] is None
    cure = 'put the month before the day, as in "12-25", "2027-03-26" or "12-01..01-06"'
    raise Mistake(f"{quoted(text)} is not a date", cure, key)
