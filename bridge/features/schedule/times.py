"""Times of day and days of the week, as a rig writes them."""

import re
from datetime import time, timedelta
from typing import Annotated

from pydantic import Field

from bridge.mistakes import Mistake, quoted
from universes.protocols.record import Text

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
SHORT_DAYS = [day[:3] for day in DAYS]
TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", re.ASCII)

Days = Text | Annotated[list[Text], Field(min_length=1, max_length=7)]


def with_times_as_text(table: object, key: str) -> object:
    """TOML has times of its own, such as 09:00:00 without quotes."""
    if not isinstance(table, dict) or key not in table:
        return table
    given = table[key]
    return table | {key: [*map(_as_text, given)] if isinstance(given, list) else _as_text(given)}


def _as_text(value: object) -> object:
    return value.isoformat() if isinstance(value, time) else value


def time_of_day(text: str, key: str) -> timedelta:
    if not (match := TIME_OF_DAY.fullmatch(text.strip())):
        raise Mistake(f"{quoted(text)} is not a time of day", 'use "00:00" to "23:59"', key)
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


def two_times(given: str | list[str], key: str) -> list[str]:
    times = (
        given if isinstance(given, list) else re.split(r"(?<=:\d\d)[-\u2013,\s]+", given.strip())
    )
    if len(times) != 2:
        raise Mistake(f"{quoted(given)} is not two times of day", "write 09:00-18:00", key)
    return times


def day_numbers(given: str | list[str] | None) -> list[int]:
    """Monday is 0."""
    if given is None:
        return list(range(len(DAYS)))
    words = given if isinstance(given, list) else given.replace(",", " ").split() or [given]
    days = []
    for word in words:
        if (day := word.strip().lower()) not in (*DAYS, *SHORT_DAYS):
            raise Mistake(f"{quoted(word)} is not a day", f"use {', '.join(SHORT_DAYS)}", "days")
        days.append(SHORT_DAYS.index(day[:3]))
    return days
