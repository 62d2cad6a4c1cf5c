"""The [[schedule]] tables, and when each falls due. Times here are local and have no zone."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import datetime, time, timedelta
from typing import Annotated, ClassVar, NamedTuple

from bridge.features.schedule.times import Days, day_numbers, time_of_day, with_times_as_text
from bridge.features.shows.section import SHOWS, look_named
from bridge.mistakes import Mistake, Names, quoted
from bridge.rig.section import Loading, Section
from bridge.rig.tables import check_table
from bridge.schema import Table, naming
from drivers.description.chip import REQUIRED, described
from universes.protocols.record import Text

WEEK = timedelta(days=7)


class ScheduleTable(Table):
    usual: ClassVar = ("at", "days", "look")

    at: Text = described(REQUIRED, "Time", "By the bridge's clock, such as 09:00 or 18:30.")
    days: Days | None = described(
        None, "Days", "Such as fri, sat. If it is empty, the entry applies every day."
    )
    look: Annotated[Text, naming("looks", "shows")] = described(
        REQUIRED, "Look or show", "The look or show that is recalled at that time."
    )


class WeeklyTime(NamedTuple):
    """On one day. Of two at the same time, one that plays once comes last, and so lies on top."""

    into_week: timedelta
    plays_once: bool
    look: str


class Due(NamedTuple):
    time: datetime
    plays_once: bool
    look: str


class Schedule:
    def __init__(self, entries: Iterable[WeeklyTime] = ()) -> None:
        self.entries = sorted(entries, key=lambda entry: entry[:2])
        self._lasting = [entry for entry in self.entries if not entry.plays_once]

    def latest(self, now: datetime) -> Due | None:
        return _beside(self.entries, now, -1)

    def latest_lasting(self, now: datetime) -> Due | None:
        return _beside(self._lasting, now, -1)

    def next(self, now: datetime) -> Due | None:
        return _beside(self.entries, now, 0)


def _beside(entries: Sequence[WeeklyTime], now: datetime, offset: int) -> Due | None:
    """Counted from the first entry that is still to come."""
    if not entries:
        return None
    monday = datetime.combine(now.date() - timedelta(days=now.weekday()), time())
    passed = bisect_right(entries, now - monday, key=lambda entry: entry.into_week)
    weeks, place = divmod(passed + offset, len(entries))
    into_week, plays_once, look = entries[place]
    return Due(monday + weeks * WEEK + into_week, plays_once, look)


def local_time(timestamp: float) -> datetime:
    """It waits at the end of the hour that is repeated in autumn, so nothing falls due twice."""
    while (local := datetime.fromtimestamp(timestamp)).fold:
        timestamp -= local.second + 1
    return local


def _read(loading: Loading) -> Schedule:
    tables, file, mistakes = loading.tables, loading.file, loading.mistakes
    shows, known = loading.parts[SHOWS], Names(tables["looks"] | tables["shows"])
    entries: dict[tuple[timedelta, bool], str] = {}
    for at, raw in enumerate(tables["schedule"]):
        place = file.row("schedule", at)
        raw = with_times_as_text(raw, "at")
        if (table := check_table(ScheduleTable, raw, place, mistakes).table) is None:
            continue
        try:
            look = look_named(table.look, known)
            since_midnight, days = time_of_day(table.at, "at"), day_numbers(table.days)
        except Mistake as mistake:
            mistakes.tell(place, mistake)
            continue
        for day in days:
            key = timedelta(days=day) + since_midnight, look in shows and not shows[look].loops
            if entries.get(key, look) != look:
                cause = f"it takes the place of {quoted(entries[key])}, which is due at that time"
                mistakes.warn(place.key("at"), cause, "give them other times or days")
            entries[key] = look
    return Schedule(WeeklyTime(*key, look) for key, look in entries.items())


SECTION = SCHEDULE = Section(
    key="schedule",
    model=ScheduleTable,
    most=1000,
    is_list=True,
    noun="schedule entry",
    one="a schedule entry",
    title="Schedule",
    about="A schedule entry recalls a look or a show at a time of day.",
    title_keys=("at",),
    first_values=lambda choices: {
        "at": "09:00",
        "look": [*choices["shows"], *choices["looks"], ""][0],
    },
    read=_read,
)
